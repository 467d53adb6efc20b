#include "dataplane/port/netdev.h"

#include <bsd/string.h>
#include <linux/if.h>
#include <linux/if_packet.h>
#include <net/if_arp.h>
#include <sys/un.h>
#include <unistd.h>

#include "dataplane/port/chatter.h"
#include "dataplane/port/ethtool.h"
#include "dataplane/port/netlink.h"

static struct nlmsghdr *begin(const struct netdev *netdev, uint16_t type)
{
	struct nlmsghdr *request = netlink_begin(type, 0, sizeof(struct ifinfomsg));

	((struct ifinfomsg *)mnl_nlmsg_get_payload(request))->ifi_index = netdev->ifindex;
	return request;
}

static int read_kind(const struct nlattr *attribute, void *context)
{
	struct netdev_state *state = context;

	if (mnl_attr_get_type(attribute) == IFLA_INFO_KIND)
		strlcpy(state->kind, mnl_attr_get_str(attribute), sizeof state->kind);
	return MNL_CB_OK;
}

static int read_attribute(const struct nlattr *attribute, void *context)
{
	struct netdev_state *state = context;
	uint16_t type = mnl_attr_get_type(attribute);

	if (type == IFLA_IFNAME)
		strlcpy(state->name, mnl_attr_get_str(attribute), sizeof state->name);
	else if (type == IFLA_MTU)
		state->mtu = mnl_attr_get_u32(attribute);
	else if (type == IFLA_MAX_MTU)
		state->max_mtu = mnl_attr_get_u32(attribute);
	else if (type == IFLA_ADDRESS && state->ethernet)
		state->mac = mac_read(mnl_attr_get_payload(attribute));
	else if (type == IFLA_LINKINFO)
		mnl_attr_parse_nested(attribute, read_kind, state);
	return MNL_CB_OK;
}

static int read_link(const struct nlmsghdr *reply, void *context)
{
	const struct ifinfomsg *link = mnl_nlmsg_get_payload(reply);
	struct netdev_state *state = context;

	state->ethernet = link->ifi_type == ARPHRD_ETHER;
	state->up = link->ifi_flags & IFF_UP;
	state->carrier = link->ifi_flags & IFF_LOWER_UP;
	return mnl_attr_parse(reply, sizeof *link, read_attribute, state);
}

/* Asked for, since the kernel holds its announcements of carrier back for up to a second. */
static int refresh(struct netdev *netdev)
{
	struct nlmsghdr *request = begin(netdev, RTM_GETLINK);

	netdev->now.carrier = false;
	mnl_attr_put_u32(request, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
	return netlink_ask(request, read_link, &netdev->now);
}

static int set_up(const struct netdev *netdev, bool up)
{
	struct nlmsghdr *request = begin(netdev, RTM_SETLINK);
	struct ifinfomsg *link = mnl_nlmsg_get_payload(request);

	link->ifi_change = IFF_UP;
	link->ifi_flags = up ? IFF_UP : 0;
	return netlink_ask(request, NULL, NULL);
}

static int set_attribute(const struct netdev *netdev, uint16_t type, const void *value, size_t size)
{
	struct nlmsghdr *request = begin(netdev, RTM_SETLINK);

	mnl_attr_put(request, type, size, value);
	return netlink_ask(request, NULL, NULL);
}

static int set_mtu(const struct netdev *netdev, uint32_t mtu)
{
	return set_attribute(netdev, IFLA_MTU, &mtu, sizeof mtu);
}

/* Some NICs take an address only while down, and are left so. */
static int set_mac(const struct netdev *netdev, mac_t mac)
{
	uint8_t bytes[RTE_ETHER_ADDR_LEN];

	mac_write(bytes, mac);

	int error = set_attribute(netdev, IFLA_ADDRESS, bytes, sizeof bytes);

	if (error != EBUSY)
		return error;
	return set_up(netdev, false) ?: set_attribute(netdev, IFLA_ADDRESS, bytes, sizeof bytes);
}

bool netdev_fail(const struct netdev *netdev, int error, const char *what)
{
	chatter_forget();
	return fail(ERROR_SYSTEM, "device", "cannot %s %s: %s%s", what, netdev->now.name,
		    chatter_cause(error),
		    error == EPERM ? "; run as root, or with CAP_NET_ADMIN and CAP_NET_RAW" : "");
}

static bool check(const struct netdev *netdev, int error, const char *what)
{
	return !error || netdev_fail(netdev, error, what);
}

/* An abstract socket's name belongs to one network namespace, and dies with its process. */
static bool lock(struct netdev *netdev)
{
	struct sockaddr_un address = {.sun_family = AF_UNIX};
	int length = sprintf(address.sun_path + 1, "pewter/interface/%d", netdev->ifindex);

	netdev->lock = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (netdev->lock >= 0 && !bind(netdev->lock, (struct sockaddr *)&address,
				       offsetof(struct sockaddr_un, sun_path) + 1 + length))
		return true;
	if (errno != EADDRINUSE)
		return netdev_fail(netdev, errno, "lock");
	return fail(
		ERROR_CONFLICT, "device",
		"%s is in use by another port or another pewterd; stop that one, or name another device",
		netdev->now.name);
}

static int open_sender(struct netdev *netdev)
{
	struct sockaddr_ll address = {.sll_family = AF_PACKET, .sll_ifindex = netdev->ifindex};
	struct packet_mreq all = {.mr_ifindex = netdev->ifindex, .mr_type = PACKET_MR_PROMISC};
	int sender = netdev->sender = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);

	if (sender < 0 || bind(sender, (struct sockaddr *)&address, sizeof address) ||
	    setsockopt(sender, SOL_PACKET, PACKET_QDISC_BYPASS, &(int){1}, sizeof(int)) ||
	    setsockopt(sender, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &all, sizeof all))
		return errno;
	return 0;
}

