#include "signaling/kernel/follow.h"

#include <errno.h>
#include <stdalign.h>
#include <stdlib.h>

#include "base/log.h"
#include "signaling/kernel/given.h"
#include "signaling/kernel/learned.h"
#include "signaling/kernel/link.h"
#include "signaling/signaling.h"

enum { DATAGRAM_ROOM = 32768, NEWS_ROOM = 96 << 10, DUMP_READS = 2, SOCKET_BUFFER = 8 << 20 };

#define GROUPS                                                                                     \
	(RTMGRP_LINK | RTMGRP_IPV4_IFADDR | RTMGRP_IPV6_IFADDR | RTMGRP_IPV4_ROUTE |               \
	 RTMGRP_IPV6_ROUTE | 1U << (RTNLGRP_NEXTHOP - 1))

/* The request for objects also waits until the change that caused the dump is complete. */
enum stage { IDLE, OBJECTS, IPV4_ROUTES, IPV6_ROUTES, STAGES };

struct follower {
	struct netns *netns;
	struct mnl_socket *news, *dumps;
	struct event *readable;
	enum stage stage;
	uint32_t sequence; /* of the stage's request */
	bool disturbed;    /* something was removed during the dump */
	bool is_repeat;    /* its only cause is that the one before was disturbed */
	bool wants_dump, wants_repeat;
	bool failed, owes_repeat; /* these become wants at the next tick */
	bool missed_news;
	struct prefix last_prefix; /* of the route that was dumped last */
	uint32_t last_metric;
	char trouble[TROUBLE_SIZE];
};

/* mnl_nlmsg_ok() takes a length of 2^31 or more for a negative one. */
static bool is_whole(const struct nlmsghdr *message, int left)
{
	return mnl_nlmsg_ok(message, left) && message->nlmsg_len <= (unsigned)left &&
	       netlink_has_header(message);
}

#define messages_for_each(message, bytes, size)                                                    \
	for (const struct nlmsghdr *message = (const void *)(bytes); is_whole(message, size);      \
	     message = mnl_nlmsg_next(message, &(size)))

void follower_resync(struct follower *follower)
{
	follower->wants_dump = true;
	netns_wake(follower->netns);
}

void follower_tick(struct follower *follower)
{
	follower->wants_dump |= follower->failed;
	follower->wants_repeat |= follower->owes_repeat;
	if (follower->failed || follower->owes_repeat)
		netns_wake(follower->netns);
}

static void note_left_out(struct follower *follower)
{
	fail(ERROR_LIMIT, NULL, "Linux has more routes than pewter can follow; some are left out");
	trouble_note(follower->trouble);
}

/* A dump lists twins together, and Linux tells with NLM_F_EXCL of a route that has none. */
static bool is_twin(struct follower *follower, const struct kernel_route *route, uint16_t flags)
{
	if (route->prefix.address.family != FAMILY_IPV4)
		return false;
	if (!(flags & NLM_F_MULTI))
		return !(flags & (NLM_F_EXCL | NLM_F_REPLACE));

	bool same = route->metric == follower->last_metric &&
		    !memcmp(&route->prefix, &follower->last_prefix, sizeof route->prefix);

	follower->last_prefix = route->prefix;
	follower->last_metric = route->metric;
	return same;
}

static void hear_route(struct follower *follower, const struct nlmsghdr *message)
{
	struct netns *netns = follower->netns;
	bool added = message->nlmsg_type == RTM_NEWROUTE;
	bool replaces = message->nlmsg_flags & NLM_F_REPLACE;
	struct kernel_route route;

	if (!kernel_route_read(message, &route))
		return;
	follower->disturbed |= !added && route.prefix.address.family == FAMILY_IPV6;
	/* The news of an IPv6 rival lists pewter's hops as its own, so it must be read again. */
	if (added != kernel_route_is_given(&route) &&
	    message->nlmsg_pid != mnl_socket_get_portid(netns->requests))
		follower->wants_dump |= given_dispute(netns->given, &route);
	if (!added)
		learned_remove(netns->learned, &route);
	else if (!learned_add(netns->learned, &route, replaces))
		note_left_out(follower);
	if (added && is_twin(follower, &route, message->nlmsg_flags))
		learned_note_twins(netns->learned, &route.prefix);
	else if (!added || replaces)
		follower->wants_dump |= learned_has_twins(netns->learned, &route.prefix);
}

