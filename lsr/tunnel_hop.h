/* Hops (RFC 3812): the route that a tunnel is meant to take. Nothing signals it, so all that this
 * router can hold to it is its own next hop. */
#pragma once

#include "base/index.h"
#include "base/origin.h"
#include "net/address.h"

enum { HOPS_MAX = 255 };

struct hop_key {
	uint32_t list, option, position;
};

struct hop_config {
	struct prefix prefix; /* of no family for a hop that is not an IP address */
	bool strict, include;
};

struct hop {
	struct index_node node;
	struct hop_key key;
	struct origin origin;
	struct hop_config config;
};

extern struct index tunnel_hops; /* by key */

struct hop *hop_create(const struct hop_key *key, const struct hop_config *config,
		       struct origin origin);
void hop_destroy(struct hop *hop);

/* A next hop must be in no excluded hop and, if all the others are strict, in one of those. */
bool hops_allow(uint32_t list, uint32_t option, const struct address *via);
