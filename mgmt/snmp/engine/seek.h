/* Finding rows in the model by their index. */
#pragma once

#include "mgmt/snmp/table.h"

/* The first row whose index is not below `from`, and that index. `from` must lie elsewhere. */
bool row_seek(const struct mib_table *table, struct span from, struct mib_row *row,
	      struct oid *index);

bool row_find(const struct mib_table *table, struct span index, struct mib_row *row);

/* What the table's `origin` says, or else the file's. */
struct origin row_origin(const struct mib_table *table, const struct mib_row *row);
