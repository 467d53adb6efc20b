#include "signaling/bgp/vpls_offers.h"

#include "signaling/bgp/own.h"

struct offer {
	struct index_node node;
	struct bgp_nlri key;
	uint64_t round;
};

static int order(const void *item, const void *key)
{
	return bgp_key_order(&((const struct offer *)item)->key, &((const struct offer *)key)->key);
}

struct index vsi_offers_empty(void)
{
	return (struct index)INDEX_OF(struct offer, node, order);
}

static bool note(struct vsi *vsi, const struct bgp_nlri *nlri)
{
	struct offer *offer = index_find(&vsi->offers, &(struct offer){.key = *nlri});

	if (!offer) {
		if (!(offer = txn_alloc(sizeof *offer)))
			return false;
		offer->key = *nlri;
		index_add(&vsi->offers, offer);
	}
	offer->round = vsi->round;
	return true;
}

bool vsi_offer(struct vsi *vsi, const struct bridge *bridge, const struct vpls_route *route,
	       uint64_t community, uint32_t local_pref)
{
	uint64_t communities[BGP_OWN_COMMUNITIES_MAX + 2];
	struct bgp_attributes attributes = {
		.local_pref = local_pref,
		.community_count = bgp_targets_exported(&bridge->targets, communities),
		.communities = communities};
	struct bgp_nlri nlri = vpls_nlri_of(&vsi->rd, route);

	communities[attributes.community_count++] = community;
	return note(vsi, &nlri) && bgp_originate(BGP_L2VPN, &nlri, &attributes, vsi);
}

void vsi_offers_sweep(struct vsi *vsi)
{
	index_for_each(offer, &vsi->offers, struct offer) {
		if (offer->round == vsi->round)
			continue;
		bgp_withdraw(BGP_L2VPN, &offer->key, vsi);
		index_remove(&vsi->offers, offer);
		txn_free(offer);
	}
}
