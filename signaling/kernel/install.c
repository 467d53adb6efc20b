#include "signaling/kernel/install.h"

#include <linux/rtnetlink.h>

#include "vrf/room.h"

struct order {
	struct rib *rib;
	const struct prefix *prefix;
	const struct wish *wish;
};

static bool goes_by(const struct wish *wish, const struct address *via, uint32_t ifindex)
{
	return wish->ifindex == ifindex && !address_order(&wish->via, via);
}

void wishes_add(struct wishes *wishes, const struct wish *wish)
{
	unsigned place = 0;

	while (place < wishes->count && !goes_by(&wishes->at[place], &wish->via, wish->ifindex))
		place++;
	if (place == GROUP_MAX)
		place--;
	if (place == wishes->count)
		wishes->count++;
	else if (wishes->at[place].metric <= wish->metric)
		return;
	for (; place > 0 && wishes->at[place - 1].metric > wish->metric; place--)
		wishes->at[place] = wishes->at[place - 1];
	wishes->at[place] = *wish;
}

static enum route_protocol protocol_of(const struct wish *wish)
{
	static const uint8_t protocols[256] = {
		[RTPROT_DHCP] = PROTOCOL_DHCP, [RTPROT_BGP] = PROTOCOL_BGP,
		[RTPROT_ISIS] = PROTOCOL_ISIS, [RTPROT_OSPF] = PROTOCOL_OSPF,
		[RTPROT_RIP] = PROTOCOL_RIP,   [RTPROT_EIGRP] = PROTOCOL_EIGRP,
	};

	return protocols[wish->protocol] ?: PROTOCOL_OTHER;
}

static int32_t metric_of(const struct wish *wish)
{
	return wish->metric > INT32_MAX ? INT32_MAX : wish->metric;
}

static bool is_granted_by(const struct wish *wish, const struct route *route)
{
	enum drop drop = wish->type == RTN_BLACKHOLE ? DROP_BLACKHOLE_ROUTE : DROP_REJECT_ROUTE;

	return route->metric == metric_of(wish) && route->protocol == protocol_of(wish) &&
	       (wish->type == RTN_UNICAST || route->nexthop->action == action_drop(drop));
}

static struct route *route_for(const struct destination *destination, const struct wish *wish)
{
	struct route *route = destination ? destination->routes : NULL;

	while (route &&
	       !(route->kind == ROUTE_LEARNED && goes_by(wish, &route->via, route->ifindex)))
		route = route->next;
	return route;
}

static bool grant(void *subject)
{
	const struct order *order = subject;
	const struct wish *wish = order->wish;
	struct route *old = route_for(destination_find(order->rib, order->prefix), wish);
	struct route like = {.via = wish->via,
			     .origin = ORIGIN(OWNER_KERNEL),
			     .kind = ROUTE_LEARNED,
			     .protocol = protocol_of(wish),
			     .metric = metric_of(wish),
			     .ifindex = wish->ifindex};

	like.nexthop = wish->type == RTN_UNICAST
			       ? nexthop_get(order->rib, &wish->via, wish->ifindex)
		       : wish->type == RTN_BLACKHOLE ? nexthop_fixed(NEXTHOP_BLACKHOLE)
						     : nexthop_fixed(NEXTHOP_REJECT);
	if (like.nexthop && old)
		route_change(old, &like);
	return like.nexthop && (old || route_add(order->rib, order->prefix, &like));
}

static bool is_wished(const struct route *route, const struct wishes *wishes)
{
	for (unsigned i = 0; i < wishes->count; i++)
		if (goes_by(&wishes->at[i], &route->via, route->ifindex))
			return true;
	return false;
}

/* Removals come first, so a route that moves keeps its place in a full VRF. */
unsigned wishes_install(struct rib *rib, const struct prefix *prefix, const struct wishes *wishes)
{
	const struct destination *destination = destination_find(rib, prefix);
	unsigned left_out = 0;

	for (struct route *route = destination ? destination->routes : NULL, *next; route;
	     route = next) {
		next = route->next;
		if (route->kind == ROUTE_LEARNED && !is_wished(route, wishes))
			route_remove(route);
	}
	for (const struct wish *wish = wishes->at; wish < wishes->at + wishes->count; wish++) {
		const struct route *route = route_for(destination, wish);

		if (route && is_granted_by(wish, route))
			continue;
		left_out += !(route || vrf_has_room(rib)) ||
			    !txn_try(grant, &(struct order){rib, prefix, wish});
	}
	return left_out;
}
