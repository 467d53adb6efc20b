#include "mgmt/cli/commands.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"

#define COMMAND_ENTRY(function, verb, object, ...) {.words = {verb, object}, __VA_ARGS__},
const struct command commands[COMMAND_COUNT] = {COMMANDS(COMMAND_ENTRY)
							PROBE_COMMANDS(COMMAND_ENTRY)};

/* The words that may come next. */
struct choices {
	unsigned count;
	const struct command *last;
	char list[256];
};

struct text command_text(const struct command *command)
{
	struct text text = text_of("%s", command->words[0]);

	for (const char *const *word = command->words + 1; *word; word++)
		text = text_of("%s %s", text.s, *word);
	return text;
}

static bool start_alike(const struct command *a, const struct command *b, unsigned words)
{
	for (unsigned i = 0; i < words; i++)
		if (!a->words[i] || !b->words[i] || strcmp(a->words[i], b->words[i]) != 0)
			return false;
	return true;
}

/* The words that begin with `typed` and can follow the first `depth` words of `so_far`. Commands
 * that start alike are next to each other in the table. */
static struct choices choices_for(const struct command *so_far, unsigned depth, const char *typed)
{
	struct choices choices = {0};

	for (const struct command *each = commands; each < commands + COMMAND_COUNT; each++) {
		const char *word = each->words[depth];
		size_t used = strlen(choices.list);

		if (!start_alike(each, so_far, depth) || strncmp(word, typed, strlen(typed)) != 0)
			continue;
		if (strcmp(word, typed) == 0)
			return (struct choices){.count = 1, .last = each};
		if (choices.last && start_alike(each, choices.last, depth + 1))
			continue;
		snprintf(choices.list + used, sizeof choices.list - used, "%s%s", used ? ", " : "",
			 word);
		choices.last = each;
		choices.count++;
	}
	return choices;
}

static const struct command *parse_word(const struct command *so_far, unsigned depth,
					const char *typed)
{
	struct choices all = choices_for(so_far, depth, "");

	if (!typed || !*typed)
		return fail_null(ERROR_INVALID, NULL, "incomplete command; expected %s", all.list);

	struct choices fitting = choices_for(so_far, depth, typed);

	if (fitting.count == 0)
		return fail_null(ERROR_INVALID, NULL, "unknown command \"%.64s\"; expected %s",
				 typed, all.list);
	if (fitting.count > 1)
		return fail_null(ERROR_INVALID, NULL, "\"%s\" is ambiguous: %s", typed,
				 fitting.list);
	return fitting.last;
}

const struct command *command_parse(char *const words[], const char **name)
{
	const struct command *command = commands;

	for (unsigned depth = 0; command->words[depth]; depth++)
		if (!(command = parse_word(command, depth, *words++)))
			return NULL;
	*name = command->argument && *words ? *words++ : NULL;
	if (command->acts && !*name)
		return fail_null(ERROR_INVALID, NULL, "\"%s\" needs the name of a %s",
				 command_text(command).s, command->noun);
	if (*words && !command->probes)
		return fail_null(ERROR_INVALID, NULL, "unexpected \"%.64s\": \"%s\" takes %s",
				 *words, command_text(command).s,
				 command->argument ? "one name" : "no name");
	return command;
}
