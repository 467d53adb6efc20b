#include "signaling/bgp/vpls.h"

#include "base/clock.h"
#include "base/log.h"
#include "fdb/discovery.h"
#include "net/iface_address.h"
#include "signaling/bgp/peer.h"
#include "signaling/bgp/speaker.h"
#include "signaling/bgp/vpls_round.h"

enum { RETRY_MS = 1000, FIRST_ROUTES_MS = 5000, QUIET_MS = 60000, NS_PER_MS = 1000000 };

static int index_order_of(const void *item, const void *key)
{
	return ORDER(((const struct vsi *)item)->index, ((const struct vsi *)key)->index);
}

struct index vsis = INDEX_OF(struct vsi, node, index_order_of);

static bool some_are_due, some_lack_vsi = true;
static uint64_t retry_ms = BGP_NEVER;

struct vsi *vsi_find(uint32_t index)
{
	return index_find(&vsis, &(struct vsi){.index = index});
}

void vsi_make_due(struct vsi *vsi)
{
	vsi->is_due = some_are_due = true;
	bgp_wake();
}

static void retry_later(void)
{
	retry_ms = bgp_sooner(retry_ms, clock_ms() + RETRY_MS);
}

void vsi_fall_short(struct vsi *vsi)
{
	const struct bridge *bridge = bridge_find(BRIDGE_VPLS, vsi->index);

	vsi->is_short = true;
	retry_later();
	if (!bridge || clock_ms() < vsi->quiet_ms)
		return;
	vsi->quiet_ms = clock_ms() + QUIET_MS;
	log_warning("VPLS %s is not complete: %s", bridge_name(bridge), error_last()->text);
}

static void hear_of_vpls(uint32_t index)
{
	struct vsi *vsi = vsi_find(index);

	if (vsi) {
		vsi_make_due(vsi);
	} else if (vpls_uses_bgp(bridge_find(BRIDGE_VPLS, index))) {
		some_lack_vsi = true;
		bgp_wake();
	}
}

void vpls_start(void)
{
	discovery_listen(hear_of_vpls);
}

static bool add_missing(void)
{
	index_for_each(bridge, &vpls_instances, struct bridge) {
		if (!vpls_uses_bgp(bridge) || vsi_find(bridge->index))
			continue;

		struct vsi *vsi = vsi_create(bridge);

		if (!vsi)
			return false;
		vsi->is_due = some_are_due = true;
	}
	return true;
}

/* Every round depends on the speaker's settings. */
static void note_what_is_due(void)
{
	static uint32_t as;
	static struct address id;
	bool all = as != bgp_config.as || address_order(&id, &router_id) != 0;
	bool retries = clock_ms() >= retry_ms;

	if (!all && !retries)
		return;
	as = bgp_config.as;
	id = router_id;
	retry_ms = BGP_NEVER;
	some_are_due = true;
	index_for_each(vsi, &vsis, struct vsi)
		vsi->is_due |= all || vsi->is_short;
}

static bool try_round(void *vsi)
{
	return vsi_round(vsi);
}

/* They take turns, so that one which is always due cannot keep the others waiting. */
static void run_rounds(uint64_t end_ns)
{
	static uint32_t next_index;

	some_are_due = false;
	for (uint32_t left = vsis.count; left > 0 && !some_are_due; left--) {
		struct vsi *vsi =
			index_from(&vsis, &(struct vsi){.index = next_index}) ?: index_first(&vsis);

		next_index = vsi->index + 1;
		if (!vsi->is_due)
			continue;
		vsi->is_due = vsi->is_short = false;
		if (!txn_try(try_round, vsi))
			vsi_fall_short(vsi);
		some_are_due = clock_ns() > end_ns;
	}
}

/* Nothing of the slice holds, and which VSIs it had come to is not known. */
static void start_over(void)
{
	log_warning("BGP cannot bring its VPLS instances up to date: %s", error_last()->text);
	index_for_each(vsi, &vsis, struct vsi)
		vsi->is_short = true;
	some_lack_vsi = true;
	retry_later();
}

/* Until the first peer has sent all its routes, one for another PE of our site may be on its way.
 * Only a peer that knows graceful restart is sure to say when it has (RFC 4724 section 2). */
static uint64_t first_routes_due_ms(void)
{
	uint64_t due_ms = 0;

	index_for_each(peer, &bgp_peers, struct bgp_peer) {
		if (peer->state != BGP_ESTABLISHED || !families_have(peer->families, BGP_L2VPN))
			continue;
		if (peer->exchanges[BGP_L2VPN].has_all || !peer->open.graceful_restart)
			return 0;
		due_ms = bgp_sooner(due_ms ?: BGP_NEVER, peer->changed_ms + FIRST_ROUTES_MS);
	}
	return due_ms;
}

uint64_t vpls_work(void)
{
	static uint64_t rested_ms;

	note_what_is_due();
	if (!some_are_due && !some_lack_vsi)
		return retry_ms;
	if (clock_ms() < rested_ms)
		return rested_ms;
	if (clock_ms() < first_routes_due_ms())
		return first_routes_due_ms();

	uint64_t start_ns = clock_ns();

	txn_begin();

	bool ok = !some_lack_vsi || add_missing();

	some_lack_vsi = false;
	run_rounds(bgp_slice_end());
	if (!txn_end(ok)) {
		start_over();
		return rested_ms = retry_ms;
	}
	/* A round reads all the paths of its VPLS. While they pour in, it takes half the time. */
	rested_ms = clock_ms() + (clock_ns() - start_ns) / NS_PER_MS;
	return some_are_due ? rested_ms : retry_ms;
}
