#include "signaling/kernel/netns.h"

#include <bsd/string.h>
#include <errno.h>
#include <event2/event.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log.h"

#define NAMED_FOLDER "/run/netns/"
#define HOME_PATH "/proc/thread-self/ns/net"

struct netns_path {
	char s[sizeof NAMED_FOLDER + NETNS_NAME_SIZE];
};

static int netns_order(const void *item, const void *key)
{
	return ORDER(((const struct netns *)item)->rib, ((const struct netns *)key)->rib);
}

struct index namespaces = INDEX_OF(struct netns, node, netns_order);

static int home = -1;

struct netns *netns_find(uint32_t rib)
{
	return index_find(&namespaces, &(struct netns){.rib = rib});
}

static struct netns_path path_of(const struct netns *netns)
{
	struct netns_path path;

	snprintf(path.s, sizeof path.s, NAMED_FOLDER "%s", netns->name);
	return path;
}

static bool is_at(int fd, const char *path)
{
	struct stat held, named;

	return !fstat(fd, &held) && !stat(path, &named) && held.st_ino == named.st_ino &&
	       held.st_dev == named.st_dev;
}

static bool refused(const struct netns *netns, const char *what)
{
	return fail(ERROR_SYSTEM, "netns", "cannot %s network namespace \"%s\": %s%s", what,
		    netns->name, strerror(errno),
		    errno == ENOENT  ? "; make it with `ip netns add`"
		    : errno == EPERM ? "; restart pewterd, with CAP_SYS_ADMIN"
				     : "");
}

static bool open_named(struct netns *netns)
{
	if (home < 0 && (home = open(HOME_PATH, O_RDONLY | O_CLOEXEC)) < 0)
		return refused(netns, "find the way back from");
	if ((netns->fd = open(path_of(netns).s, O_RDONLY | O_CLOEXEC)) < 0)
		return refused(netns, "open");
	return !is_at(netns->fd, HOME_PATH) ||
	       fail(ERROR_CONFLICT, "netns",
		    "network namespace \"%s\" is pewterd's own, so a VRF cannot have it",
		    netns->name);
}

bool netns_open(struct netns *netns)
{
	netns->fd = -1;
	if ((!*netns->name || open_named(netns)) && (netns->requests = netns_socket(netns, 0, 0)))
		return true;
	netns_close(netns);
	return false;
}

void netns_close(struct netns *netns)
{
	if (netns->requests)
		mnl_socket_close(netns->requests);
	if (netns->fd >= 0)
		close(netns->fd);
	netns->requests = NULL;
	netns->fd = -1;
}

bool netns_is_lost(const struct netns *netns)
{
	return netns->fd >= 0 && !is_at(netns->fd, path_of(netns).s);
}

bool netns_enter(const struct netns *netns)
{
	/* Staying at home first shows that the way back will be allowed. */
	return netns->fd < 0 || (!setns(home, CLONE_NEWNET) && !setns(netns->fd, CLONE_NEWNET)) ||
	       refused(netns, "enter");
}

void netns_leave(const struct netns *netns)
{
	/* Only a shortage of memory is left to fail it, and no other work may be done in here. */
	while (netns->fd >= 0 && setns(home, CLONE_NEWNET) && errno == ENOMEM)
		sched_yield();
}

struct mnl_socket *netns_socket(const struct netns *netns, int flags, unsigned groups)
{
	if (!netns_enter(netns))
		return NULL;

	struct mnl_socket *made = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC | flags);
	int error = made && !mnl_socket_bind(made, groups, MNL_SOCKET_AUTOPID) ? 0 : errno;

	netns_leave(netns);
	if (made && !error) {
		/* Lets the kernel filter dumps. Where it cannot, their readers do. */
		mnl_socket_setsockopt(made, NETLINK_GET_STRICT_CHK, &(int){1}, sizeof(int));
		return made;
	}
	if (made)
		mnl_socket_close(made);
	return fail_null(ERROR_SYSTEM, NULL, "cannot open a netlink socket: %s", strerror(error));
}

void netns_wake(struct netns *netns)
{
	if (!event_pending(netns->work, EV_TIMEOUT, NULL))
		event_add(netns->work, &(struct timeval){0});
}

void trouble_note(char trouble[TROUBLE_SIZE])
{
	if (strncmp(trouble, error_last()->text, TROUBLE_SIZE - 1) != 0)
		log_warning("%s", error_last()->text);
	strlcpy(trouble, error_last()->text, TROUBLE_SIZE);
}
