/* Notes on what managers have set that the model's objects, as a file has them, do not show: values
 * with no setting, rows that are not complete, and rows that are set aside. */
#pragma once

#include "config/printer.h"
#include "mgmt/snmp/engine/record.h"

/* Start with a zeroed one. */
struct unsaid {
	const struct subject *subject; /* with the next two, the key of the last record */
	enum record_kind kind;
	struct oid index;
	bool has_printed;
};

/* Looks at a few more records. False after the last. */
bool unsaid_step(struct unsaid *place, struct printer *out);
