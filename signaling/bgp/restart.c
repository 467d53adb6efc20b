#include "signaling/bgp/restart.h"

#include "base/clock.h"
#include "signaling/bgp/speaker.h"
#include "signaling/bgp/sweep.h"

/* How long a peer that is back has to send its End-of-RIB. */
enum { STALE_MS = 360 * 1000 };

static void keep_from(struct bgp_peer *peer, enum bgp_family_id family, uint32_t session)
{
	struct bgp_exchange *exchange = &peer->exchanges[family];

	if (exchange->kept_from >= session)
		return;
	exchange->kept_from = session;
	if (exchange->received)
		bgp_table_sweep(family);
}

bool bgp_restart_is_expected(const struct bgp_peer *peer)
{
	return peer->running.graceful_restart && (peer->open.restart_families & peer->families);
}

/* What is still stale from the restart before goes now. */
void bgp_restart_begin(struct bgp_peer *peer)
{
	families_for_each(family)
		keep_from(peer, family,
			  peer->ups + !families_have(peer->open.restart_families, family));
	peer->stale_until_ms = clock_ms() + 1000ULL * peer->open.restart_time;
}

static void note_progress(struct bgp_peer *peer)
{
	families_for_each(family)
		if (peer->exchanges[family].kept_from < peer->ups)
			return;
	peer->stale_until_ms = 0;
}

void bgp_restart_resume(struct bgp_peer *peer)
{
	families_for_each(family)
		if (!families_have(peer->open.forwarding_families & peer->families, family) ||
		    !peer->exchanges[family].received)
			keep_from(peer, family, peer->ups);
	peer->stale_until_ms = clock_ms() + STALE_MS;
	note_progress(peer);
}

void bgp_restart_has_all(struct bgp_peer *peer, enum bgp_family_id family)
{
	peer->exchanges[family].has_all = true;
	keep_from(peer, family, peer->ups);
	note_progress(peer);
}

void bgp_restart_give_up(struct bgp_peer *peer)
{
	families_for_each(family)
		keep_from(peer, family, peer->ups + (peer->state != BGP_ESTABLISHED));
	peer->stale_until_ms = 0;
}

uint64_t bgp_restart_tend(struct bgp_peer *peer)
{
	if (peer->stale_until_ms && clock_ms() >= peer->stale_until_ms) {
		bgp_peer_notice(peer, "it did not finish its restart in time; stale routes go");
		bgp_restart_give_up(peer);
	}
	return peer->stale_until_ms ?: BGP_NEVER;
}
