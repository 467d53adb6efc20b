/* Values and indexes, held against their descriptions. */
#pragma once

#include "mgmt/snmp/edit.h"

bool syntax_is_string(enum mib_id id);

/* Refuses, as mib_refuse() does, a value that is outside the syntax. Gives BITS one spelling. */
MUST_CHECK bool syntax_check(enum mib_id id, struct mib_value *value);

/* Refuses a number that the syntax allows, but PEWTER-CAPABILITIES-MIB does not. */
MUST_CHECK bool syntax_check_narrowed(enum mib_id id, const struct mib_value *value);

/* Makes what a table has read fit its type. */
void syntax_fit(enum mib_id id, struct mib_value *value);

/* The DEFVAL; or else zero or empty, and false. */
bool syntax_default(enum mib_id id, struct mib_value *value);

bool syntax_equal(enum mib_id id, const struct mib_value *a, const struct mib_value *b);

/* False if no row of the entry could have this index. */
bool syntax_split_index(enum mib_id entry, struct span index, struct mib_value *parts);
