#include "mgmt/cli/commands.h"

#include <string.h>

#include "mgmt/cli/socket.h"

#define COMMAND_ENTRY(id, ...) {.words = __VA_ARGS__},
const struct command commands[COMMAND_COUNT] = {COMMANDS(COMMAND_ENTRY)};

const struct command_option common_options[] = {
	{"state-dir", 0, "DIR", "as given to pewterd; else " CLI_DEFAULT_DIRECTORY,
	 .is_file = true},
	{"json", 0, NULL, "print every field, as one JSON array"},
	{"ndjson", 0, NULL, "the same as one object a line, with no array"},
	{"where", 0, "TEST", "only rows that pass: a field, one of = != ~ !~ < <= > >=, a value"},
	{"down", 0, NULL, "only rows that are down"},
	{"fields", 0, "A,B", "only these fields"},
	{"wide", 0, NULL, "a table of every field"},
	{"help", 'h', NULL, "explain the command, or list those that begin so"},
	{"version", 0, NULL, "print the version"},
	{0},
};

const char *const outcome_meanings[OUTCOME_COUNT] = {
	[OUTCOME_DONE] = "done",
	[OUTCOME_FAILED] = "failed or refused",
	[OUTCOME_USAGE] = "wrong usage",
	[OUTCOME_UNREACHABLE] = "pewterd could not be reached, or broke off",
};

const struct command *command_named(const char *words)
{
	commands_for_each(command)
		if (strcmp(command->words, words) == 0)
			return command;
	return NULL;
}

const struct command_option *option_named(const struct command_option *options, const char *name)
{
	options_for_each(option, options)
		if (strcmp(option->name, name) == 0)
			return option;
	return NULL;
}

const char *command_after(const struct command *command, const char *path)
{
	size_t size = strlen(path);

	if (strncmp(command->words, path, size) != 0)
		return NULL;

	const char *rest = command->words + size;

	return !size || !*rest ? rest : *rest == ' ' ? rest + 1 : NULL;
}

struct words commands_next(const char *path)
{
	struct words next = {""};
	struct text word;

	commands_for_each(command) {
		const char *rest = command_after(command, path);

		if (words_take(&rest, &word))
			words_add(&next, word.s);
	}
	return next;
}

struct text command_usage(const struct command *command)
{
	if (!command->argument)
		return text_of("%s", command->words);
	return text_of(command->needs_name ? "%s %s" : "%s [%s]", command->words,
		       command->argument);
}

struct text option_usage(const struct command_option *option)
{
	return text_of("%s--%s%s%s", option->letter ? text_of("-%c, ", option->letter).s : "",
		       option->name, option->value ? " " : "", option->value ?: "");
}
