/* The command line. Options may stand anywhere before a "--". */
#pragma once

#include "mgmt/cli/request.h"

/* What a line comes to, however incomplete or wrong it is. */
struct scan {
	struct text path;              /* the words of a command, in full, as far as they go */
	const struct command *command; /* the one that has just those, or NULL */
	char **rest;                   /* the words after them, up to a NULL */
	struct given {
		const char *spelling; /* such as "--cou=3" */
		const struct command_option
			*option;   /* some command's that is spelled so, or NULL */
		const char *value; /* NULL if it has none */
	} * options;               /* up to one with no spelling */
	const char *question;      /* what came before a "?", which ended the line; or NULL */
};

struct arguments {
	struct request request;
	const char *state_dir, *fields;
	bool ndjson, wide, help, version;
};

/* The words must last, and are changed. One scan is kept at a time. */
const struct scan *arguments_scan(int count, char *words[]);

/* With `help` or `version`, the rest is not filled in. */
MUST_CHECK bool arguments_read(struct arguments *arguments, const struct scan *scan);

/* An option's value, by its full name, or NULL. */
const char *scan_value(const struct scan *scan, const char *name);
