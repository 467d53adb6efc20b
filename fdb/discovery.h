/* What a VPLS is to tell BGP of itself: its auto-discovery settings (RFC 6074) and the edges that
 * it serves (RFC 4761). Forwarding reads none of this. */
#pragma once

#include "fdb/bridge.h"

struct discovery_config {
	bool suspended;
	struct rd rd; /* none: the VPLS id stands in */
	struct rd vpls_id;
	uint32_t prefix; /* an IPv4 address in host order; 0: the router id */
};

struct discovery {
	struct origin origin;
	struct discovery_config config; /* change it with TXN_SET() */
};

struct discovery *discovery_create(struct bridge *bridge, struct origin origin);
void discovery_destroy(struct bridge *bridge);

static inline const struct rd *discovery_rd(const struct discovery_config *config)
{
	return config->rd.type != RD_NONE ? &config->rd : &config->vpls_id;
}

struct edge_config {
	bool suspended;
	char name[TEXT_SIZE];
	uint16_t preference;
};

struct edge {
	struct index_node node;
	uint16_t id;
	struct origin origin;
	struct edge_config config; /* change it with TXN_SET() */
};

struct edge *edge_create(struct bridge *bridge, uint16_t id, struct origin origin);
void edge_destroy(struct bridge *bridge, struct edge *edge);

int edge_order(const void *item, const void *key);
