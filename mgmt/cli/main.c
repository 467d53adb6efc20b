/* pewter, the command-line client. */
#include <errno.h>
#include <getopt.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/log.h"
#include "mgmt/cli/client.h"
#include "mgmt/cli/socket.h"
#include "mgmt/cli/table.h"

static struct {
	const char *state_dir;
	bool json;
	const struct command *command;
	const char *name;
} asked;

static bool any_row_printed;

static void print_help(void)
{
	puts("usage: pewter [--state-dir DIR] [--json] COMMAND...\n\n"
	     "Commands, each word of which may be abbreviated:");
	for (const struct command *each = commands; each < commands + COMMAND_COUNT; each++) {
		struct text usage = command_text(each);

		if (each->argument)
			usage = text_of("%s [%s]", usage.s, each->argument);
		printf("  %-28s%s\n", usage.s, each->help);
	}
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

static bool take_option(int option, const char *word)
{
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

static bool parse_arguments(int count, char *words[])
{
	static const struct option options[] = {
		{"state-dir", required_argument, NULL, 'd'},
		{"json", no_argument, NULL, 'j'},
		{"help", no_argument, NULL, 'h'},
		{"version", no_argument, NULL, 'v'},
		{0},
	};

	for (int option; (option = getopt_long(count, words, ":h", options, NULL)) != -1;)
		if (!take_option(option, words[optind - 1]))
			return false;
	asked.command = command_parse(words + optind, &asked.name);
	return asked.command;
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

static enum outcome run(void)
{
	if (!asked.json && !table_open(asked.command->columns))
		return OUTCOME_FAILED;

	enum outcome outcome = client_ask(cli_socket_path(asked.state_dir), asked.command,
					  asked.name, asked.json ? take_as_json : take_for_table);

	if (outcome != OUTCOME_DONE)
		return outcome;
	if (asked.json)
		puts(any_row_printed ? "\n]" : "[]");
	return asked.json || table_print() ? OUTCOME_DONE : OUTCOME_FAILED;
}

int main(int count, char *words[])
{
	setlocale(LC_CTYPE, "C.UTF-8"); /* what is printed is UTF-8, and is measured as such */
	return finish(parse_arguments(count, words) ? run() : OUTCOME_USAGE);
}
