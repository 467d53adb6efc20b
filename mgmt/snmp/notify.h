/* Notifications, built from their descriptions and the live rows. */
#pragma once

#include "mgmt/snmp/rows.h"
#include "mgmt/snmp/value.h"

enum { MIB_NOTICE_OBJECTS = 6 };

struct mib_notice {
	enum mib_id type;
	enum mib_id gate; /* a scalar that must be true; or MIB_NONE */
	enum mib_id rate; /* a scalar with the most a second, shared by all that name it. 0: any */

	const struct oid *index;   /* of the row that the objects are read from */
	const struct mib_row *row; /* that row, if it has left its table */

	/* By place in the OBJECTS clause, for an object that is from elsewhere. */
	struct {
		const struct oid *index;
		const struct mib_value *value; /* instead of reading it */
	} objects[MIB_NOTICE_OBJECTS];
};

void mib_notify(const struct mib_notice *notice);

/* Whether a MIB_SWITCH is on, or one bit of it. */
bool mib_is_on(enum mib_id scalar);
bool mib_bit_is_on(enum mib_id scalar, unsigned position);
