#include "signaling/bgp/vpn_targets.h"

#include "signaling/bgp/interest.h"
#include "signaling/bgp/sweep.h"

static int target_order(const void *item, const void *key)
{
	return ORDER(((const struct vpn_target *)item)->target, *(const uint64_t *)key);
}

static int importer_order(const void *item, const void *key)
{
	const struct vpn_target *a = item, *b = key;

	return ORDER(a->target, b->target) ?: ORDER(a->vpn->id, b->vpn->id);
}

static struct index importers = INDEX_OF(struct vpn_target, in_all, importer_order);

struct index vpn_targets_empty(void)
{
	return (struct index)INDEX_OF(struct vpn_target, in_vpn, importer_order);
}

struct vpn_target *vpn_next_importer(uint64_t target, const struct vpn_target *previous)
{
	struct vpn_target *next = previous ? index_next(&importers, previous)
					   : index_seek(&importers, target_order, &target);

	return next && next->target == target ? next : NULL;
}

static void review_all_paths(void)
{
	bgp_table_review(BGP_VPNV4);
	bgp_table_review(BGP_VPNV6);
	vpns_reconsider();
}

static struct vpn_target *add_import_target(struct vpn *vpn, uint64_t value)
{
	struct vpn_target *target = txn_alloc(sizeof *target);

	if (!target || !bgp_interest_add(BGP_VPNV4, value) || !bgp_interest_add(BGP_VPNV6, value))
		return NULL;
	*target = (struct vpn_target){.target = value, .vpn = vpn};
	index_add(&vpn->import_targets, target);
	index_add(&importers, target);
	review_all_paths();
	return target;
}

static void remove_import_target(struct vpn_target *target)
{
	bgp_interest_drop(BGP_VPNV4, target->target);
	bgp_interest_drop(BGP_VPNV6, target->target);
	index_remove(&target->vpn->import_targets, target);
	index_remove(&importers, target);
	txn_free(target);
}

static bool take_import_targets(struct vpn *vpn)
{
	static uint64_t round;

	round++;
	index_for_each(wanted, &vpn->vrf->targets, struct route_target) {
		if (!target_serves(wanted, TARGET_IMPORT) || vpn->vrf->config.suspended)
			continue;

		struct vpn_target like = {.target = bgp_target_of(&wanted->config.value),
					  .vpn = vpn};
		struct vpn_target *target = index_find(&vpn->import_targets, &like)
						    ?: add_import_target(vpn, like.target);

		if (!target)
			return false;
		target->seen_in = round;
	}
	index_for_each(target, &vpn->import_targets, struct vpn_target) {
		if (target->seen_in != round) {
			remove_import_target(target);
			review_all_paths();
		}
	}
	return true;
}

static bool take_export_targets(struct vpn *vpn)
{
	uint64_t targets[BGP_OWN_COMMUNITIES_MAX + 1];
	struct bgp_attributes like = {.local_pref = BGP_DEFAULT_PREFERENCE,
				      .community_count =
					      bgp_targets_exported(&vpn->vrf->targets, targets),
				      .communities = targets};
	const struct bgp_attributes *attributes = NULL;

	if (like.community_count && !(attributes = bgp_attributes_get(&like)))
		return false;
	bgp_attributes_put(vpn->attributes);
	TXN_SET(vpn->attributes, attributes);
	return true;
}

bool vpn_targets_take(struct vpn *vpn)
{
	return take_import_targets(vpn) && take_export_targets(vpn);
}

void vpn_targets_clear(struct vpn *vpn)
{
	index_for_each(target, &vpn->import_targets, struct vpn_target)
		remove_import_target(target);
	bgp_attributes_put(vpn->attributes);
}
