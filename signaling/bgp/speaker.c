#include "signaling/bgp/speaker.h"

#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/alarm.h"
#include "signaling/bgp/listeners.h"
#include "signaling/bgp/liveness.h"
#include "signaling/bgp/session.h"
#include "signaling/bgp/sweep.h"
#include "signaling/bgp/vpls.h"
#include "signaling/bgp/vpn.h"

/* Settling and committing a slice take about as long again. */
enum { SLICE_NS = 4000000 };

struct bgp_config bgp_config = {.multipath = true};

static void work(void);
static struct alarm rounds = {work};

bool bgp_configure(const struct bgp_config *config)
{
	if (config->as && router_id.family != FAMILY_IPV4)
		return fail(ERROR_CONFLICT, NULL, "BGP needs a router_id");
	if (config->as == AS_TRANS)
		return fail(ERROR_INVALID, "as", "AS %d only stands for others (RFC 6793)",
			    AS_TRANS);
	if (config->multipath != bgp_config.multipath) {
		bgp_table_review(BGP_VPNV4);
		bgp_table_review(BGP_VPNV6);
	}
	if (config->as != bgp_config.as)
		vpns_reconsider();
	TXN_SET(bgp_config, *config);
	bgp_wake_at_commit();
	return true;
}

void bgp_wake(void)
{
	alarm_wake(&rounds);
}

void bgp_wake_at_commit(void)
{
	alarm_wake_at_commit(&rounds);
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

static void work(void)
{
	uint64_t due_ms = bgp_sooner(vpns_work(), bgp_tables_work());

	due_ms = bgp_sooner(due_ms, vpls_work());
	see_off_departed();
	due_ms = bgp_sooner(due_ms, bgp_listeners_tend());

	uint64_t end_ns = bgp_slice_end();

	index_for_each(peer, &bgp_peers, struct bgp_peer)
		due_ms = bgp_sooner(due_ms, bgp_session_tend(peer, end_ns));
	if (due_ms != BGP_NEVER)
		alarm_set(&rounds, due_ms);
}

bool bgp_start(void)
{
	bgp_liveness_start();
	vpls_start();
	return alarm_start(&rounds) && vpns_start();
}

void bgp_stop(void)
{
	if (!rounds.timer)
		return;
	see_off_departed();
	index_for_each(peer, &bgp_peers, struct bgp_peer)
		bgp_session_cease(peer, BGP_SHUTDOWN);
	bgp_listeners_close();
	alarm_stop(&rounds);
}
