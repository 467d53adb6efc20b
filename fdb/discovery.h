/* What a VPLS is to tell BGP of itself: its auto-discovery settings (RFC 6074) and the edges that
 * it serves (RFC 4761). And what BGP's answers do to it, besides making pseudowires. */
#pragma once

#include "fdb/bridge_port.h"

struct discovery_config {
	bool suspended;
	struct rd rd; /* none: the VPLS id stands in */
	struct rd vpls_id;
	uint32_t prefix; /* an IPv4 address in host order; 0: the router id */
};

struct discovery {
	struct origin origin;
	struct discovery_config config;
};

struct discovery *discovery_create(struct bridge *bridge, struct origin origin);
void discovery_configure(struct bridge *bridge, const struct discovery_config *config);
void discovery_destroy(struct bridge *bridge);

/* NULL if the VPLS has none, or they are out of service. */
const struct discovery_config *discovery_in_force(const struct bridge *bridge);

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
	struct edge_config config;
};

struct edge *edge_find(const struct bridge *bridge, uint16_t id);
struct edge *edge_create(struct bridge *bridge, uint16_t id, struct origin origin);
void edge_configure(struct bridge *bridge, struct edge *edge, const struct edge_config *config);
void edge_destroy(struct bridge *bridge, struct edge *edge);

/* The lowest that is in service, where the pseudowires end; or NULL. */
const struct edge *edge_main(const struct bridge *bridge);

int edge_order(const void *item, const void *key);

/* Whether the VPLS has a way to customers, by an attachment or a spoke. */
enum access { ACCESS_NONE, ACCESS_DOWN, ACCESS_UP };

enum access bridge_access(const struct bridge *bridge);

/* Closes every port while another PE forwards for the site. */
void bridge_stand_by(struct bridge *bridge, bool standby);

/* For a binding that waits for its peer to be discovered. */
void bridge_port_discover(struct bridge_port *port, bool is_discovered);

/* `hear` gets the index of each VPLS that a commit has made, changed in any way, or destroyed. */
void discovery_listen(void (*hear)(uint32_t index));
void discovery_announce(const struct bridge *bridge);
