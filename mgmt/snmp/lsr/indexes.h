/* RFC 3813's MplsIndexType in values and OIDs, and who may use which. */
#pragma once

#include "lsr/mpls_index.h"
#include "mgmt/snmp/edit.h"

/* Returns true, as value.h's functions do. */
bool mib_mpls_index(struct mib_value *value, const struct mpls_index *index);
struct mpls_index mib_mpls_index_of(const struct mib_value *value);
void oid_add_mpls_index(struct oid *name, const struct mpls_index *index);

/* For `admit`: the first `parts` of the new row's index are not pewter's own, nor the first 0. */
bool mpls_indexes_admit(const struct mib_edit *edit, unsigned parts);

/* For `write`: refuses a given value of this column that is one of pewter's own indexes. */
bool mpls_pointer_check(const struct mib_edit *edit, enum mib_id column);

/* As MplsOwner. */
bool mib_mpls_owner(struct mib_value *value, const struct origin *origin);
