#include "mgmt/cli/client/complete.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wordexp.h>

#include "mgmt/cli/client/arguments.h"
#include "mgmt/cli/client/exchange.h"
#include "mgmt/cli/client/field.h"

/* Someone is waiting at a key, and there can be a million labels. */
enum { PATIENCE = 2, ROWS_MAX = 20000 };

static const char *typed;    /* the last word as pewter would get it, after any "--option=" */
static const char *replaced; /* its end as the shell has it */
static char open_quote;
static const struct command *names_source;
static unsigned rows;

/* Readline closes an open quote itself, unless the word ends in one. */
static void print_quoted(char letter, bool is_last)
{
	bool is_plain = !isascii(letter) || isalnum(letter) || strchr("-_.,:/=+@%", letter);

	if (!open_quote && !is_plain)
		printf("\\%c", letter);
	else if (open_quote && strchr(open_quote == '"' ? "\"$`\\!" : "'", letter))
		printf("%c\\%c%c%.*s", open_quote, letter, open_quote, is_last, &open_quote);
	else
		putchar(letter);
}

static void offer(const char *word)
{
	if (!*word || strncmp(word, typed, strlen(typed)) != 0)
		return;
	fputs(replaced, stdout);
	for (word += strlen(typed); *word; word++)
		print_quoted(*word, !word[1]);
	putchar('\n');
}

static void offer_words(const char *list, const char *ending)
{
	for (struct text word; words_take(&list, &word);)
		offer(text_of("%s%s", word.s, ending).s);
}

static bool offer_row(json_t *row)
{
	const char *columns = names_source->columns;
	struct text first;

	words_take(&columns, &first);
	offer(field_text(row, field_exists(row, "name") ? "name" : first.s));
	return true;
}

static bool has_enough(void)
{
	return ++rows >= ROWS_MAX;
}

/* A pewterd that cannot be asked has no names to offer. */
static void offer_names(const struct scan *scan, const char *sources)
{
	for (size_t size; sources && *sources; sources += size + (sources[size] == ',')) {
		size = strcspn(sources, ",");
		names_source = command_named(text_of("%.*s", (int)size, sources).s);
		if (exchange_run(&(struct exchange){scan_value(scan, "state-dir"),
						    &(struct request){names_source}, PATIENCE,
						    offer_row, has_enough}) != OUTCOME_DONE)
			return;
	}
}

static bool offer_values(const struct scan *scan, const struct command_option *option)
{
	const char *columns = scan->command ? scan->command->columns : NULL;

	if (option == option_named(common_options, "where"))
		offer_words(columns, "=");
	if (option == option_named(common_options, "fields")) {
		typed = strrchr(typed, ',') ? strrchr(typed, ',') + 1 : typed;
		offer_words(columns, "");
	}
	offer_words(option->choices, "");
	offer_names(scan, option->names_from);
	return !option->is_file;
}

static void offer_options(const struct command_option *options)
{
	options_for_each(option, options)
		offer(text_of("--%s", option->name).s);
}

static void offer_arguments(const struct scan *scan, const struct command *command)
{
	char *const *rest = scan->rest;

	if (!rest[0] || command->free_words) {
		offer_words(command->choices, "");
		offer_names(scan, command->names_from);
	}
	options_for_each(keyword, command->keywords)
		if (!rest[0])
			offer(keyword->name);
		else if (!rest[1] && *words_meant(keyword->name, rest[0]).s)
			offer_names(scan, keyword->names_from);
}

/* The words are those before the one that is being typed. */
static bool offer_next(int count, char *words[])
{
	const struct scan *scan = arguments_scan(count, words);
	const struct given *last = NULL;

	if (!scan)
		return true;
	for (const struct given *given = scan->options; given->spelling; given++)
		last = given;
	if (last && last->option && last->option->value && !last->value)
		return offer_values(scan, last->option);
	if (*typed == '-') {
		offer_options(scan->command ? scan->command->options : NULL);
		offer_options(common_options);
		return true;
	}
	if (!*scan->rest)
		offer_words(commands_next(scan->path.s).s, "");
	if (!*scan->rest && !*scan->path.s && !scan_value(scan, "help"))
		offer("help");
	if (scan->command)
		offer_arguments(scan, scan->command);
	return true;
}

/* As the shell would, but it runs nothing. A dot is added, so that there is a last word, and
 * whichever quote it takes to close the line. */
static bool split(const char *line, wordexp_t *words)
{
	static const char quotes[] = {'\0', '"', '\''};
	int status = WRDE_SYNTAX;

	for (size_t i = 0; status == WRDE_SYNTAX && i < sizeof quotes; i++) {
		char *whole;

		if (asprintf(&whole, "%s.%c", line, open_quote = quotes[i]) < 0)
			return false;
		status = wordexp(whole, words, WRDE_NOCMD);
		free(whole);
	}
	return status == 0;
}

bool complete(const char *line, const char *word)
{
	static wordexp_t words;

	if (!split(line, &words) || words.we_wordc < 2)
		return true;

	char **last = &words.we_wordv[words.we_wordc - 1];
	char *equals = strncmp(*last, "--", 2) == 0 ? strchr(*last, '=') : NULL;

	if (!**last)
		return true;
	(*last)[strlen(*last) - 1] = '\0';
	replaced = word;
	typed = equals ? equals + 1 : *last;
	if (equals)
		*equals = '\0';
	else
		*last = NULL;
	return offer_next(words.we_wordc - (equals ? 1 : 2), words.we_wordv + 1);
}
