/* How pewter presents the rows of a reply. Every member may be NULL. */
#pragma once

#include "mgmt/cli/client/field.h"
#include "mgmt/cli/request.h"

struct view {
	bool (*open)(struct request *request);     /* before pewterd is asked */
	void (*tally)(json_t *row, bool is_shown); /* sees every row, in JSON too */
	bool (*print)(json_t *row); /* for people, instead of the table of `columns` */
	bool (*has_enough)(void);   /* true ends the reply in good order */

	/* After a reply that ended in good order. If it fails, so does the command. */
	bool (*close)(const struct request *request);

	/* Whether a row marks a gap or an end in the reply, so that no filter may hide it. */
	bool (*is_mark)(json_t *row);

	/* Whether a row only says that those before it make one table. */
	bool (*ends_table)(json_t *row);
};

#define VIEW_DECLARATION(id, ...) extern const struct view id##_view;
STREAM_COMMANDS(VIEW_DECLARATION)
