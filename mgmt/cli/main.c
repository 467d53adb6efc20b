/* pewter, the command-line client. */
#include <errno.h>
#include <getopt.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/log.h"
#include "mgmt/cli/client.h"
#include "mgmt/cli/commands.h"
#include "mgmt/cli/ping_options.h"
#include "mgmt/cli/ping_report.h"
#include "mgmt/cli/socket.h"
#include "mgmt/cli/table.h"

static struct {
	const char *state_dir;
	bool json;
	const struct command *command;
	const char *name;
	json_t *request;
} asked;

#define PING_OPTION(name, letter, value, help) {#name, letter, value, help},
static const struct ping_option {
	const char *name;
	char letter;
	const char *value, *help;
} ping_options[] = {PING_OPTIONS(PING_OPTION)};

/* What getopt_long() returns for one of those that has no letter, less its place. */
enum { FIRST_UNLETTERED = 256 };

static bool any_row_printed;
static volatile sig_atomic_t interrupted;

static int code_of(const struct ping_option *option)
{
	return option->letter ?: FIRST_UNLETTERED + (option - ping_options);
}

static void print_ping_help(void)
{
	puts("\nA TARGET is one of\n  " PING_TARGETS "\n\nOptions of ping and traceroute:");
	for (const struct ping_option *each = ping_options;
	     each < ping_options + ARRAY_SIZE(ping_options); each++) {
		struct text letter =
			each->letter ? text_of("-%c, ", each->letter) : (struct text){""};

		printf("  %-28s%s\n",
		       text_of("%s--%s %s", letter.s, each->name, each->value ?: "").s, each->help);
	}
}

static void print_help(void)
{
	puts("usage: pewter [--state-dir DIR] [--json] COMMAND...\n\n"
	     "Commands, each word of which may be abbreviated:");
	for (const struct command *each = commands; each < commands + COMMAND_COUNT; each++) {
		struct text usage = command_text(each);

		if (each->argument)
			usage = text_of(each->acts ? "%s %s" : "%s [%s]", usage.s, each->argument);
		if (each->probes)
			usage = text_of("%s TARGET", usage.s);
		printf("  %-28s%s\n", usage.s, each->help);
	}
	print_ping_help();
	puts("\nOptions:\n"
	     "  --state-dir DIR             as given to pewterd; else " CLI_DEFAULT_DIRECTORY "\n"
	     "  --json                      print every field, as one JSON array\n"
	     "  --help, --version\n\n"
	     "Exit status: 0 done, 1 failed, 2 wrong usage, 3 pewterd could not be reached.");
}

static void print_version(void)
{
	puts("pewter " PEWTER_VERSION);
}

static bool check_output(void)
{
	return !ferror(stdout) || fail(ERROR_SYSTEM, NULL, "cannot write: %s", strerror(errno));
}

static int finish(enum outcome outcome)
{
	fflush(stdout);
	if (outcome == OUTCOME_DONE && !check_output())
		outcome = OUTCOME_FAILED;
	if (outcome != OUTCOME_DONE)
		log_error("%s", error_last()->text);
	if (outcome == OUTCOME_USAGE)
		log_info("Try \"pewter --help\".");
	return outcome;
}

static bool take_option(int option, const char *word, json_t *for_ping)
{
	for (unsigned i = 0; i < ARRAY_SIZE(ping_options); i++)
		if (option == code_of(&ping_options[i]))
			return !json_object_set_new(for_ping, ping_options[i].name,
						    client_word(optarg ?: "")) ||
			       fail(ERROR_LIMIT, NULL, "out of memory");
	switch (option) {
	case 'd':
		asked.state_dir = optarg;
		return *optarg || fail(ERROR_INVALID, NULL, "--state-dir needs a directory");
	case 'j':
		asked.json = true;
		return true;
	case 'h':
	case 'v':
		(option == 'h' ? print_help : print_version)();
		exit(finish(OUTCOME_DONE));
	case ':':
		return fail(ERROR_INVALID, NULL, "%s needs a value", word);
	default:
		return fail(ERROR_INVALID, NULL, "unknown option \"%.64s\"",
			    optopt && strncmp(word, "--", 2) != 0 ? text_of("-%c", optopt).s
								  : word);
	}
}