static void hear_object(struct follower *follower, const struct nlmsghdr *message)
{
	struct kernel_object object;

	if (!kernel_object_read(message, &object))
		return;
	if (message->nlmsg_type == RTM_DELNEXTHOP)
		learned_remove_object(follower->netns->learned, object.id);
	else if (!learned_add_object(follower->netns->learned, &object))
		note_left_out(follower);
}

static void hear_link(struct follower *follower, uint32_t host_ifindex)
{
	struct tap_link *link = link_find_by_host(follower->netns, host_ifindex);

	if (link)
		link->in_doubt = follower->wants_dump = true;
}

/* Routes that have it as their source go with an address, whichever interface had it. */
static void hear_address_removal(struct follower *follower, const struct ifaddrmsg *header)
{
	hear_link(follower, header->ifa_index);
	if (header->ifa_family == AF_INET)
		follower->netns->router_id_in_doubt = follower->wants_dump = true;
}

static void hear(struct follower *follower, const struct nlmsghdr *message)
{
	const void *header = mnl_nlmsg_get_payload(message);

	switch (message->nlmsg_type) {
	case RTM_NEWROUTE:
	case RTM_DELROUTE:
		return hear_route(follower, message);
	case RTM_NEWNEXTHOP:
	case RTM_DELNEXTHOP:
		return hear_object(follower, message);
	case RTM_NEWLINK:
	case RTM_DELLINK:
		return hear_link(follower, ((const struct ifinfomsg *)header)->ifi_index);
	case RTM_DELADDR:
		return hear_address_removal(follower, header);
	default:
		return;
	}
}

static void note_overrun(struct follower *follower)
{
	struct netns *netns = follower->netns;

	netns->overruns++;
	log_info("Linux changed its routes%s%s faster than pewter heard; reading them all again",
		 *netns->name ? " in network namespace " : "", netns->name);
	follower->wants_dump = follower->disturbed = netns->router_id_in_doubt = true;
	index_for_each(link, &netns->links, struct tap_link)
		link->in_doubt = true;
	follower->missed_news = true;
}

/* Returns how many bytes it read, and sets `drained` if there are no more. */
static int read_news(struct follower *follower, uint8_t news[NEWS_ROOM], bool *drained)
{
	int size = 0;

	for (*drained = false; !*drained && NEWS_ROOM - size >= DATAGRAM_ROOM;) {
		ssize_t got = mnl_socket_recvfrom(follower->news, news + size, NEWS_ROOM - size);

		if (got > 0)
			size += NLMSG_ALIGN(got);
		else if (errno == ENOBUFS || errno == ENOSPC)
			note_overrun(follower);
		else
			*drained = true;
	}
	return size;
}

static void give_up_dump(struct follower *follower)
{
	fail(ERROR_SYSTEM, NULL, "cannot read Linux's routes: %s", strerror(errno));
	trouble_note(follower->trouble);
	follower->stage = IDLE;
	follower->failed = true;
}

/* Two dumps settle it even if both are disturbed, as all are while a full table changes. */
static void end_dump(struct follower *follower)
{
	follower->netns->readings++;
	learned_end_dump(follower->netns->learned, follower->disturbed);
	follower->owes_repeat = follower->disturbed && !follower->is_repeat;
	follower->stage = IDLE;
	/* Not before, since only now is it known which routes have rivals. */
	if (follower->missed_news && !follower->wants_dump) {
		follower->missed_news = false;
		given_doubt_all(follower->netns->given);
	}
}

