/* An interface and the labels on it. It is how an LSR describes its next hop, in a Downstream
 * Detailed Mapping (RFC 8029 section 3.4, RFC 6426 section 2.1) or the older Downstream Mapping
 * (appendix A.2), and how a request reached it, in an Interface and Label Stack (section 3.7). */
#pragma once

#include "oam/echo_tlv.h"

enum { ECHO_LABELS_MAX = 32, MAP_WANTS_ARRIVAL = 1 << 1 };

/* Where a label came from (section 3.4.1.2). */
enum map_protocol { MAP_STATIC = 1, MAP_BGP, MAP_LDP };

/* Label stack entries, outermost first. In a mapping the protocol stands in the TTL's place. */
struct echo_labels {
	unsigned count;
	uint32_t entries[ECHO_LABELS_MAX];
};

struct echo_map {
	uint16_t mtu;
	uint8_t flags;
	uint8_t code, subcode;
	struct address router;    /* none: the link has no IP */
	struct address interface; /* none: it is unnumbered */
	uint32_t ingress;         /* the interface's number, if it has no address */
	uint32_t egress;          /* without IP: that by which the LSP goes on */
	struct echo_labels labels;
};

enum echo_reading echo_map_read(struct reader value, bool detailed, struct echo_map *map);
void echo_map_write(struct writer *to, bool detailed, const struct echo_map *map);
void echo_map_write_arrival(struct writer *to, const struct echo_map *map);

/* What stands for a router's address in a mapping that is to be checked only by its labels, and
 * in one that is not to be checked at all. */
struct address echo_unknown_router(enum family family);
struct address echo_any_router(enum family family);

static inline uint32_t echo_label(const struct echo_labels *labels, unsigned place)
{
	return labels->entries[place] >> LABEL_SHIFT;
}

/* False if it does not fit. */
bool echo_labels_add(struct echo_labels *labels, uint32_t entry);
bool echo_labels_read(struct reader from, struct echo_labels *labels);
void echo_labels_write(struct writer *to, const struct echo_labels *labels);
