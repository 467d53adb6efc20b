/* Path attributes, as far as a PE acts on them. Paths that have the same share one copy. */
#pragma once

#include "base/index.h"
#include "net/address.h"
#include "net/vpn_id.h"

enum { BGP_DEFAULT_PREFERENCE = 100 };

/* With as many, one of our updates still has room for routes. */
enum { BGP_OWN_COMMUNITIES_MAX = 400 };

/* RFC 6793: stands for an AS where only two octets fit. */
enum { AS_TRANS = 23456 };

enum bgp_origin { BGP_ORIGIN_IGP, BGP_ORIGIN_EGP, BGP_ORIGIN_INCOMPLETE };

struct bgp_peer;

struct bgp_attributes {
	struct bgp_peer *peer;   /* NULL in our own */
	uint32_t session;        /* the peer's `ups` when they came */
	struct address next_hop; /* never IPv4-mapped. Our own have none: the router id is sent */
	uint8_t origin;
	uint32_t local_pref;
	uint32_t med;         /* 0 if there is none */
	uint32_t originator;  /* ORIGINATOR_ID, or else the peer's identifier */
	uint32_t neighbor_as; /* where AS_PATH starts; 0 for a route from within this AS */
	uint16_t path_length; /* as RFC 4271 section 9.1.2.2 counts it */
	uint16_t cluster_length;
	uint16_t community_count, as_count;
	const uint64_t *communities; /* all extended ones, as numbers, in the order they came */
	const uint32_t *ases;        /* all of AS_PATH, whatever their segments */

	struct index_node node;
	uint32_t users;
};

/* The shared copy, which the caller holds. `like` may point to arrays that do not last. */
const struct bgp_attributes *bgp_attributes_get(const struct bgp_attributes *like);
void bgp_attributes_hold(const struct bgp_attributes *attributes);
void bgp_attributes_put(const struct bgp_attributes *attributes); /* which may be NULL */

#define communities_for_each(each, attributes)                                                     \
	for (const uint64_t *each = (attributes)->communities;                                     \
	     each != (attributes)->communities + (attributes)->community_count; each++)

/* The first extended community with this type and sub-type, or 0. */
uint64_t bgp_community_of_type(const struct bgp_attributes *attributes, uint16_t type);

/* A route target as its extended community, and back. False if it is another kind. */
uint64_t bgp_target_of(const struct rd *target);
bool bgp_community_as_target(uint64_t community, struct rd *target);

/* Of a set of route targets, each once. Returns how many: if more than a route can carry, one more.
 */
unsigned bgp_targets_exported(const struct index *set,
			      uint64_t targets[BGP_OWN_COMMUNITIES_MAX + 1]);

/* Why a peer's routes with this next hop must be ignored (RFC 4271 section 6.3), or NULL. */
const char *bgp_next_hop_fault(const struct bgp_attributes *attributes);

/* The steps of RFC 4271 section 9.1.2 before MED, and those after it with RFC 4456's. Negative if
 * `a` is better. Our own beat a peer's. */
int bgp_merit_order(const struct bgp_attributes *a, const struct bgp_attributes *b);
int bgp_tie_order(const struct bgp_attributes *a, const struct bgp_attributes *b);
