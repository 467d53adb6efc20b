/* Neighbours: the MAC address of each IP address on a link. ARP and ND themselves are in
 * dataplane/host. Workers find neighbours in a hash table with no lock. */
#pragma once

#include "net/iface.h"

/* The limit on learned neighbours. Next hops and static neighbours are always admitted. */
enum { NEIGHBORS_PER_IFACE_MAX = 4096 };

enum neighbor_state {
	NEIGHBOR_INCOMPLETE, /* being asked for */
	NEIGHBOR_FAILED,     /* did not answer */
	NEIGHBOR_KNOWN,
	NEIGHBOR_STATIC,
};

struct neighbor {
	struct neighbor *chain; /* published */
	const struct iface *iface;
	struct address address;
	bool used; /* set by workers that look it up, cleared by whoever ages it */
	mac_t mac; /* published; 0 unless known or static */

	struct index_node node;
	enum neighbor_state state;
	mac_t staged_mac; /* as of the open transaction */
	struct origin origin;
	uint32_t wanted_in; /* the last resolution of its table that led here */

	/* The resolver's own, outside any transaction. Zero in a new neighbour. */
	uint64_t confirmed_ms, asked_ms;
	unsigned probes;
};

/* For workers too. */
struct neighbor *neighbor_lookup(const struct iface *iface, const struct address *address);

/* Sees what the open transaction has changed. */
struct neighbor *neighbor_find(const struct iface *iface, const struct address *address);

/* The neighbour that is there, or else a new, incomplete one. */
struct neighbor *neighbor_get(struct iface *iface, const struct address *address);

/* Every path through it follows. `mac` is 0 for the states that have none. */
void neighbor_update(struct neighbor *neighbor, enum neighbor_state state, mac_t mac);

/* A next hop comes back at once, incomplete. */
void neighbor_destroy(struct neighbor *neighbor);

/* Checks the pair and makes it static. */
struct neighbor *neighbor_set_static(struct iface *iface, const struct address *address, mac_t mac,
				     struct origin origin);

/* Some route, label or pseudowire leads to it, so it should be kept resolved. */
bool neighbor_is_next_hop(const struct neighbor *neighbor);

/* Keeps an address out of use as a next hop, though it is still resolved and still reached as a
 * host. A zeroed one bans nothing. One neighbour has at most one. */
struct neighbor_ban {
	struct index_node node;
	uint32_t ifindex;
	struct address address;
};

/* Both do nothing if that is so already. */
void neighbor_ban(struct neighbor_ban *ban, uint32_t ifindex, const struct address *address);
void neighbor_unban(struct neighbor_ban *ban);

bool neighbor_is_banned(const struct neighbor *neighbor);

int neighbor_order(const void *item, const void *key);
