/* Address families. One says how its routes look on the wire and acts on those that arrive.
 * Sessions, tables, restart and limits are the same for all.
 *
 * A family offers routes with own.h, and says which it imports with interest.h. */
#pragma once

#include "base/list.h"
#include "net/wire.h"
#include "signaling/bgp/attributes.h"

struct reader;
struct writer;

enum bgp_family_id { BGP_CONSTRAINT, BGP_VPNV4, BGP_VPNV6, BGP_L2VPN, BGP_FAMILY_COUNT };

/* What is not in use is zero. */
struct bgp_nlri {
	uint8_t rd[8]; /* with the next, the key: one route replaces another that has the same */
	union {
		struct prefix prefix;
		uint8_t name[sizeof(struct prefix)];
	};
	uint16_t label_count; /* of a block */
	uint32_t label;
};

static inline int bgp_key_order(const struct bgp_nlri *a, const struct bgp_nlri *b)
{
	return ORDER(get64(a->rd), get64(b->rd))
		       ?: ORDER(get64(a->name), get64(b->name)) ?: memcmp(a->name, b->name, sizeof a->name);
}

/* A route as one peer gave it. It never changes: an update makes another. */
struct bgp_path {
	struct index_node node;
	struct bgp_nlri nlri;
	const struct bgp_attributes *attributes; /* which name the peer */
	struct list imports;                     /* of a VPN route: struct vpn_import */
};

struct bgp_family {
	uint16_t afi;
	uint8_t safi;
	bool next_hop_has_rd;
	bool one_per_update; /* for peers that can read no more */

	/* Reads one route into a zeroed `nlri`. False passes over it; to reset the session, as for
	 * bad syntax, also leave the reader failed. */
	bool (*read)(struct reader *from, struct bgp_nlri *nlri);
	void (*write)(struct writer *to, const struct bgp_nlri *nlri, bool withdrawn);
	struct text (*text)(const struct bgp_nlri *nlri); /* without the distinguisher */

	/* A path comes, goes or takes another's place, so either may be NULL. The table is already
	 * as it will be, and `old` can be read until the commit. Only a new path may be refused,
	 * for a limit: then all of this is undone, and `old` goes by itself.
	 *
	 * A restarting peer's paths simply stay, until they are replaced or given up. */
	bool (*replace)(struct bgp_path *old, struct bgp_path *new);

	/* Each path is offered again after bgp_table_review(). May be NULL. */
	bool (*review)(struct bgp_path *path);

	/* Why nothing uses the path, or NULL. */
	const char *(*fault)(const struct bgp_path *path);
};

extern const struct bgp_family *const bgp_families[BGP_FAMILY_COUNT];

/* As the file and the commands call it. */
const char *bgp_family_name(enum bgp_family_id family);

/* BGP_FAMILY_COUNT if we do not speak it. */
enum bgp_family_id bgp_family_find(uint16_t afi, uint8_t safi);

/* Any eight octets, whatever their type. */
struct text bgp_rd_text(const uint8_t rd[8]);

#define families_for_each(id) for (enum bgp_family_id id = 0; id < BGP_FAMILY_COUNT; id++)

/* A set of families has a bit for each. */
enum { BGP_ALL_FAMILIES = (1 << BGP_FAMILY_COUNT) - 1 };

static inline bool families_have(unsigned set, enum bgp_family_id family)
{
	return set >> family & 1;
}
