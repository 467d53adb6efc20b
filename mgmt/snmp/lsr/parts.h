/* What the tables of a cross-connect's parts share: segments and label stacks. */
#pragma once

#include "lsr/xc.h"
#include "mgmt/snmp/lsr/indexes.h"

/* The index of the cross-connects that have this segment. */
bool mib_xc_index(struct mib_value *value, enum xc_part part, const struct mpls_index *segment);

/* A column of mplsInSegmentPerfTable or mplsOutSegmentPerfTable. */
bool mib_segment_count(struct mib_value *value, enum mib_id column, counter_t counter);

/* Fails the SET if, once all its rows are written, a cross-connect with this part breaks one of
 * RFC 3813's rules for the rows of an LSP. */
MUST_CHECK bool xcs_check_later(enum xc_part part, const struct mpls_index *index);
