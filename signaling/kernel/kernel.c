#include "signaling/kernel/kernel.h"

#include <bsd/string.h>
#include <net/if.h>
#include <stdlib.h>

#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/kernel/addresses.h"
#include "signaling/kernel/follow.h"
#include "signaling/kernel/given.h"
#include "signaling/kernel/learned.h"
#include "signaling/kernel/leftovers.h"
#include "signaling/signaling.h"

enum { SLICE_MS = 10 };

static struct event *matching, *ticking;
static bool unmatched; /* the taps are behind the model, so routes must wait */
static struct watch on_ifaces;

static const char *netns_name_of(const struct rib *rib)
{
	return rib == &global_rib ? "" : vrf_of_rib(rib)->config.netns;
}

/* A customer must never reach pewterd's own namespace. */
static bool wants_tap(const struct iface *iface)
{
	return *iface->config.host_tap && (iface->rib == &global_rib || *netns_name_of(iface->rib));
}

static bool work(struct netns *netns)
{
	bool more = follower_work(netns->follower);

	if (unmatched)
		return true;
	more |= learned_work(netns->learned);
	return given_work(netns->given) || more;
}

static void on_work(evutil_socket_t none UNUSED, short what UNUSED, void *netns)
{
	if (work(netns))
		netns_wake(netns);
}

static void close_netns(struct netns *netns)
{
	bool was_ours = netns->given;

	if (netns->follower)
		follower_destroy(netns->follower);
	if (netns->given)
		given_destroy(netns->given);
	netns->given = NULL;
	if (netns->learned)
		learned_destroy(netns->learned);
	netns->follower = NULL;
	netns->learned = NULL;
	links_destroy(netns);
	if (was_ours)
		leftovers_remove(netns);
	netns->router_id = (struct address){0};
	netns_close(netns);
	event_del(netns->work);
}

/* The spare tap comes first: whoever holds its name has the namespace. */
static bool open_netns(struct netns *netns)
{
	struct tap_link *spare;

	if (!netns_open(netns) || !(spare = link_create(netns, SPARE_TAP, SPARE_TAP_NAME)) ||
	    !link_update(spare, NULL))
		return false;
	*netns->trouble = 0;
	loopback_raise(netns);
	leftovers_remove(netns);
	return (netns->learned = learned_create(netns)) &&
	       (netns->follower = follower_create(netns)) && (netns->given = given_create(netns));
}

static void destroy_netns(struct netns *netns)
{
	close_netns(netns);
	index_unlink(&namespaces, netns);
	event_free(netns->work);
	free(netns);
}

static struct netns *create_netns(const struct rib *rib)
{
	struct netns *netns = malloc(sizeof *netns);

	if (!netns)
		return NULL;
	*netns = (struct netns){.rib = rib->fib.id, .fd = -1};
	strlcpy(netns->name, netns_name_of(rib), sizeof netns->name);
	links_init(netns);
	if (!(netns->work = evtimer_new(signaling_loop, on_work, netns))) {
		free(netns);
		return NULL;
	}
	index_link(&namespaces, netns);
	return netns;
}

/* NULL unless it is open. */
static struct netns *netns_for(const struct rib *rib)
{
	struct netns *netns = netns_find(rib->fib.id) ?: create_netns(rib);

	if (!netns || netns->failed)
		return NULL;
	if (netns->requests || open_netns(netns))
		return netns;
	trouble_note(netns->trouble);
	netns->failed = true;
	close_netns(netns);
	return NULL;
}

static bool is_wanted(const struct netns *netns)
{
	const struct rib *rib = rib_find(netns->rib);

	if (!rib || strcmp(netns->name, netns_name_of(rib)) != 0)
		return false;
	if (rib == &global_rib) {
		index_for_each(iface, &ifaces, struct iface)
			if (iface->rib == rib && wants_tap(iface))
				return true;
		return false;
	}
	index_for_each(member, &vrf_of_rib(rib)->interfaces, struct vrf_interface)
		if (wants_tap(member->iface))
			return true;
	return false;
}

