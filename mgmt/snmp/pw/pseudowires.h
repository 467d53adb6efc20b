/* What the tables of pseudowires share. */
#pragma once

#include "fdb/pw.h"
#include "mgmt/snmp/table.h"

/* By pwIndex. The items are struct pw. */
extern const struct mib_rows pw_rows;

struct origin *pw_origin(const struct mib_row *row);

/* For a table that extends pwTable: its StorageType is pwStorageType. */
void pw_redirect_storage(struct mib_binding *binding);

static inline int pw_type(const struct pw *pw)
{
	return pw->config.tagged ? pwType_ethernetTagged : pwType_ethernet;
}

/* Answers the read-only columns of pwTable that change as it runs. */
bool pw_get_status(const struct pw *pw, enum mib_id column, struct mib_value *value);

/* Reads and writes the columns of pwTable that say how it is signalled. */
bool pw_get_signaling(const struct pw_config *config, enum mib_id column, struct mib_value *value);
MUST_CHECK bool pw_take_signaling(const struct mib_edit *edit, struct pw_config *config);
