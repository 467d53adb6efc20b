#include "mgmt/machine/host_use.h"

#include <arpa/inet.h>
#include <errno.h>
#include <net/if.h>
#include <string.h>

#include "dataplane/port/netlink.h"
#include "dataplane/port/nic.h"
#include "dataplane/port/sysfs.h"

#define NET_FOLDERS PCI_DEVICE "/{,virtfn*/}{,virtio*/}net"

struct search {
	unsigned ifindex;
	struct text found;
};

static const struct nlattr *attribute_of(const struct nlmsghdr *reply, size_t header_size,
					 uint16_t type)
{
	const struct nlattr *attribute;

	mnl_attr_for_each(attribute, reply, header_size)
		if (mnl_attr_get_type(attribute) == type)
			return attribute;
	return NULL;
}

/* No attribute is the address of all zeros. */
static void note(struct search *search, const char *what, int family, const struct nlattr *address,
		 unsigned length)
{
	struct in6_addr bytes = {0};
	char text[INET6_ADDRSTRLEN];

	if (search->found.s[0] || (family != AF_INET && family != AF_INET6))
		return;
	if (address)
		memcpy(&bytes, mnl_attr_get_payload(address), mnl_attr_get_payload_len(address));
	if (family == AF_INET || !IN6_IS_ADDR_LINKLOCAL(&bytes))
		search->found = text_of("%s %s/%u", what,
					inet_ntop(family, &bytes, text, sizeof text), length);
}

static int on_address(const struct nlmsghdr *reply, void *context)
{
	const struct ifaddrmsg *address = mnl_nlmsg_get_payload(reply);
	struct search *search = context;

	if (address->ifa_index == search->ifindex)
		note(search, "address", address->ifa_family,
		     attribute_of(reply, sizeof *address, IFA_LOCAL)
			     ?: attribute_of(reply, sizeof *address, IFA_ADDRESS),
		     address->ifa_prefixlen);
	return MNL_CB_OK;
}

static bool leaves_by(const struct nlmsghdr *route, unsigned ifindex)
{
	const struct nlattr *one = attribute_of(route, sizeof(struct rtmsg), RTA_OIF);
	const struct nlattr *several = attribute_of(route, sizeof(struct rtmsg), RTA_MULTIPATH);

	if (!several)
		return one && mnl_attr_get_u32(one) == ifindex;

	const char *end = (char *)mnl_attr_get_payload(several) + mnl_attr_get_payload_len(several);

	for (const struct rtnexthop *hop = mnl_attr_get_payload(several); (const char *)hop < end;
	     hop = RTNH_NEXT(hop))
		if ((unsigned)hop->rtnh_ifindex == ifindex)
			return true;
	return false;
}

/* An unnumbered link carries addresses that are on another interface. */
static int on_route(const struct nlmsghdr *reply, void *context)
{
	const struct rtmsg *route = mnl_nlmsg_get_payload(reply);
	struct search *search = context;

	if (route->rtm_type == RTN_UNICAST && leaves_by(reply, search->ifindex))
		note(search, "route to", route->rtm_family,
		     attribute_of(reply, sizeof *route, RTA_DST), route->rtm_dst_len);
	return MNL_CB_OK;
}

/* Each path ends with `prefix` and an interface's name. */
static bool spares_all(glob_t paths, const char *prefix)
{
	bool ok = true;

	for (size_t i = 0; ok && i < paths.gl_pathc; i++)
		ok = host_spares_interface(basename(paths.gl_pathv[i]) + strlen(prefix));
	globfree(&paths);
	return ok;
}

bool host_spares_interface(const char *name)
{
	struct search search = {.ifindex = if_nametoindex(name)};
	int error = search.ifindex ? 0 : ENODEV;

	error = error
			?: netlink_ask(
				   netlink_begin(RTM_GETADDR, NLM_F_DUMP, sizeof(struct ifaddrmsg)),
				   on_address, &search);
	error = error
			?: netlink_ask(
				   netlink_begin(RTM_GETROUTE, NLM_F_DUMP, sizeof(struct rtmsg)),
				   on_route, &search);
	if (error)
		return fail(ERROR_SYSTEM, NULL, "the addresses of %s cannot be read: %s", name,
			    strerror(error));
	if (search.found.s[0])
		return fail(ERROR_CONFLICT, NULL, "%s has the host's %s", name, search.found.s);
	return spares_all(sysfs_glob("class/net/%s/upper_*", name), "upper_");
}

/* sysfs shows only this namespace's interfaces, but keeps the folder for the others. */
static bool hides_interface(const char *folder)
{
	glob_t inside = sysfs_glob("%s/*", folder + strlen("/sys/"));
	bool is_empty = inside.gl_pathc == 0;

	globfree(&inside);
	return is_empty;
}

bool host_spares_nic(const char *address)
{
	glob_t folders = sysfs_glob(NET_FOLDERS, address);
	bool hides = false;

	for (size_t i = 0; i < folders.gl_pathc; i++)
		hides |= hides_interface(folders.gl_pathv[i]);
	globfree(&folders);
	if (hides)
		return fail(ERROR_CONFLICT, NULL,
			    "it has an interface in another network namespace");
	return spares_all(sysfs_glob(NET_FOLDERS "/*", address), "");
}
