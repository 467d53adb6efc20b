#include "signaling/kernel/addresses.h"

#include <errno.h>
#include <net/if.h>
#include <stdlib.h>

#include "net/iface_address.h"
#include "signaling/kernel/route_message.h"

enum { LOOPBACK = 1, LINK_LOCAL_LENGTH = 64 };

static int change(const struct netns *netns, uint16_t type, uint32_t host_ifindex,
		  const struct prefix *prefix)
{
	const struct address *address = &prefix->address;
	unsigned size = family_size(address->family);
	struct nlmsghdr *request =
		netlink_begin(type, type == RTM_NEWADDR ? NLM_F_CREATE | NLM_F_EXCL : 0,
			      sizeof(struct ifaddrmsg));

	/* pewter defends the address, so Linux need not check it. */
	*(struct ifaddrmsg *)mnl_nlmsg_get_payload(request) = (struct ifaddrmsg){
		.ifa_family = kernel_family(address->family),
		.ifa_prefixlen = prefix->length,
		.ifa_flags = address->family == FAMILY_IPV6 ? IFA_F_NODAD : 0,
		.ifa_index = host_ifindex,
	};
	mnl_attr_put(request, IFA_LOCAL, size, address->bytes);
	mnl_attr_put(request, IFA_ADDRESS, size, address->bytes);
	if (host_ifindex == LOOPBACK)
		mnl_attr_put_strz(request, IFA_LABEL, ROUTER_ID_LABEL);

	int error = netlink_ask_on(netns->requests, request, NULL, NULL);

	return error == EEXIST ? 0 : error;
}

static bool is_among(const struct prefix *prefix, const struct prefix *all, unsigned count)
{
	while (count--)
		if (!memcmp(prefix, &all[count], sizeof *prefix))
			return true;
	return false;
}

static bool add_all(const struct tap_link *link)
{
	bool ok = true;

	for (unsigned i = 0; i < link->address_count; i++) {
		const struct prefix *prefix = &link->addresses[i];
		int error = change(link->netns, RTM_NEWADDR, link->host_ifindex, prefix);

		/* The first was not asked for, so a Linux without IPv6 may refuse it. */
		if (error && i > 0)
			ok = fail(ERROR_SYSTEM, "host_tap", "cannot give %s to host tap %s: %s",
				  prefix_text(prefix).s, link->name,
				  error == EACCES ? "IPv6 is disabled there" : strerror(error));
	}
	return ok;
}

bool addresses_update(struct tap_link *link, const struct iface *iface)
{
	struct prefix *wanted = calloc(1 + iface->addresses.count, sizeof *wanted);
	unsigned count = 0;

	if (!wanted)
		return fail(ERROR_LIMIT, NULL, "out of memory");
	wanted[count++] = (struct prefix){iface_link_local(iface), LINK_LOCAL_LENGTH};
	index_for_each(own, &iface->addresses, struct iface_address)
		wanted[count++] = own->prefix;
	for (unsigned i = 0; i < link->address_count; i++)
		if (!is_among(&link->addresses[i], wanted, count))
			change(link->netns, RTM_DELADDR, link->host_ifindex, &link->addresses[i]);
	free(link->addresses);
	link->addresses = wanted;
	link->address_count = count;
	return add_all(link);
}

void loopback_raise(const struct netns *netns)
{
	struct nlmsghdr *request = netlink_begin(RTM_SETLINK, 0, sizeof(struct ifinfomsg));

	*(struct ifinfomsg *)mnl_nlmsg_get_payload(request) = (struct ifinfomsg){
		.ifi_index = LOOPBACK, .ifi_flags = IFF_UP, .ifi_change = IFF_UP};
	netlink_ask_on(netns->requests, request, NULL, NULL);
}

void router_id_remove(const struct netns *netns, const struct address *address)
{
	struct prefix host = prefix_of_host(address);

	change(netns, RTM_DELADDR, LOOPBACK, &host);
}

bool router_id_update(struct netns *netns)
{
	struct prefix host = prefix_of_host(&router_id);

	if (netns->router_id.family && address_order(&netns->router_id, &router_id))
		router_id_remove(netns, &netns->router_id);
	netns->router_id = router_id;

	int error = router_id.family ? change(netns, RTM_NEWADDR, LOOPBACK, &host) : 0;

	netns->router_id_in_doubt = error;
	return !error || fail(ERROR_SYSTEM, "router_id", "cannot give the router id to Linux: %s",
			      strerror(error));
}
