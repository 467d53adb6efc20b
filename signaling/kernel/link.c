#include "signaling/kernel/link.h"

#include <bsd/string.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/if_link.h>
#include <linux/if_tun.h>
#include <linux/ip.h>
#include <net/if.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "dataplane/tap/outbound.h"
#include "net/iface_address.h"
#include "signaling/kernel/addresses.h"
#include "signaling/signaling.h"

#define SPARE_MAC 0x027065777465ULL

enum { DOOMED_GROUP = 0x70657774 };

struct link_settings {
	mac_t mac;
	uint32_t mtu;
	unsigned flags;
	bool carrier;
	char name[IF_NAMESIZE]; /* only as read */
};

static int link_order(const void *item, const void *key)
{
	const struct tap_link *a = item, *b = key;

	return ORDER(a->tap.ifindex, b->tap.ifindex);
}

static int host_order(const void *item, const void *key)
{
	const struct tap_link *a = item, *b = key;

	return ORDER(a->host_ifindex, b->host_ifindex);
}

void links_init(struct netns *netns)
{
	netns->links = (struct index)INDEX_OF(struct tap_link, node, link_order);
	netns->links_by_host = (struct index)INDEX_OF(struct tap_link, by_host, host_order);
}

struct tap_link *link_find(const struct netns *netns, uint32_t ifindex)
{
	return index_find(&netns->links, &(struct tap_link){.tap.ifindex = ifindex});
}

struct tap_link *link_find_by_host(const struct netns *netns, uint32_t host_ifindex)
{
	return index_find(&netns->links_by_host, &(struct tap_link){.host_ifindex = host_ifindex});
}

static struct nlmsghdr *begin(uint16_t type, struct ifinfomsg header)
{
	struct nlmsghdr *request = netlink_begin(type, 0, sizeof header);

	*(struct ifinfomsg *)mnl_nlmsg_get_payload(request) = header;
	return request;
}

static struct nlmsghdr *begin_for(const struct tap_link *link, uint16_t type)
{
	return begin(type, (struct ifinfomsg){.ifi_index = link->host_ifindex});
}

static int ask(const struct tap_link *link, struct nlmsghdr *request)
{
	return netlink_ask_on(link->netns->requests, request, NULL, NULL);
}

static bool check(const struct tap_link *link, int error, const char *what)
{
	return !error || fail(ERROR_SYSTEM, "host_tap", "cannot %s host tap %s: %s", what,
			      link->name, strerror(error));
}

/* Netlink cannot set these. */
static bool set_ipv6(const struct tap_link *link, const char *setting, char value)
{
	struct text path = text_of("/proc/sys/net/ipv6/conf/%s/%s", link->name, setting);
	int file = open(path.s, O_WRONLY | O_CLOEXEC);
	bool done = file >= 0 && write(file, &value, 1) == 1;

	if (file >= 0)
		close(file);
	return done;
}

/* Routes need not be symmetric, and those through a link that is down are of no use. */
static int tune_ipv4(const struct tap_link *link)
{
	struct nlmsghdr *request = begin_for(link, RTM_SETLINK);
	struct nlattr *families = mnl_attr_nest_start(request, IFLA_AF_SPEC);
	struct nlattr *family = mnl_attr_nest_start(request, AF_INET);
	struct nlattr *settings = mnl_attr_nest_start(request, IFLA_INET_CONF);

	mnl_attr_put_u32(request, IPV4_DEVCONF_RP_FILTER, 0);
	mnl_attr_put_u32(request, IPV4_DEVCONF_IGNORE_ROUTES_WITH_LINKDOWN, 1);
	mnl_attr_put_u32(request, IPV4_DEVCONF_PROMOTE_SECONDARIES, 1);
	mnl_attr_nest_end(request, settings);
	mnl_attr_nest_end(request, family);
	mnl_attr_nest_end(request, families);
	return ask(link, request);
}

