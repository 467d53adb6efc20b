/* Paths: the ways to one next-hop address, found by following routes down to neighbours. All
 * that leads to one address shares its path, so a reroute rewrites one object. */
#pragma once

#include "base/meter.h"
#include "net/iface.h"

enum { WAY_HEADER = 32, TOLLS_MAX = 2 };

/* A tunnel on the way that is policed, or whose segment the way has no other room for. */
struct toll {
	struct meter *meter; /* may be NULL */
	counter_t segment;   /* 0: there is no such tunnel */
};

/* All that the quick path needs of a way, in the least room. */
struct exit {
	uint8_t front[WAY_HEADER]; /* Ethernet, tags and labels, flush right, with no class or TTL
				    */
	uint8_t front_size, label_count;
	uint16_t port;
	uint16_t mtu; /* 0 if the way is not `clear`, or its front does not fit */
	counter_t sent, segment;
};

/* One way out, as workers see it. */
struct way {
	struct exit exit;
	uint8_t header[WAY_HEADER]; /* Ethernet and tags, flush right, the type left open */
	uint8_t header_size;
	uint8_t label_count;
	bool resolved; /* else the header lacks its destination */
	bool clear;    /* resolved, and without tolls */

	uint16_t port;
	uint16_t mtu; /* the interface's, less this way's labels */
	counter_t iface_counters, segment;
	uint32_t labels[LABELS_MAX]; /* ready for the wire, innermost first */
	struct iface *iface;
	const struct fib *fib;   /* the interface's */
	struct address neighbor; /* none: the packet's own destination */
	struct toll tolls[TOLLS_MAX];
};

/* Never changed once published. With no ways, packets are dropped. */
struct ways {
	uint32_t count;
	struct way at[];
};

/* Among equal-cost choices only the healthiest are used. */
enum health { HEALTH_DOWN, HEALTH_UNRESOLVED, HEALTH_GOOD };

struct path_key {
	struct address via;      /* none: hosts on the interface */
	bool labelled;           /* it carries labels, so it follows only routes that are LSPs */
	uint32_t ifindex;        /* 0: wherever the routes lead */
	struct conduit *conduit; /* instead of `via` and `ifindex` */
};

struct path {
	struct index_node node;
	struct rib *rib;
	struct path_key key;
	uint32_t users;
	uint32_t pushers; /* out-segments that put a label on it */
	enum health health;
	enum reason reason;
	struct list watchers;         /* told when health, reason or stack depth changes */
	struct list followers;        /* told when its ways change at all */
	struct nexthop *plain;        /* the next hop that pushes nothing, while there is one */
	struct ways *ways;            /* as of the open transaction */
	const struct ways *published; /* workers follow this */
};

/* Checks a next hop as it was configured. */
MUST_CHECK bool path_check_via(const struct address *via, uint32_t ifindex);

struct path *path_find(const struct rib *rib, const struct path_key *key);
struct path *path_get(struct rib *rib, const struct path_key *key);
void path_hold(struct path *path);
void path_put(struct path *path);

/* NULL while it has none. */
const struct way *path_first_way(const struct path *path);

/* The labels that the first way adds, outermost first. */
struct labels path_labels(const struct path *path);

int path_order(const void *item, const void *key);

/* What a path's key leads to now. */
struct resolution {
	enum health health;
	enum reason reason;
	uint32_t count;
	struct way ways[GROUP_MAX];
};

MUST_CHECK bool path_resolve(const struct path *path, struct resolution *found);

/* A way out of `iface` with no labels, to `destination` or, with 0, to a MAC not yet known. */
struct way way_out_of(const struct iface *iface, mac_t destination);

MUST_CHECK bool path_refresh(struct path *path);

/* Resolves every path of the table again, and frees those that nothing uses. */
MUST_CHECK bool paths_refresh(struct rib *rib);

/* Whether a route for `prefix` could change any path of the table. */
bool paths_depend_on(const struct rib *rib, const struct prefix *prefix);
