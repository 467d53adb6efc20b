/* Routing tables: the global one and one for each VRF. The RIB holds every route; the FIB holds,
 * for workers, the action of each prefix that has a usable one. */
#pragma once

#include "net/lpm.h"
#include "net/nexthop.h"

enum { RIB_GLOBAL_ID = 0, RIB_ROUTES_MAX = 4000000, METRIC_UNUSED = -1, CLASS_FROM_PACKET = -1 };

/* RFC 3443: whether a packet's TTL is copied into its labels and back. */
enum ttl_mode { TTL_PIPE, TTL_UNIFORM };

struct rib_config {
	bool enabled;
	enum ttl_mode ttl_mode;
	int traffic_class; /* 0 to 7, or CLASS_FROM_PACKET: the top three bits of the DSCP */
};

/* What workers read of a table. Each field is published on its own. */
struct fib {
	struct lpm ipv4, ipv6;
	uint32_t id;
	uint32_t enabled, uniform;
	uint32_t class_mask, stamp; /* labels that it pushes get (class & mask) | TTL | stamp */
	counter_t illegal_labels;
	uint32_t has_host_taps;
	struct policer policers[POLICE_CLASSES]; /* for packets that arrive under its label */
};

struct destination;
struct route;

struct rib {
	struct index_node node;
	struct rib_config config;
	struct index destinations; /* by family, address and length */
	struct index paths;
	uint32_t route_count; /* of routes that count */
	uint32_t resolution;  /* how often its paths were resolved */
	struct task resolve;
	uint32_t lengths[2][129]; /* destinations by family and length: the lengths worth trying */

	/* A VRF's hooks: the first may refuse one more route, the second hears of every change. */
	bool (*admit)(struct rib *rib);
	void (*counted)(const struct route *route, int change);

	/* Label distribution's hook. It runs just before a destination selects its routes, as often
	 * as the listeners do, and may call route_label(). */
	bool (*relabel)(struct destination *destination);

	struct fib fib;
};

struct destination {
	struct index_node node;
	struct prefix prefix; /* beside the node, since a search reads both */
	bool shared;          /* `installed` is a group that it holds */
	action_t installed;
	struct rib *rib;
	struct route *routes; /* by `via`, kind and interface */
	struct task refresh;
};

/* In order of preference. The first two are the router's own: hidden, and not counted. */
enum route_kind {
	ROUTE_LOCAL,
	ROUTE_BROADCAST,
	ROUTE_CONNECTED,
	ROUTE_STATIC,
	ROUTE_LEARNED, /* from Linux */
	ROUTE_VPN,     /* imported by route target */
};

/* Who a learned or VPN route is from. The values are IANAipRouteProtocol's. */
enum route_protocol {
	PROTOCOL_OTHER = 1,
	PROTOCOL_RIP = 8,
	PROTOCOL_ISIS = 9,
	PROTOCOL_OSPF = 13,
	PROTOCOL_BGP = 14,
	PROTOCOL_EIGRP = 16,
	PROTOCOL_DHCP = 19,
};

struct route {
	struct destination *destination;
	struct route *next;
	struct nexthop *nexthop;
	struct link on_nexthop;
	struct address via;
	struct origin origin;
	uint8_t kind;
	uint8_t protocol; /* of a learned or VPN route */
	bool signalled;   /* `nexthop` is from route_label(). It holds its own one too */
	bool suspended;   /* kept, but not used */
	int32_t metric;   /* the lowest wins; METRIC_UNUSED counts as 0 */
	uint32_t ifindex; /* 0 unless it names its interface */
	uint32_t changed_s;
	uint32_t next_hop_as; /* of a VPN route; 0 if it is not known */
};

/* Hears of each destination, in any table, that has selected its routes. That is inside the
 * transaction, perhaps more than once, and a last time when it has no routes left. It fails only
 * for want of memory. */
struct rib_listener {
	bool (*refreshed)(struct destination *destination);
	struct rib_listener *next;
};

void rib_listen(struct rib_listener *listener);

extern struct rib global_rib;

/* Of all tables, with the router's own addresses. */
uint32_t routes_in_all(void);

MUST_CHECK bool traffic_class_check(int class);

MUST_CHECK bool rib_init(struct rib *rib);
void rib_configure(struct rib *rib, const struct rib_config *config);

/* Removes its routes. Its memory must last until the end of the commit. */
void rib_finish(struct rib *rib);

/* By the id in its FIB, which is never reused. */
struct rib *rib_find(uint32_t id);

struct destination *destination_find(const struct rib *rib, const struct prefix *prefix);

/* The destination with the longest prefix, of at most `length` bits, that holds `address`. */
struct destination *destination_covering(const struct rib *rib, const struct address *address,
					 int length);

/* The route that counts with this prefix and `via`. Only learned and VPN routes may share both
 * with another, and they come last. */
struct route *route_find(const struct rib *rib, const struct prefix *prefix,
			 const struct address *via);

/* Takes all but the links from `like`, and over the caller's hold on its next hop. */
struct route *route_add(struct rib *rib, const struct prefix *prefix, const struct route *like);
void route_change(struct route *route, const struct route *like);
void route_remove(struct route *route);

/* Whether it goes straight to a `via` with no labels of its own, so that it can be given one. */
bool route_takes_label(const struct route *route);

/* Sends it into a signalled LSP, and takes over the caller's hold on that. NULL takes it out. */
void route_label(struct route *route, struct nexthop *lsp);

/* Whether labelled packets may follow it. */
bool route_is_lsp(const struct route *route);

/* Its next hop as it was given, with no signalled label. */
struct nexthop *route_own_nexthop(const struct route *route);

static inline bool route_counts(const struct route *route)
{
	return route->kind >= ROUTE_CONNECTED;
}

/* Whether it is among the best of its destination, which carry the traffic. */
bool route_is_selected(const struct route *route);

/* The same, whatever signalled labels it has and whether or not its neighbour has answered. */
bool route_is_best(const struct route *route);

/* Lower is better: by kind, then by metric. */
static inline uint64_t route_rank(const struct route *route)
{
	return (uint64_t)route->kind << 32 | (route->metric == METRIC_UNUSED ? 0 : route->metric);
}
