/* The show commands. Each is a function that fills in the next row and moves the query on.
 *
 * A query remembers its place by key, never by pointer, and each row is a fresh seek. So the
 * model may change in any way between two rows: whatever exists throughout is shown exactly once,
 * in order. */
#pragma once

#include "mgmt/cli/commands.h"
#include "mgmt/cli/row.h"
#include "mgmt/cli/socket.h"
#include "vrf/vrf.h"

struct query {
	bool narrowed;
	char name[CLI_NAME_SIZE];
	bool found;  /* something has that name */
	bool failed; /* a command that acts was refused, as the last error says */

	/* The place: all zero at the start. Each command uses the keys of its own indexes. */
	uint64_t number, inner_number;
	char vrf[VRF_NAME_SIZE];
	bool inside; /* rows of this owner have been shown, up to `prefix` and `address` */
	struct prefix prefix;
	struct address address;
};

/* Whether the query covers the thing with this name. */
bool query_wants(struct query *query, const char *name);

/* Returns false after the last row. */
typedef bool show_function(struct query *query, struct row *row);

#define COMMAND_DECLARATION(function, ...) show_function function;
COMMANDS(COMMAND_DECLARATION)
