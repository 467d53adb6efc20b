/* MACs that are configured on a port of a VPLS. They never age and never move. */
#pragma once

#include "fdb/bridge_port.h"

struct static_mac {
	struct index_node node;
	mac_t mac;
	struct bridge_port *port;
	struct origin origin;
};

struct static_mac *static_mac_find(const struct bridge *bridge, mac_t mac);
struct static_mac *static_mac_create(struct bridge_port *port, mac_t mac, struct origin origin);
void static_mac_destroy(struct static_mac *entry);

int static_mac_order(const void *item, const void *key);