static bool keep_linux_off(struct netdev *netdev)
{
	int error = silence_begin(&netdev->silence, netdev->ifindex);

	if (!error || error == EPERM)
		return check(netdev, error, "take over");
	netdev_fail(netdev, error, "keep Linux off");
	return fail(
		ERROR_SYSTEM, "device",
		"%s; run `modprobe -a sch_ingress cls_bpf`, and remove any tc filter of priority 1 from it",
		error_last()->text);
}

static bool raise_mtu(struct netdev *netdev, uint32_t mtu)
{
	uint32_t most = netdev->found.max_mtu ?: UINT16_MAX;
	uint32_t wanted = RTE_MIN(mtu + TAGS_SIZE, most);

	if (netdev->found.mtu >= wanted && wanted >= mtu)
		return true;
	/* An interface that stands on another may stop short of what it claims. */
	if (wanted >= mtu && (!set_mtu(netdev, wanted) || netdev->found.mtu >= mtu))
		return true;
	return !set_mtu(netdev, mtu) ||
	       fail(ERROR_SYSTEM, "mtu", "%s does not take an MTU of %u; lower `mtu`",
		    netdev->now.name, mtu);
}

static bool prepare(struct netdev *netdev, const struct device_request *request)
{
	if (!check(netdev, refresh(netdev), "read the state of"))
		return false;
	netdev->found = netdev->now;
	if (!netdev->now.ethernet)
		return fail(ERROR_INVALID, "device",
			    "%s is not an Ethernet interface; name one that is", request->device);
	if (!check(netdev, open_sender(netdev), "open") || !lock(netdev) ||
	    !keep_linux_off(netdev) || !raise_mtu(netdev, request->mtu))
		return false;
	netdev->offloads_stopped = ethtool_set_offloads(netdev->now.name, OFFLOADS_MERGING, false);
	return check(netdev, request->mac ? set_mac(netdev, request->mac) : 0, "set the MAC of") &&
	       check(netdev, set_up(netdev, true) ?: refresh(netdev), "bring up");
}

bool netdev_claim(struct port *port, const struct device_request *request)
{
	int ifindex = strlen(request->device) < IF_NAMESIZE ? if_nametoindex(request->device) : 0;

	if (!ifindex)
		return fail(
			ERROR_SYSTEM, "device",
			"there is no kernel interface \"%s\"; name one that `ip link` lists, a PCI address, or a DPDK device such as net_memif0",
			request->device);
	port->netdev = malloc(sizeof *port->netdev);
	if (!port->netdev)
		return fail(ERROR_LIMIT, NULL, "out of memory");
	*port->netdev = (struct netdev){
		.iface = request->iface, .ifindex = ifindex, .lock = -1, .sender = -1};
	return prepare(port->netdev, request);
}

static void restore(struct netdev *netdev)
{
	const struct netdev_state *found = &netdev->found, *now = &netdev->now;

	if (netdev->channels_found)
		ethtool_set_combined(now->name, netdev->channels_found);
	ethtool_set_offloads(now->name, netdev->offloads_stopped, true);
	if (now->mac != found->mac)
		set_mac(netdev, found->mac);
	if (now->mtu != found->mtu)
		set_mtu(netdev, found->mtu);
	if (now->mac != found->mac || !found->up)
		set_up(netdev, found->up);
	silence_end(&netdev->silence);
}

/* Linux unbinds a packet socket from an interface that goes. Its index may be in use again. */
bool netdev_is_gone(const struct netdev *netdev)
{
	struct sockaddr_ll address = {0};

	return !getsockname(netdev->sender, (struct sockaddr *)&address,
			    &(socklen_t){sizeof address}) &&
	       address.sll_ifindex != netdev->ifindex;
}

void netdev_release(struct netdev *netdev)
{
	if (netdev->silence.ifindex && !netdev_is_gone(netdev) && !refresh(netdev))
		restore(netdev);
	if (netdev->sender >= 0)
		close(netdev->sender);
	if (netdev->lock >= 0)
		close(netdev->lock);
	free(netdev);
}

void netdev_poll(struct port *port, struct link_state *link)
{
	struct netdev *netdev = port->netdev;

	refresh(netdev);
	link->up = netdev->now.carrier;
	if (link->up && !netdev->speed_known)
		netdev->speed = ethtool_speed(netdev->now.name);
	netdev->speed_known = link->up;
	link->speed = link->up ? netdev->speed : 0;
}
