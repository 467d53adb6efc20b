#include "mgmt/cli/client/arguments.h"

#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "mgmt/cli/client/filter.h"
#include "mgmt/cli/socket.h"

static bool is_long(const char *spelling)
{
	return spelling[1] == '-';
}

/* Without its value. */
static struct text option_text(const char *spelling)
{
	return text_of("%.*s", is_long(spelling) ? (int)strcspn(spelling, "=") : 2, spelling);
}

/* The names that a spelling can stand for, among a command's options and the common ones. */
static struct words names_meant(const struct command *command, const char *spelling)
{
	const struct command_option *lists[] = {command ? command->options : NULL, common_options};
	struct words names = {""};

	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		options_for_each(option, lists[i])
			if (is_long(spelling) || option->letter == spelling[1])
				words_add(&names, option->name);
	return is_long(spelling) ? words_meant(names.s, option_text(spelling).s + 2) : names;
}

static const struct command_option *option_of(const struct command *command, const char *spelling)
{
	struct words name = names_meant(command, spelling);

	return option_named(command ? command->options : NULL, name.s)
		       ?: option_named(common_options, name.s);
}

/* Whether an option takes a value must be known even if its command is yet to come. */
static const struct command_option *guess_option(const struct scan *scan, const char *spelling)
{
	const struct command_option *option = option_of(scan->command, spelling);

	commands_for_each(command)
		option = option ?: option_of(command, spelling);
	return option;
}

/* Returns whether it took the next word for its value. */
static bool scan_option(const struct scan *scan, struct given *given, char *const words[])
{
	const char *spelling = words[0];
	const char *joined = is_long(spelling) ? strchr(spelling, '=') : NULL;

	*given = (struct given){spelling, guess_option(scan, spelling)};
	if (joined || (!is_long(spelling) && spelling[2]))
		given->value = joined ? joined + 1 : spelling + 2;
	else if (given->option && given->option->value)
		return (given->value = words[1]);
	return false;
}

/* Returns whether the word belongs to the command's own. */
static bool extend_path(struct scan *scan, const char *word)
{
	struct words meant = words_meant(commands_next(scan->path.s).s, word);

	if (!*meant.s || strchr(meant.s, ' '))
		return false;
	scan->path = text_of("%s%s%s", scan->path.s, *scan->path.s ? " " : "", meant.s);
	scan->command = command_named(scan->path.s);
	return true;
}

/* A name may end in a question mark, so after a whole command only a lone one asks. */
static bool take_question(struct scan *scan, char *word)
{
	size_t size = strlen(word);

	if (!size || word[size - 1] != '?' || (scan->command && size > 1))
		return false;
	word[size - 1] = '\0';
	scan->question = word;
	return true;
}

/* Where a name may stand, "help" is one. */
static bool asks_for_help(const struct scan *scan, const char *word)
{
	return !*scan->rest && !(scan->command && scan->command->argument) &&
	       strcmp(word, "help") == 0;
}

const struct scan *arguments_scan(int count, char *words[])
{
	static struct scan scan;
	unsigned rest = 0, options = 0;
	bool is_literal = false;

	scan = (struct scan){.rest = calloc(count + 1, sizeof *scan.rest),
			     .options = calloc(count + 1, sizeof *scan.options)};
	if (!scan.rest || !scan.options)
		return fail_null(ERROR_LIMIT, NULL, "out of memory");
	for (char **word = words; word < words + count && !scan.question; word++) {
		if (!is_literal && strcmp(*word, "--") == 0)
			is_literal = true;
		else if (!is_literal && **word == '-' && (*word)[1])
			word += scan_option(&scan, &scan.options[options++], word);
		else if (asks_for_help(&scan, *word))
			scan_option(&scan, &scan.options[options++], (char *[]){"--help", NULL});
		else if ((is_literal || !take_question(&scan, *word)) &&
			 (rest || !extend_path(&scan, *word)))
			scan.rest[rest++] = *word;
	}
	return &scan;
}

const char *scan_value(const struct scan *scan, const char *name)
{
	const char *value = NULL;

	for (const struct given *given = scan->options; given->spelling; given++) {
		const struct command_option *option = option_of(scan->command, given->spelling);

		if (option && strcmp(option->name, name) == 0)
			value = given->value ?: "";
	}
	return value;
}

static bool explain_command(const struct scan *scan)
{
	struct words next = commands_next(scan->path.s);

	if (!*scan->rest || !**scan->rest)
		return fail(ERROR_INVALID, NULL, "incomplete command; expected %s",
			    words_listed(next.s).s);
	return words_choose(next.s, *scan->rest, "command") >= 0;
}

