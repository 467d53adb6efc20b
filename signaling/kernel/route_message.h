/* Routes and next-hop objects in rtnetlink's messages. Interfaces have Linux's indexes here. */
#pragma once

#include <sys/socket.h>

#include "dataplane/port/netlink.h"
#include "net/address.h"

/* `ip route` shows pewter's own routes as `proto 80`. */
enum { RTPROT_PEWTER = 80, KERNEL_HOPS_MAX = 64 };

/* Linux then prefers as pewter does, since FRR's routes have 20 and BIRD's 32. FRR reads the top
 * byte as the distance, and 200 is that of internal BGP. */
#define METRIC_CONFIGURED 10U
#define METRIC_VPN (200U << 24)

struct kernel_hop {
	struct address via; /* none: the hosts on the interface */
	uint32_t ifindex;
};

struct kernel_route {
	struct prefix prefix;
	uint8_t type, protocol; /* RTN_ and RTPROT_ */
	uint32_t metric;
	uint32_t object; /* the id of its next-hop object, in place of hops; or 0 */
	unsigned hop_count;
	struct kernel_hop hops[KERNEL_HOPS_MAX];
};

/* A group has members; any other has a hop, or discards. */
struct kernel_object {
	uint32_t id;
	bool discards;
	struct kernel_hop hop;
	unsigned member_count;
	uint32_t members[KERNEL_HOPS_MAX];
};

static inline uint8_t kernel_family(enum family family)
{
	return family == FAMILY_IPV4 ? AF_INET : AF_INET6;
}

/* No registry reserves the protocol's number, so it does not prove this alone. */
static inline bool kernel_route_is_given(const struct kernel_route *route)
{
	return route->protocol == RTPROT_PEWTER &&
	       (route->metric == METRIC_CONFIGURED || route->metric == METRIC_VPN);
}

/* False unless it is a route of the main table that goes by destination alone. */
bool kernel_route_read(const struct nlmsghdr *message, struct kernel_route *route);
bool kernel_object_read(const struct nlmsghdr *message, struct kernel_object *object);

/* These make requests with netlink_begin(). A `protocol` of 0 stands for all. */
struct nlmsghdr *kernel_routes_request(enum family family, uint8_t protocol);
struct nlmsghdr *kernel_objects_request(void);

/* For one of pewter's own, with no more than 16 hops. */
struct nlmsghdr *kernel_route_addition(const struct kernel_route *route, bool replaces);
struct nlmsghdr *kernel_route_removal(const struct prefix *prefix, uint32_t metric);

/* Linux merges IPv6 routes that have one metric, whoever made them, and a removal takes them all.
 * This takes just one of pewter's hops. */
struct nlmsghdr *kernel_hop_removal(const struct prefix *prefix, uint32_t metric);