static bool link_is_wanted(const struct tap_link *link)
{
	const struct iface *iface = iface_find(link->tap.ifindex);

	return link->tap.ifindex == SPARE_TAP ||
	       (iface && iface->rib && iface->rib->fib.id == link->netns->rib &&
		!strcmp(iface->config.host_tap, link->name));
}

/* Before any tap is made, since it may take the name of one that goes. False if time ran out. */
static bool prune(uint64_t until_ms)
{
	index_for_each(netns, &namespaces, struct netns) {
		if (clock_ms() > until_ms && !is_wanted(netns))
			return false;
		if (!is_wanted(netns)) {
			destroy_netns(netns);
			continue;
		}
		index_for_each(link, &netns->links, struct tap_link) {
			if (link_is_wanted(link))
				continue;
			if (clock_ms() > until_ms)
				return false;
			link_destroy(link);
			follower_resync(netns->follower);
			given_review(netns->given);
		}
	}
	return true;
}

/* True if there was work to do. */
static bool match_link(struct tap_link *link, const struct iface *iface)
{
	static uint64_t editions;
	bool changed = !link_is_current(link, iface) || (link->retry_due && link->in_doubt);
	uint32_t host_ifindex = link->host_ifindex;

	if (!changed && !link->retry_due)
		return false;
	if (link_update(link, iface))
		*link->trouble = 0;
	else
		trouble_note(link->trouble);
	/* A lasting fault must not cost a pass over all routes each second. */
	if (changed || !*link->trouble || link->host_ifindex != host_ifindex) {
		link->edition = ++editions;
		follower_resync(link->netns->follower);
		given_review(link->netns->given);
	}
	return true;
}

static bool match_iface(const struct iface *iface)
{
	struct netns *netns = netns_for(iface->rib);

	if (!netns)
		return false;

	struct tap_link *link =
		link_find(netns, iface->ifindex)
			?: link_create(netns, iface->ifindex, iface->config.host_tap);

	return link && match_link(link, iface);
}

static void match_netns(struct netns *netns)
{
	match_link(link_find(netns, SPARE_TAP), NULL);
	if (netns->rib == RIB_GLOBAL_ID &&
	    (netns->router_id_in_doubt || address_order(&netns->router_id, &router_id)) &&
	    !router_id_update(netns))
		trouble_note(netns->trouble);
}

static struct tap_link *link_of(const struct iface *iface)
{
	const struct netns *netns = wants_tap(iface) ? netns_find(iface->rib->fib.id) : NULL;

	return netns ? link_find(netns, iface->ifindex) : NULL;
}

static void publish_presence(struct rib *rib)
{
	bool has_taps = host_tap_find(rib->fib.id, SPARE_TAP);

	if (rib->fib.has_host_taps != has_taps)
		txn_publish32(&rib->fib.has_host_taps, has_taps);
}

static void tell_model(void)
{
	txn_begin();
	index_for_each(iface, &ifaces, struct iface) {
		const struct tap_link *link = link_of(iface);
		uint32_t host_ifindex = link ? link->host_ifindex : 0;

		if (iface->host_ifindex != host_ifindex) {
			TXN_SET(iface->host_ifindex, host_ifindex);
			watchers_notify(&iface->watchers);
		}
	}
	publish_presence(&global_rib);
	index_for_each(vrf, &vrfs, struct vrf)
		publish_presence(&vrf->rib);
	txn_end(true);
}

/* Makes Linux match the model. False if time ran out. */
static bool match(uint64_t until_ms)
{
	if (!prune(until_ms))
		return false;
	index_for_each(iface, &ifaces, struct iface)
		if (wants_tap(iface) && match_iface(iface) && clock_ms() > until_ms)
			return false;
	index_for_each(netns, &namespaces, struct netns)
		if (netns->requests)
			match_netns(netns);
	tell_model();
	return true;
}

