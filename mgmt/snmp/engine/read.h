/* Reading: GET and GETNEXT over the model's rows and the engine's drafts. */
#pragma once

#include "mgmt/snmp/engine/catalog.h"

struct mib_instance {
	enum mib_id column;
	struct oid name;
	struct mib_value value;
};

/* Whether any table is served in this context. The default one is "". */
bool mib_has_context(const char *context);

/* Whether it is only a guest in this context, and so cannot be written there. */
bool mib_is_lent(const struct subject *subject, const char *context);

/* Finds the column that `name` lies in, and the index after it. MIB_NONE if it is not served in
 * this context. `is_instance` is false if what follows a scalar is not its 0. */
enum mib_id mib_resolve(const struct subject *subject, const char *context, struct span name,
			struct oid *index, bool *is_instance);

bool mib_read(enum mib_id column, struct span index, struct mib_value *value);
bool mib_read_row(enum mib_id column, struct span index, const struct mib_row *row,
		  struct mib_value *value);

/* What the model says, leaving aside what the engine keeps. `row` may be NULL. */
bool mib_read_model(enum mib_id column, const struct mib_row *row, struct mib_value *value);

/* The subject's first instance whose name is not below `from`, which must lie elsewhere. */
bool mib_seek(const struct subject *subject, const char *context, struct span from,
	      struct mib_instance *found);

/* Sets the first value of every MIB_SWITCH, in the open transaction. */
void mib_set_switches(bool on);