static bool parse_options(int count, char *words[], json_t *for_ping)
{
	enum { OWN = 4 };
	struct option options[OWN + ARRAY_SIZE(ping_options) + 1] = {
		{"state-dir", required_argument, NULL, 'd'},
		{"json", no_argument, NULL, 'j'},
		{"help", no_argument, NULL, 'h'},
		{"version", no_argument, NULL, 'v'},
	};
	struct text letters = {":h"};

	for (unsigned i = 0; i < ARRAY_SIZE(ping_options); i++) {
		const struct ping_option *each = &ping_options[i];

		options[OWN + i] =
			(struct option){each->name, each->value ? required_argument : no_argument,
					NULL, code_of(each)};
		if (each->letter)
			letters = text_of("%s%c:", letters.s, each->letter);
	}
	for (int option; (option = getopt_long(count, words, letters.s, options, NULL)) != -1;)
		if (!take_option(option, words[optind - 1], for_ping))
			return false;
	return true;
}

static bool compose_request(char *const words[], json_t *for_ping)
{
	struct text command = command_text(asked.command);

	if (!asked.command->probes) {
		asked.request = json_pack("{s:s, s:o*}", "command", command.s, "name",
					  asked.name ? client_word(asked.name) : NULL);
		return !json_object_size(for_ping) ||
		       fail(ERROR_INVALID, NULL, "--%s is an option of ping and traceroute",
			    json_object_iter_key(json_object_iter(for_ping)));
	}
	asked.request =
		json_pack("{s:s, s:[], s:O}", "command", command.s, "words", "options", for_ping);
	while (*++words)
		json_array_append_new(json_object_get(asked.request, "words"), client_word(*words));
	return true;
}

static bool parse_arguments(int count, char *words[])
{
	json_t *for_ping = json_object();
	bool ok = parse_options(count, words, for_ping) &&
		  (asked.command = command_parse(words + optind, &asked.name)) &&
		  compose_request(words + optind, for_ping);

	json_decref(for_ping);
	return ok;
}

/* Rows are printed as they come. If the reply breaks off, the array is left open, so that no
 * parser takes a part for the whole. */
static bool take_as_json(json_t *row)
{
	fputs(any_row_printed ? ",\n" : "[\n", stdout);
	any_row_printed = true;
	if (json_dumpf(row, stdout, JSON_ENSURE_ASCII) == 0)
		return true;
	return check_output() && fail(ERROR_LIMIT, NULL, "out of memory");
}

static bool take_for_table(json_t *row)
{
	const char *field = asked.name ? NULL : asked.command->dull_if_zero;

	return (field && json_integer_value(json_object_get(row, field)) == 0) || table_add(row);
}

static void close_json(void)
{
	puts(any_row_printed ? "\n]" : "[]");
}

static bool take_probe(json_t *row)
{
	ping_report_count(row);
	if (!asked.json)
		ping_report_line(row);
	else if (!take_as_json(row))
		return false;
	fflush(stdout);
	return check_output() && !interrupted;
}

static void on_interrupt(int number UNUSED)
{
	interrupted = true;
}

/* An interrupt ends the wait for a row, and what has come by then is judged. */
static enum outcome run_probes(void)
{
	bool trace = asked.command == &commands[COMMAND_traceroute];

	sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt}, NULL);

	enum outcome outcome =
		client_ask(cli_socket_path(asked.state_dir), asked.request, take_probe);

	if (outcome != OUTCOME_DONE && !interrupted)
		return outcome;
	if (asked.json)
		close_json();
	else if (!trace)
		ping_report_summary();
	return ping_report_verdict(trace) ? OUTCOME_DONE : OUTCOME_FAILED;
}

static enum outcome run(void)
{
	if (asked.command->probes)
		return run_probes();
	if (!asked.json && !table_open(asked.command->columns))
		return OUTCOME_FAILED;

	enum outcome outcome = client_ask(cli_socket_path(asked.state_dir), asked.request,
					  asked.json ? take_as_json : take_for_table);

	if (outcome != OUTCOME_DONE)
		return outcome;
	if (asked.json)
		close_json();
	return asked.json || table_print() ? OUTCOME_DONE : OUTCOME_FAILED;
}

int main(int count, char *words[])
{
	setlocale(LC_CTYPE, "C.UTF-8"); /* what is printed is UTF-8, and is measured as such */
	return finish(parse_arguments(count, words) ? run() : OUTCOME_USAGE);
}
