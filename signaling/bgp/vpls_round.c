#include "signaling/bgp/vpls_round.h"

#include "fdb/discovery.h"
#include "net/iface_address.h"
#include "signaling/bgp/speaker.h"
#include "signaling/bgp/vpls_blocks.h"
#include "signaling/bgp/vpls_imports.h"
#include "signaling/bgp/vpls_members.h"
#include "signaling/bgp/vpls_offers.h"

static int name_order(const void *item, const void *key)
{
	const struct vsi *a = item, *b = key;

	return ORDER(a->signaling, b->signaling) ?: ORDER(rd_to_wire(&a->rd), rd_to_wire(&b->rd)) ?: ORDER(a->id, b->id);
}

/* Those with no fault. Two with one name would replace each other's routes. */
static struct index named = INDEX_OF(struct vsi, by_name, name_order);

bool vpls_uses_bgp(const struct bridge *bridge)
{
	return bridge &&
	       (bridge->config.signaling == SIGNALING_BGP ||
		(bridge->config.signaling == SIGNALING_LDP && discovery_in_force(bridge)));
}

struct vsi *vsi_create(const struct bridge *bridge)
{
	struct vsi *vsi = txn_alloc(sizeof *vsi);

	if (!vsi)
		return NULL;
	*vsi = (struct vsi){
		.index = bridge->index,
		.signaling = bridge->config.signaling,
		.fault = reason_text(REASON_NEW),
		.imports = vsi_imports_empty(),
		.members = vsi_members_empty(),
		.blocks = vsi_blocks_empty(),
		.offers = vsi_offers_empty(),
	};
	index_add(&vsis, vsi);
	return vsi;
}

/* RFC 4761 section 3.3 has a PE make one up if none is configured. */
static struct rd rd_of(const struct bridge *bridge)
{
	const struct discovery_config *discovery = discovery_in_force(bridge);

	if (discovery)
		return *discovery_rd(discovery);
	if (router_id.family != FAMILY_IPV4 || bridge->index > UINT16_MAX)
		return (struct rd){RD_NONE};
	return (struct rd){RD_IPV4, get32(router_id.bytes), bridge->index};
}

/* Returns how many there are. */
static unsigned lowest_export(const struct bridge *bridge, struct rd *lowest)
{
	unsigned count = 0;

	index_for_each(target, &bridge->targets, struct route_target)
		if (target_serves(target, TARGET_EXPORT) &&
		    (count++ == 0 || rd_to_wire(&target->config.value) < rd_to_wire(lowest)))
			*lowest = target->config.value;
	return count;
}

static void take_names(struct vsi *vsi, const struct bridge *bridge)
{
	const struct discovery_config *discovery = discovery_in_force(bridge);
	const struct edge *edge = edge_main(bridge);
	struct rd vpls_id = {RD_NONE};

	TXN_SET(vsi->rd, rd_of(bridge));
	if (vsi->signaling == SIGNALING_BGP) {
		TXN_SET(vsi->id, edge ? edge->id : 0);
	} else {
		TXN_SET(vsi->id, discovery->prefix ?: get32(router_id.bytes));
		vpls_id = discovery->vpls_id;
		if (vpls_id.type == RD_NONE)
			lowest_export(bridge, &vpls_id);
	}
	TXN_SET(vsi->vpls_id, vpls_id);
}

static const char *settings_fault(const struct vsi *vsi, const struct bridge *bridge)
{
	unsigned exports = lowest_export(bridge, &(struct rd){RD_NONE});

	if (!bgp_config.as)
		return reason_text(REASON_NO_BGP);
	if (!bridge_is_enabled(bridge))
		return reason_text(REASON_SERVICE_DOWN);
	if (!vsi->id)
		return reason_text(REASON_NO_VE_ID);
	if (vsi->rd.type == RD_NONE)
		return reason_text(REASON_NO_RD);
	if (!exports)
		return reason_text(REASON_NO_EXPORT);
	return exports > VPLS_EXPORTS_MAX ? "it exports more targets than a route can carry" : NULL;
}

static void take_settings(struct vsi *vsi, const struct bridge *bridge)
{
	static const char clash[] = "another VPLS has the same distinguisher";

	take_names(vsi, bridge);
	if (TXN_SET(vsi->fault, settings_fault(vsi, bridge)))
		return;
	if (!index_find(&named, vsi))
		return index_add(&named, vsi);
	TXN_SET(vsi->fault, clash);
	fail(ERROR_CONFLICT, NULL, "%s", clash);
	vsi_fall_short(vsi);
}

static bool import_targets(struct vsi *vsi, const struct bridge *bridge)
{
	index_for_each(target, &bridge->targets, struct route_target)
		if (target_serves(target, TARGET_IMPORT) &&
		    !vsi_import(vsi, bgp_target_of(&target->config.value)))
			return false;
	vsi_imports_sweep(vsi);
	return true;
}

/* Drops all that the round has not marked. The VPLS may be gone. */
static void retire(struct vsi *vsi, struct bridge *bridge)
{
	vsi_imports_sweep(vsi);
	vsi_members_sweep(vsi);
	vsi_blocks_sweep(vsi);
	vsi_offers_sweep(vsi);
	if (!bridge)
		return;
	bridge_stand_by(bridge, false);
	index_for_each(port, &bridge->pseudowires, struct bridge_port)
		bridge_port_discover(port, false);
}

bool vsi_round(struct vsi *vsi)
{
	static uint64_t rounds;
	struct bridge *bridge = bridge_find(BRIDGE_VPLS, vsi->index);

	vsi->round = ++rounds;
	if (!vsi->fault)
		index_remove(&named, vsi);
	if (!vpls_uses_bgp(bridge)) {
		retire(vsi, bridge);
		index_remove(&vsis, vsi);
		txn_free(vsi);
		return true;
	}
	if (vsi->signaling != bridge->config.signaling) {
		retire(vsi, bridge);
		TXN_SET(vsi->signaling, bridge->config.signaling);
	}
	take_settings(vsi, bridge);
	if (vsi->fault) {
		vsi_local_member(vsi, vsi->id); /* to show the fault by */
		retire(vsi, bridge);
		return true;
	}
	return import_targets(vsi, bridge) &&
	       (vsi->signaling == SIGNALING_BGP ? vsi_signal_sites : vsi_discover)(vsi, bridge);
}
