/* The show commands. Each is a function that fills in the next row and moves the query on.
 *
 * A query remembers its place by key, never by pointer, and each row is a fresh seek. So the
 * model may change in any way between two rows: whatever exists throughout is shown exactly once,
 * in order. A zeroed query and a new row give everything, with counters since the start. */
#pragma once

#include "mgmt/cli/socket.h"
#include "mgmt/cli/source.h"
#include "signaling/bgp/family.h"
#include "vrf/vrf.h"

struct query {
	struct request *request; /* for a command with options of its own */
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
	struct bgp_nlri bgp_key;
};

/* At the start, and narrowed to the request's name. */
struct query query_of(struct request *request);

/* Whether the query covers the thing with this name. */
bool query_wants(struct query *query, const char *name);

/* The first wanted service from this index on. */
struct bridge *bridge_from(struct query *query, const struct index *bridges, uint64_t index);

/* The first wanted VRF from the query's on, or after it. */
const struct vrf *vrf_from(struct query *query, bool after);

/* Returns false after the last row. */
typedef bool show_function(struct query *query, struct row *row);

#define SHOW_DECLARATION(function, ...) show_function function;
TABLE_COMMANDS(SHOW_DECLARATION)

/* NULL if the command has a source of its own. */
show_function *show_function_of(const struct command *command);

/* The source of all those commands. */
extern const struct source table_source;