static void next_stage(struct follower *follower)
{
	if (++follower->stage == STAGES)
		return end_dump(follower);

	struct nlmsghdr *request =
		follower->stage == OBJECTS
			? kernel_objects_request()
			: kernel_routes_request(
				  follower->stage == IPV4_ROUTES ? FAMILY_IPV4 : FAMILY_IPV6, 0);

	follower->sequence = request->nlmsg_seq;
	if (mnl_socket_sendto(follower->dumps, request, request->nlmsg_len) < 0)
		give_up_dump(follower);
}

/* A kernel may lack objects, IPv6, or a main table that nothing has been put in. */
static void end_stage(struct follower *follower, const struct nlmsghdr *message)
{
	errno = -*(const int *)mnl_nlmsg_get_payload(message);
	if (errno && errno != EOPNOTSUPP && errno != EAFNOSUPPORT && errno != ENOENT)
		give_up_dump(follower);
	else
		next_stage(follower);
}

static void read_dump(struct follower *follower)
{
	static alignas(struct nlmsghdr) uint8_t bytes[DATAGRAM_ROOM];
	int size = mnl_socket_recvfrom(follower->dumps, bytes, sizeof bytes);

	if (size < 0 && errno != EAGAIN)
		return give_up_dump(follower);
	messages_for_each(message, bytes, size) {
		/* The end of a dump that was given up must not pass for this one's. */
		if (message->nlmsg_seq != follower->sequence)
			continue;
		follower->disturbed |= message->nlmsg_flags & NLM_F_DUMP_INTR;
		if (message->nlmsg_type == NLMSG_DONE || message->nlmsg_type == NLMSG_ERROR)
			return end_stage(follower, message);
		hear(follower, message);
	}
}

static void begin_dump(struct follower *follower)
{
	follower->is_repeat = !follower->wants_dump;
	follower->last_prefix = (struct prefix){0};
	follower->wants_dump = follower->wants_repeat = false;
	follower->failed = follower->owes_repeat = follower->disturbed = false;
	learned_begin_dump(follower->netns->learned);
	next_stage(follower);
}

/* Linux prepares each part of a dump when the one before is read. So news are read before the dump
 * and applied after it, and no part can undo news that are later than itself. */
bool follower_work(struct follower *follower)
{
	static alignas(struct nlmsghdr) uint8_t news[NEWS_ROOM];
	bool drained;
	int size = read_news(follower, news, &drained);

	for (unsigned i = 0; i < DUMP_READS && follower->stage != IDLE; i++)
		read_dump(follower);
	messages_for_each(message, news, size)
		hear(follower, message);
	/* After an overrun Linux tells nothing more until all that was queued has been read. */
	if ((follower->wants_dump || follower->wants_repeat) && follower->stage == IDLE && drained)
		begin_dump(follower);
	return !drained || follower->stage != IDLE;
}

static void on_news(evutil_socket_t fd UNUSED, short what UNUSED, void *netns)
{
	netns_wake(netns);
}

static bool listen_to_kernel(struct follower *follower)
{
	int fd = mnl_socket_get_fd(follower->news), size = SOCKET_BUFFER;

	if (setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof size))
		setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof size);
	follower->readable =
		event_new(signaling_loop, fd, EV_READ | EV_PERSIST, on_news, follower->netns);
	return (follower->readable && !event_add(follower->readable, NULL)) ||
	       fail(ERROR_LIMIT, NULL, "out of memory");
}

struct follower *follower_create(struct netns *netns)
{
	struct follower *follower = malloc(sizeof *follower);

	if (!follower)
		return fail_null(ERROR_LIMIT, NULL, "out of memory");
	*follower = (struct follower){netns, .wants_dump = true};
	if ((follower->news = netns_socket(netns, SOCK_NONBLOCK, GROUPS)) &&
	    (follower->dumps = netns_socket(netns, SOCK_NONBLOCK, 0)) && listen_to_kernel(follower))
		return follower;
	follower_destroy(follower);
	return NULL;
}

void follower_destroy(struct follower *follower)
{
	if (follower->readable)
		event_free(follower->readable);
	if (follower->news)
		mnl_socket_close(follower->news);
	if (follower->dumps)
		mnl_socket_close(follower->dumps);
	free(follower);
}