static bool explain_option(const struct command *command, const char *spelling)
{
	struct words meant = names_meant(command, spelling), takers = {""};
	const char *name = NULL;

	if (*meant.s)
		return fail(ERROR_INVALID, NULL, "\"%s\" is ambiguous: %s", option_text(spelling).s,
			    words_listed(meant.s).s);
	commands_for_each(other) {
		const struct command_option *option = option_of(other, spelling);
		const char *words = other->words;
		struct text verb;

		if (option && (!name || strcmp(name, option->name) == 0) &&
		    words_take(&words, &verb)) {
			name = option->name;
			words_add(&takers, verb.s);
		}
	}
	if (!name)
		return fail(ERROR_INVALID, NULL, "unknown option \"%s\"", option_text(spelling).s);
	return fail(ERROR_INVALID, NULL, "--%s is an option of %s, but not of \"%s\"", name,
		    words_listed(takers.s).s, command->words);
}

static bool check_memory(int status)
{
	return status == 0 || fail(ERROR_LIMIT, NULL, "out of memory");
}

/* Filters pick among the rows of a reply, which come when the deed is done. */
static bool check_no_filter(const struct command *command, const struct command_option *option)
{
	return !command->acts || words_place("where down fields", option->name) < 0 ||
	       fail(ERROR_INVALID, NULL,
		    "--%s only hides output, and cannot limit what \"%s\" does", option->name,
		    command->words);
}

static bool read_option(struct request *request, const struct given *given)
{
	const struct command_option *option = option_of(request->command, given->spelling);

	if (!option)
		return explain_option(request->command, given->spelling);
	if (option->value && (!given->value || (option->is_file && !*given->value)))
		return fail(ERROR_INVALID, NULL, "--%s needs a value", option->name);
	if (!option->value && given->value)
		return fail(ERROR_INVALID, NULL, "--%s takes no value", option->name);
	if (!check_no_filter(request->command, option))
		return false;
	if (option == option_named(common_options, "where"))
		return filter_add(given->value);
	if (option == option_named(common_options, option->name))
		return true;

	const char *value = given->value ?: "";

	return check_memory(
		json_object_set_new(request->options, option->name, escaped_value(value)) ||
		(option->is_file &&
		 json_object_set_new(request->files, option->name, json_string_nocheck(value))));
}

static bool read_free_words(struct request *request)
{
	request->words = json_array();
	for (char **word = request->raw_words; *word; word++)
		if (!check_memory(json_array_append_new(request->words, escaped_value(*word))))
			return false;
	return true;
}

static bool read_name(struct request *request)
{
	static char name[CLI_NAME_SIZE];
	const struct command *command = request->command;
	char **words = request->raw_words;
	struct words next = commands_next(command->words);

	if (command->argument && *words) {
		escape_text(name, sizeof name, *words++);
		request->name = name;
	}
	if (command->needs_name && !request->name)
		return fail(ERROR_INVALID, NULL, "\"%s\" needs the name of a %s", command->words,
			    command->noun);
	if (*words && *next.s && !request->name)
		return words_choose(next.s, *words, "command") >= 0;
	return !*words || fail(ERROR_INVALID, NULL, "unexpected \"%.64s\": \"%s\" takes %s", *words,
			       command->words, command->argument ? "one name" : "no name");
}

bool arguments_read(struct arguments *arguments, const struct scan *scan)
{
	struct request *request = &arguments->request;

	*arguments = (struct arguments){
		.request = {scan->command, .options = json_object(), .raw_words = scan->rest,
			    .files = json_object(),
			    .json = scan_value(scan, "json") || scan_value(scan, "ndjson"),
			    .tabular = scan_value(scan, "fields") || scan_value(scan, "wide")},
		.state_dir = scan_value(scan, "state-dir"),
		.fields = scan_value(scan, "fields"),
		.ndjson = scan_value(scan, "ndjson"),
		.wide = scan_value(scan, "wide"),
		.help = scan_value(scan, "help") || scan->question,
		.version = scan_value(scan, "version"),
	};
	if (arguments->help || arguments->version)
		return true;
	for (const struct given *given = scan->options; given->spelling; given++)
		if (!given->option)
			return explain_option(scan->command, given->spelling);
	if (!scan->command)
		return explain_command(scan);
	for (const struct given *given = scan->options; given->spelling; given++)
		if (!read_option(request, given))
			return false;
	if (scan_value(scan, "down") && scan->command != &commands[COMMAND_show_faults])
		filter_keep_down();
	return scan->command->free_words ? read_free_words(request) : read_name(request);
}