/* The link-local address must be pewter's. This fails where Linux has no IPv6, and no matter. */
static void make_no_ipv6_address(const struct tap_link *link)
{
	struct nlmsghdr *request = begin_for(link, RTM_SETLINK);
	struct nlattr *families = mnl_attr_nest_start(request, IFLA_AF_SPEC);
	struct nlattr *family = mnl_attr_nest_start(request, AF_INET6);

	mnl_attr_put_u8(request, IFLA_INET6_ADDR_GEN_MODE, IN6_ADDR_GEN_MODE_NONE);
	mnl_attr_nest_end(request, family);
	mnl_attr_nest_end(request, families);
	ask(link, request);
}

static int set_carrier(const struct tap_link *link, bool carrier)
{
	return ioctl(link->tap.fd, TUNSETCARRIER, &(int){carrier}) < 0 ? errno : 0;
}

static int make_device(struct tap_link *link)
{
	int error = host_tap_open(&link->tap, link->name, signaling_loop, tap_read);

	if (error)
		return error;
	link->host_ifindex = if_nametoindex(link->name);
	if (!link->host_ifindex) {
		error = errno;
		host_tap_close(&link->tap);
		return error;
	}
	index_link(&link->netns->links_by_host, link);
	return 0;
}

static bool open_device(struct tap_link *link)
{
	if (!netns_enter(link->netns))
		return false;

	int error = make_device(link);

	netns_leave(link->netns);
	if (error == EBUSY)
		return fail(
			ERROR_CONFLICT, "host_tap",
			"cannot make host tap %s: Linux has an interface of that name%s",
			link->name,
			link->tap.ifindex == SPARE_TAP
				? "; only one table of one pewterd can have taps in a network namespace"
				: "");
	if (error == ENOENT)
		return fail(ERROR_SYSTEM, "host_tap",
			    "cannot make host tap %s: there is no /dev/net/tun; run `modprobe tun`",
			    link->name);
	return check(link, error, "make") &&
	       check(link, set_carrier(link, false) ?: tune_ipv4(link), "set up");
}

static void close_device(struct tap_link *link)
{
	if (link->host_ifindex) {
		index_unlink(&link->netns->links_by_host, link);
		host_tap_close(&link->tap);
	}
	free(link->addresses);
	link->addresses = NULL;
	link->address_count = link->host_ifindex = 0;
}

struct tap_link *link_create(struct netns *netns, uint32_t ifindex, const char *name)
{
	struct tap_link *link = malloc(sizeof *link);

	if (!link)
		return fail_null(ERROR_LIMIT, NULL, "out of memory");
	*link = (struct tap_link){.netns = netns, .tap = {.rib = netns->rib, .ifindex = ifindex}};
	strlcpy(link->name, name, sizeof link->name);
	index_link(&netns->links, link);
	return link;
}

void link_destroy(struct tap_link *link)
{
	close_device(link);
	index_unlink(&link->netns->links, link);
	free(link);
}

void links_destroy(struct netns *netns)
{
	struct nlmsghdr *request;

	index_for_each(link, &netns->links_by_host, struct tap_link) {
		request = begin_for(link, RTM_SETLINK);
		mnl_attr_put_u32(request, IFLA_GROUP, DOOMED_GROUP);
		ask(link, request);
	}
	if (netns->links_by_host.count) {
		request = begin(RTM_DELLINK, (struct ifinfomsg){0});
		mnl_attr_put_u32(request, IFLA_GROUP, DOOMED_GROUP);
		netlink_ask_on(netns->requests, request, NULL, NULL);
	}
	index_for_each(link, &netns->links, struct tap_link)
		link_destroy(link);
}

static int read_settings(const struct nlmsghdr *reply, void *context)
{
	const struct ifinfomsg *header = mnl_nlmsg_get_payload(reply);
	struct link_settings *settings = context;
	const struct nlattr *attribute;

	settings->flags = header->ifi_flags & (IFF_UP | IFF_NOARP);
	mnl_attr_for_each(attribute, reply, sizeof *header) {
		uint16_t type = mnl_attr_get_type(attribute);

		if (type == IFLA_MTU)
			settings->mtu = mnl_attr_get_u32(attribute);
		else if (type == IFLA_ADDRESS)
			settings->mac = mac_read(mnl_attr_get_payload(attribute));
		else if (type == IFLA_IFNAME)
			strlcpy(settings->name, mnl_attr_get_str(attribute), sizeof settings->name);
	}
	return MNL_CB_OK;
}