static void match_soon(void)
{
	unmatched = true;
	event_add(matching, &(struct timeval){0});
}

static void on_match(evutil_socket_t none UNUSED, short what UNUSED, void *context UNUSED)
{
	unmatched = false;
	if (!match(clock_ms() + SLICE_MS))
		match_soon();
}

/* Repairs wait for this, so a fight with another program over a tap costs little. */
static bool tick_netns(struct netns *netns)
{
	if (netns_is_lost(netns))
		close_netns(netns);

	bool in_doubt = !netns->requests || (netns->router_id_in_doubt && !*netns->name);

	netns->failed = false;
	index_for_each(link, &netns->links, struct tap_link) {
		link->retry_due = *link->trouble;
		in_doubt |= link->in_doubt || link->retry_due;
		if (link->in_doubt)
			link->digest = 0;
	}
	if (netns->requests) {
		follower_tick(netns->follower);
		learned_retry(netns->learned);
		given_retry(netns->given);
	}
	return in_doubt;
}

static void on_tick(evutil_socket_t none UNUSED, short what UNUSED, void *context UNUSED)
{
	index_for_each(netns, &namespaces, struct netns)
		if (tick_netns(netns))
			match_soon();
}

static bool note_iface_change(struct task *task UNUSED)
{
	match_soon();
	return true;
}

static bool note_route_change(struct destination *destination)
{
	const struct netns *netns = netns_find(destination->rib->fib.id);

	if (netns && netns->given)
		given_note(netns->given, destination);
	return true;
}

struct tap_report kernel_tap_report(const struct iface *iface)
{
	const struct tap_link *link = link_of(iface);

	if (link)
		return (struct tap_report){*link->trouble ? link->trouble : NULL,
					   link->tap.to_linux, link->tap.from_linux};
	if (!wants_tap(iface))
		return (struct tap_report){
			*iface->config.host_tap ? "its VRF names no network namespace" : NULL};

	const struct netns *netns = netns_find(iface->rib->fib.id);

	return (struct tap_report){netns && !netns->requests ? netns->trouble : "it is being made"};
}

/* The file may have had taps when pewterd was killed. */
static void tidy_own_namespace(void)
{
	struct netns own = {0};

	if (!if_nametoindex(SPARE_TAP_NAME) && netns_open(&own)) {
		leftovers_remove(&own);
		netns_close(&own);
	}
}

static bool check_own_taps(void)
{
	index_for_each(iface, &ifaces, struct iface)
		if (iface->rib == &global_rib && wants_tap(iface) && !iface->host_ifindex)
			return fail(ERROR_SYSTEM, "host_tap", "interface \"%s\": %s", iface->name,
				    kernel_tap_report(iface).trouble);
	return true;
}

bool kernel_start(void)
{
	static struct rib_listener listener = {note_route_change};
	static struct task iface_changed = {note_iface_change};

	matching = evtimer_new(signaling_loop, on_match, NULL);
	ticking = event_new(signaling_loop, -1, EV_PERSIST, on_tick, NULL);
	if (!matching || !ticking || event_add(ticking, &(struct timeval){.tv_sec = 1}))
		return fail(ERROR_LIMIT, NULL, "out of memory");
	rib_listen(&listener);
	txn_begin();
	watch_start(&on_ifaces, &all_iface_watchers, &iface_changed);
	txn_end(true);
	tidy_own_namespace();
	match(UINT64_MAX);
	index_for_each(netns, &namespaces, struct netns)
		while (netns->requests && given_work(netns->given))
			continue;
	return check_own_taps();
}

void kernel_stop(void)
{
	host_taps_drain();
	txn_begin();
	watch_stop(&on_ifaces);
	txn_end(true);
	index_for_each(netns, &namespaces, struct netns)
		destroy_netns(netns);
	if (matching)
		event_free(matching);
	if (ticking)
		event_free(ticking);
	matching = ticking = NULL;
}
