#include "signaling/bgp/speaker.h"

#include <event2/event.h>

#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/bgp/listeners.h"
#include "signaling/bgp/liveness.h"
#include "signaling/bgp/session.h"
#include "signaling/bgp/table.h"
#include "signaling/bgp/vpls.h"
#include "signaling/bgp/vpn.h"
#include "signaling/signaling.h"

/* Settling and committing a slice take about as long again. */
enum { SLICE_NS = 4000000 };

struct bgp_config bgp_config = {.multipath = true};

static struct event *timer;
static bool is_woken;

bool bgp_configure(const struct bgp_config *config)
{
	if (config->as && router_id.family != FAMILY_IPV4)
		return fail(ERROR_CONFLICT, NULL, "BGP needs a router_id");
	if (config->multipath != bgp_config.multipath) {
		bgp_table_review(BGP_VPNV4);
		bgp_table_review(BGP_VPNV6);
	}
	if (!config->as != !bgp_config.as)
		vpns_reconsider();
	TXN_SET(bgp_config, *config);
	bgp_wake_at_commit();
	return true;
}

void bgp_wake(void)
{
	if (!timer || is_woken)
		return;
	is_woken = true;
	event_add(timer, &(struct timeval){0});
}

static void wake(void *subject UNUSED, uintptr_t detail UNUSED)
{
	bgp_wake();
}

void bgp_wake_at_commit(void)
{
	static uint64_t asked_in;

	if (asked_in == txn_number())
		return;
	TXN_SET(asked_in, txn_number());
	txn_at(TXN_ANNOUNCE, wake, NULL, 0);
}

uint64_t bgp_slice_end(void)
{
	return clock_ns() + SLICE_NS;
}

/* A removed peer stays until the sweep has taken the last of its paths. */
static void see_off_departed(void)
{
	struct link *next;

	for (struct link *link = bgp_departed_peers.first; link; link = next) {
		struct bgp_peer *peer = OWNER_OF(link, struct bgp_peer, departed);

		next = link->next;
		bgp_session_cease(peer, BGP_DECONFIGURED);
		if (*peer->running.key && !bgp_peer_find(&peer->address))
			bgp_listeners_set_key(&peer->address, "");
		*peer->running.key = '\0';
		if (peer->attribute_bytes)
			continue;
		txn_begin();
		list_remove(link);
		txn_free(peer);
		txn_end(true);
	}
}

static void work(evutil_socket_t none UNUSED, short what UNUSED, void *context UNUSED)
{
	is_woken = false;

	uint64_t due_ms = bgp_sooner(vpns_work(), bgp_tables_work());

	due_ms = bgp_sooner(due_ms, vpls_work());
	see_off_departed();
	due_ms = bgp_sooner(due_ms, bgp_listeners_tend());

	uint64_t end_ns = bgp_slice_end();

	index_for_each(peer, &bgp_peers, struct bgp_peer)
		due_ms = bgp_sooner(due_ms, bgp_session_tend(peer, end_ns));
	if (is_woken || due_ms == BGP_NEVER)
		return;

	uint64_t wait_ms = due_ms - bgp_sooner(due_ms, clock_ms());

	event_add(timer, &(struct timeval){wait_ms / 1000, wait_ms % 1000 * 1000});
}

bool bgp_start(void)
{
	timer = evtimer_new(signaling_loop, work, NULL);
	if (!timer)
		return fail(ERROR_LIMIT, NULL, "out of memory");
	bgp_liveness_start();
	bgp_wake();
	vpls_start();
	return vpns_start();
}

void bgp_stop(void)
{
	if (!timer)
		return;
	see_off_departed();
	index_for_each(peer, &bgp_peers, struct bgp_peer)
		bgp_session_cease(peer, BGP_SHUTDOWN);
	bgp_listeners_close();
	event_free(timer);
	timer = NULL;
}
