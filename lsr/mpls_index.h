/* How segments, cross-connects and label stacks are named: RFC 3813's MplsIndexType. */
#pragma once

#include <string.h>

#include "net/wire.h"

enum { MPLS_INDEX_MAX = 24 };

/* Unused bytes are zero, so memcmp() gives the MIB's order. Size 0 is the MIB's single 0x00. */
struct mpls_index {
	uint8_t size;
	uint8_t bytes[MPLS_INDEX_MAX];
};

/* pewter's own indexes are five octets: one of these, then a number. They survive restarts. */
enum mpls_index_range {
	INDEX_OF_LABEL = 0xf1,  /* the incoming label * 256, plus the path for an out-segment */
	INDEX_OF_LSP = 0xf2,    /* a hash of the next hop and the labels */
	INDEX_OF_TUNNEL = 0xf3, /* longer: the key of a tunnel in the file, then its direction */
};

enum { TUNNEL_INDEX_SIZE = 14 };

struct mpls_index mpls_index_own(enum mpls_index_range range, uint32_t number);

/* In one of those ranges, and so not for a manager to choose. */
bool mpls_index_is_own(const struct mpls_index *index);

struct text mpls_index_text(const struct mpls_index *index);

static inline int mpls_index_order(const struct mpls_index *a, const struct mpls_index *b)
{
	/* The first word nearly always decides. */
	return ORDER(get64(a), get64(b)) ?: memcmp(a, b, sizeof *a);
}