static int get_settings(const struct tap_link *link, struct link_settings *settings)
{
	return netlink_ask_on(link->netns->requests, begin_for(link, RTM_GETLINK), read_settings,
			      settings);
}

static struct link_settings settings_for(const struct iface *iface)
{
	if (!iface)
		return (struct link_settings){SPARE_MAC, IFACE_MTU_DEFAULT, IFF_UP | IFF_NOARP,
					      true};
	return (struct link_settings){
		.mac = iface_mac(iface),
		.mtu = iface_mtu(iface),
		.flags = IFF_NOARP | (iface->config.admin_up ? IFF_UP : 0),
		.carrier = status_is_up(&iface->status) && iface->rib->config.enabled &&
			   !iface->bridge.view,
	};
}

static uint64_t digest_of(const struct iface *iface)
{
	struct link_settings settings = settings_for(iface);
	uint64_t digest = hash_mix(settings.mac << 16 | settings.mtu, HASH_ODD);

	digest = hash_mix(digest ^ (settings.flags << 1 | settings.carrier), HASH_ODD);
	if (iface)
		index_for_each(own, &iface->addresses, struct iface_address)
			digest = hash_mix(digest ^ own->prefix.length,
					  address_digest(&own->prefix.address));
	return digest | 1;
}

bool link_is_current(const struct tap_link *link, const struct iface *iface)
{
	return link->digest == digest_of(iface);
}

/* Only what differs is written, since Linux tells of each write, and that is a cause for doubt. */
static int set_hardware(const struct tap_link *link, const struct link_settings *found,
			const struct link_settings *wanted)
{
	struct nlmsghdr *request = begin_for(link, RTM_SETLINK);
	uint8_t mac[ETHER_ADDRESSES / 2];

	mac_write(mac, wanted->mac);
	if (found->mac != wanted->mac)
		mnl_attr_put(request, IFLA_ADDRESS, sizeof mac, mac);
	if (found->mtu != wanted->mtu)
		mnl_attr_put_u32(request, IFLA_MTU, wanted->mtu);
	return ask(link, request);
}

/* Linux forgets these whenever the MTU is too small for IPv6. */
static bool tune_ipv6(struct tap_link *link)
{
	make_no_ipv6_address(link);
	if (!netns_enter(link->netns))
		return false;
	link->tap.ignores_adverts = set_ipv6(link, "accept_ra", '0');
	set_ipv6(link, "ignore_routes_with_linkdown", '1');
	set_ipv6(link, "disable_ipv6", '0');
	netns_leave(link->netns);
	return true;
}

static int set_state(const struct tap_link *link, const struct link_settings *wanted)
{
	struct ifinfomsg header = {.ifi_index = link->host_ifindex,
				   .ifi_flags = wanted->flags,
				   .ifi_change = IFF_UP | IFF_NOARP};

	/* Reading it back makes Linux act on the carrier now, and not within the next second. */
	return set_carrier(link, wanted->carrier)
		       ?: ask(link, begin(RTM_SETLINK, header))
				  ?: get_settings(link, &(struct link_settings){0});
}

bool link_update(struct tap_link *link, const struct iface *iface)
{
	struct link_settings found = {0}, wanted = settings_for(iface);

	link->digest = digest_of(iface);
	link->in_doubt = link->retry_due = false;
	link->tap.mac = wanted.mac;
	/* It may have been deleted, renamed, or moved to another namespace. */
	if (link->host_ifindex &&
	    (get_settings(link, &found) || strcmp(found.name, link->name) != 0)) {
		close_device(link);
		found = (struct link_settings){0};
	}
	if (!link->host_ifindex && !open_device(link)) {
		close_device(link);
		return false;
	}

	bool tuned = found.mtu >= IPV6_MIN_MTU;

	return check(link, set_hardware(link, &found, &wanted), "set the MAC and MTU of") &&
	       (tuned || tune_ipv6(link)) &&
	       check(link, set_state(link, &wanted), "set the state of") &&
	       (!iface || addresses_update(link, iface));
}
