#include "signaling/kernel/leftovers.h"

#include <stdlib.h>

#include "signaling/kernel/addresses.h"
#include "signaling/kernel/route_message.h"

struct leftover {
	struct leftover *next;
	struct prefix prefix;
	uint32_t metric;
};

/* Nothing else can be asked in the middle of a dump. */
static void keep(struct leftover **list, const struct prefix *prefix, uint32_t metric)
{
	struct leftover *leftover = malloc(sizeof *leftover);

	if (leftover) {
		*leftover = (struct leftover){*list, *prefix, metric};
		*list = leftover;
	}
}

static struct leftover *pop(struct leftover *leftover)
{
	struct leftover *next = leftover->next;

	free(leftover);
	return next;
}

/* The unicast ones went with the taps. */
static int note_route(const struct nlmsghdr *reply, void *list)
{
	struct kernel_route route;

	if (kernel_route_read(reply, &route) && kernel_route_is_given(&route) &&
	    route.type != RTN_UNICAST)
		keep(list, &route.prefix, route.metric);
	return MNL_CB_OK;
}

static void remove_routes(const struct netns *netns, enum family family)
{
	struct leftover *list = NULL;

	netlink_ask_on(netns->requests, kernel_routes_request(family, RTPROT_PEWTER), note_route,
		       &list);
	for (; list; list = pop(list))
		netlink_ask_on(netns->requests, kernel_route_removal(&list->prefix, list->metric),
			       NULL, NULL);
}

static int note_address(const struct nlmsghdr *reply, void *list)
{
	const struct nlattr *attribute;
	struct prefix local = {0};
	bool ours = false;

	mnl_attr_for_each(attribute, reply, sizeof(struct ifaddrmsg)) {
		if (mnl_attr_get_type(attribute) == IFA_LOCAL)
			local.address = address_from(FAMILY_IPV4, mnl_attr_get_payload(attribute));
		else if (mnl_attr_get_type(attribute) == IFA_LABEL)
			ours = !strcmp(mnl_attr_get_str(attribute), ROUTER_ID_LABEL);
	}
	if (ours)
		keep(list, &local, 0);
	return MNL_CB_OK;
}

static void remove_router_ids(const struct netns *netns)
{
	struct nlmsghdr *request = netlink_begin(RTM_GETADDR, NLM_F_DUMP, sizeof(struct ifaddrmsg));
	struct leftover *list = NULL;

	((struct ifaddrmsg *)mnl_nlmsg_get_payload(request))->ifa_family = AF_INET;
	netlink_ask_on(netns->requests, request, note_address, &list);
	for (; list; list = pop(list))
		router_id_remove(netns, &list->prefix.address);
}

void leftovers_remove(const struct netns *netns)
{
	remove_routes(netns, FAMILY_IPV4);
	remove_routes(netns, FAMILY_IPV6);
	remove_router_ids(netns);
}
