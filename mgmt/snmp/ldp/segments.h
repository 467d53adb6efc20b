/* Which of MPLS-LSR-STD-MIB's segments belong to an LDP session, and which FECs they are for. Only
 * those of prefixes count: a pseudowire's have no row in mplsFecTable. */
#pragma once

#include "lsr/out_segment.h"
#include "signaling/ldp/fec.h"

/* The first from this index on whose label the peer has been given, or NULL. */
struct in_segment *ldp_in_segment_from(const struct ldp_peer *peer, const struct mpls_index *index);

/* The same for those that send a label of the peer's. */
struct out_segment *ldp_out_segment_from(const struct ldp_peer *peer,
					 const struct mpls_index *index);

struct ldp_fec *ldp_fec_of_label(const struct in_segment *segment);

/* Of an out-segment's FECs, the one with the lowest number that is not below this. Or NULL. */
struct ldp_fec *ldp_fec_of_out_segment(const struct out_segment *segment, uint32_t number);
