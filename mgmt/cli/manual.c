/* Writes pewter(1) from the command table, as part of the build. */
#include <stdio.h>
#include <stdlib.h>

#include "mgmt/cli/commands.h"
#include "mgmt/cli/socket.h"

static const char opening[] =
	".TH PEWTER 1 \"\" \"pewter " PEWTER_VERSION "\" \"pewter manual\"\n"
	".nh\n.ad l\n"
	".SH NAME\npewter \\- look into and operate a running MPLS router\n"
	".SH SYNOPSIS\n.B pewter\n.RI [ OPTION ...]\n.IR COMMAND ...\n"
	".SH DESCRIPTION\n.B pewter\nasks\n.BR pewterd (8)\n"
	"over its control socket, which is for root and one group.\n"
	"Each word of a command, and each long option, may be cut to any unique beginning.\n"
	"Names are given whole.\n.B ?\nin place of a word lists what may come there.\n"
	".PP\nControl characters, and bytes that are not UTF\\-8, are shown as \\exNN.\n"
	"A name may be typed that way too.\n";

static const char closing[] = ".SH FILES\n.TP\n.I " CLI_DEFAULT_DIRECTORY "/pewter.sock\n"
			      "The control socket, unless pewterd was given a state directory.\n"
			      ".SH SEE ALSO\n.BR pewterd (8),\n.BR pewter.conf (5)\n";

/* Any text as one line of roff. */
static void print_line(const char *text)
{
	fputs("\\&", stdout);
	for (; *text; text++)
		switch (*text) {
		case '\\':
			fputs("\\e", stdout);
			break;
		case '-':
			fputs("\\-", stdout);
			break;
		case '\'':
			fputs("\\(aq", stdout);
			break;
		case '"':
			fputs("\\(dq", stdout);
			break;
		case '~':
			fputs("\\(ti", stdout);
			break;
		case '\n':
			fputs("\n.br\n\\&", stdout);
			break;
		default:
			putchar(*text);
		}
	putchar('\n');
}

static void print_item(const char *tag, const char *text)
{
	fputs(".TP\n.B ", stdout);
	print_line(tag);
	print_line(text);
}

static void print_choices(const char *choices)
{
	if (!choices)
		return;
	puts(".br\nChoices:");
	print_line(words_listed(choices).s);
}

static void print_options(const struct command_option *options)
{
	options_for_each(option, options) {
		print_item(option_usage(option).s, option->help);
		print_choices(option->choices);
	}
}

static void print_command(const struct command *command)
{
	print_item(command_usage(command).s, command->help);
	if (command->details) {
		puts(".IP");
		print_line(command->details);
	}
	if (command->free_words)
		print_choices(command->choices);
	if (!command->keywords && !command->options)
		return;
	puts(".RS");
	options_for_each(keyword, command->keywords)
		print_item(text_of("%s %s", keyword->name, keyword->value ?: "").s, keyword->help);
	print_options(command->options);
	puts(".RE");
}

static void print_commands(void)
{
	struct words verbs = commands_next("");
	const char *list = verbs.s;

	for (struct text verb; words_take(&list, &verb);)
		commands_for_each(command)
			if (command_after(command, verb.s))
				print_command(command);
}

int main(void)
{
	fputs(opening, stdout);
	puts(".SH OPTIONS");
	print_options(common_options);
	puts(".SH COMMANDS");
	print_commands();
	puts(".SH EXIT STATUS");
	for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
		print_item(text_of("%d", outcome).s, outcome_meanings[outcome]);
	fputs(closing, stdout);
	return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
