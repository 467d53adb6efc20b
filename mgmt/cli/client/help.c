#include "mgmt/cli/client/help.h"

#include <stdio.h>
#include <string.h>

enum { PAGE_WIDTH = 100, TAG_WIDTH = 32 };

/* From the column `indent`, where the line stands now. */
static void print_wrapped(int indent, const char *text)
{
	int room = PAGE_WIDTH - indent;

	for (;;) {
		int size = (int)strcspn(text, "\n");

		if (size > room) {
			const char *gap = memrchr(text, ' ', room + 1);

			size = gap ? (int)(gap - text) : (int)strcspn(text, " \n");
		}
		printf("%.*s\n", size, text);
		if (!text[size])
			return;
		text += size + 1;
		printf("%*s", indent, "");
	}
}

static void print_item(const char *tag, const char *text)
{
	int used = printf("  %s", tag);

	if (used >= TAG_WIDTH) {
		putchar('\n');
		used = 0;
	}
	printf("%*s", TAG_WIDTH - used, "");
	print_wrapped(TAG_WIDTH, text);
}

static void print_options(const struct command_option *options)
{
	options_for_each(option, options) {
		char text[1024];

		snprintf(text, sizeof text, "%s%s%s", option->help, option->choices ? ": " : "",
			 words_listed(option->choices).s);
		print_item(option_usage(option).s, text);
	}
}

static bool can_follow(const struct command *command, const char *path, const char *typed)
{
	const char *rest = command_after(command, path);

	return rest && *rest && strncmp(rest, typed, strlen(typed)) == 0;
}

/* Those with the same first word together, whatever their places in the table. */
static bool print_commands(const char *path, const char *typed)
{
	struct words verbs = commands_next("");
	const char *list = verbs.s;
	bool any = false;

	for (struct text verb; words_take(&list, &verb);)
		commands_for_each(command)
			if (command_after(command, verb.s) && can_follow(command, path, typed)) {
				print_item(command_usage(command).s, command->help);
				any = true;
			}
	return any;
}

static void print_overview(void)
{
	puts("usage: pewter [OPTION...] COMMAND...\n\n"
	     "Commands, each word of which may be abbreviated:");
	print_commands("", "");
	puts("\nOptions of every command; \"pewter help COMMAND\" has its own:");
	print_options(common_options);
	puts("\nExit status:");
	for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
		printf("  %d  %s\n", outcome, outcome_meanings[outcome]);
}

static void print_command(const struct command *command)
{
	printf("usage: pewter %s%s\n\n", command_usage(command).s,
	       command->options ? " [OPTION...]" : "");
	print_wrapped(0, command->help);
	if (command->details) {
		putchar('\n');
		print_wrapped(0, command->details);
	}
	options_for_each(keyword, command->keywords)
		print_item(text_of("%s %s", keyword->name, keyword->value ?: "").s, keyword->help);
	if (command->free_words && command->choices) {
		putchar('\n');
		print_item(command->argument, words_listed(command->choices).s);
	}
	if (command->options)
		puts("\nOptions:");
	print_options(command->options);
	if (*commands_next(command->words).s)
		puts("\nSee also:");
	print_commands(command->words, "");
}

bool help_print(const struct scan *scan)
{
	const char *typed = *scan->rest ?: scan->question ?: "";

	if (scan->command)
		print_command(scan->command);
	else if (!*scan->path.s && !*typed)
		print_overview();
	else if (!print_commands(scan->path.s, typed))
		return words_choose(commands_next(scan->path.s).s, typed, "command") >= 0;
	return true;
}
