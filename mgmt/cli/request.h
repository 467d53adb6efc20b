/* A command as it was given, in pewter and in pewterd alike. All its text has been through
 * escape_text(), so a name that cannot be typed can be given as it is shown. */
#pragma once

#include <jansson.h>

#include "base/error.h"
#include "mgmt/cli/commands.h"

struct request {
	const struct command *command;
	const char *name; /* or NULL */
	json_t *words;    /* a list of strings, if the command has free words */
	json_t *options;  /* strings, by name */
	bool misused;     /* it failed because it makes no sense: exit status 2 */

	/* Only in pewter. */
	char **raw_words; /* as they were typed, up to a NULL */
	json_t *files;    /* the options that name files, likewise */
	bool json;
	bool tabular; /* --fields or --wide: a table instead of the view's own print() */
};

/* Any text, escaped, as a JSON string. */
json_t *escaped_value(const char *text);

/* Whether `escaped`, a word of a request, stands for `name`. */
bool word_names(const char *escaped, const char *name);

/* Whether that is the name that was given. */
bool request_names(const struct request *request, const char *name);

/* NULL if the option is absent, and "" for a flag. */
const char *request_option(const struct request *request, const char *name);
const char *request_file(const struct request *request, const char *name);

/* Each leaves `*value` alone if the option is absent, and takes a bad one for misuse. A choice is
 * its place among the option's. */
MUST_CHECK bool request_number(struct request *request, const char *name, uint64_t least,
			       uint64_t most, uint64_t *value);
MUST_CHECK bool request_milliseconds(struct request *request, const char *name, unsigned least,
				     unsigned most, unsigned *value);
MUST_CHECK bool request_choice(struct request *request, const char *name, unsigned *value);

/* fail(), with the user to blame. */
#define misuse(request, ...) ((request)->misused = true, fail(ERROR_INVALID, NULL, __VA_ARGS__))

/* What those are made of. The message is to follow the option's name. */
MUST_CHECK bool number_from_word(const char *word, uint64_t least, uint64_t most, uint64_t *value);
MUST_CHECK bool milliseconds_from_word(const char *seconds, unsigned least, unsigned most,
				       unsigned *value);
