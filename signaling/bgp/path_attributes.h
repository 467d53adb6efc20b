/* The attributes of an UPDATE that describe its routes: all but the two that carry them. */
#pragma once

#include "signaling/bgp/update.h"

enum { FLAG_OPTIONAL = 0x80, FLAG_TRANSITIVE = 0x40, FLAG_EXTENDED_LENGTH = 0x10 };

enum attribute_type {
	ATTRIBUTE_ORIGIN = 1,
	ATTRIBUTE_AS_PATH,
	ATTRIBUTE_NEXT_HOP,
	ATTRIBUTE_MED,
	ATTRIBUTE_LOCAL_PREF,
	ATTRIBUTE_ATOMIC_AGGREGATE,
	ATTRIBUTE_AGGREGATOR,
	ATTRIBUTE_COMMUNITIES,
	ATTRIBUTE_ORIGINATOR_ID,
	ATTRIBUTE_CLUSTER_LIST,
	ATTRIBUTE_MP_REACH = 14,
	ATTRIBUTE_MP_UNREACH,
	ATTRIBUTE_EXTENDED_COMMUNITIES,
	ATTRIBUTE_AS4_PATH,
	ATTRIBUTE_AS4_AGGREGATOR,
	ATTRIBUTE_IPV6_COMMUNITIES = 25,
};

struct attribute {
	uint8_t flags, type;
	struct reader value;
	struct reader whole; /* with its header */
};

static inline bool attribute_is(const struct attribute *attribute, uint8_t flags)
{
	return (attribute->flags & (FLAG_OPTIONAL | FLAG_TRANSITIVE)) == flags;
}

/* Notes its value in the update, or that it is malformed. False if it is unknown, but claims to be
 * well known. */
MUST_CHECK bool path_attribute_read(const struct attribute *attribute, bool four_octet_as,
				    struct bgp_update *update);

/* RFC 6793 section 4.2.3: the true numbers of a path that came with two octets for each. */
void path_attribute_merge_as4(struct reader as4_path, struct bgp_update *update);

/* Those of a route of our own, for an internal peer. */
void path_attributes_write(struct writer *to, const struct bgp_attributes *attributes);
