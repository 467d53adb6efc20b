#include "signaling/bgp/vpn.h"

#include "base/clock.h"
#include "base/log.h"
#include "oam/echo_target.h"
#include "signaling/bgp/speaker.h"
#include "signaling/bgp/vpn_export.h"
#include "signaling/bgp/vpn_import.h"
#include "signaling/bgp/vpn_routes.h"
#include "signaling/bgp/vpn_targets.h"
#include "signaling/bgp/vpn_waiting.h"
#include "vrf/room.h"

enum { RETRY_MS = 1000, ADMISSIONS_AT_ONCE = 16384 };

static int id_order(const void *item, const void *key)
{
	return ORDER(((const struct vpn *)item)->id, *(const uint32_t *)key);
}

static int vpn_order(const void *item, const void *key)
{
	return id_order(item, &((const struct vpn *)key)->id);
}

static int rd_order(const void *item, const void *key)
{
	return ORDER(((const struct vpn *)item)->rd, *(const uint64_t *)key);
}

static int rd_and_id_order(const void *item, const void *key)
{
	return rd_order(item, &((const struct vpn *)key)->rd) ?: vpn_order(item, key);
}

static struct index vpns = INDEX_OF(struct vpn, by_id, vpn_order);
static struct index vpns_by_rd = INDEX_OF(struct vpn, by_rd, rd_and_id_order);
static struct list busy_vpns;
static bool all_are_due;

struct vpn *vpn_of(const struct rib *rib)
{
	struct vpn *vpn = index_seek(&vpns, id_order, &rib->fib.id);

	return vpn && vpn->id == rib->fib.id ? vpn : NULL;
}

const char *vpn_fault(const struct vpn *vpn)
{
	if (!vpn->is_enabled || !vpn->label)
		return reason_text(REASON_ADMIN_DOWN);
	if (!bgp_config.as)
		return "there is no bgp section";
	if (!vpn->attributes)
		return "it has no export target";
	if (vpn->attributes->community_count > BGP_OWN_COMMUNITIES_MAX)
		return "it has more than 400 export targets";
	if (!vpn->rd)
		return "it has no rd";
	return index_seek(&vpns_by_rd, rd_order, &vpn->rd) == vpn ? NULL
								  : "an older VRF has its rd";
}

static void keep_busy(struct vpn *vpn)
{
	if (!vpn->busy.pointed_by)
		list_add(&busy_vpns, &vpn->busy);
	bgp_wake_at_commit();
}

static void export_anew(struct vpn *vpn)
{
	TXN_SET(vpn->is_walking, true);
	TXN_SET(vpn->next, (struct prefix){0});
	keep_busy(vpn);
}

void vpns_reconsider(void)
{
	TXN_SET(all_are_due, true);
	bgp_wake_at_commit();
}

bool vpns_are_busy(void)
{
	return busy_vpns.first || all_are_due;
}

/* The oldest may use it. So when one takes it or leaves it, only the first two can be affected. */
static void tell_holders(uint64_t rd)
{
	struct vpn *vpn = rd ? index_seek(&vpns_by_rd, rd_order, &rd) : NULL;

	for (unsigned i = 0; i < 2 && vpn && vpn->rd == rd; i++) {
		export_anew(vpn);
		vpn = index_next(&vpns_by_rd, vpn);
	}
}

static void set_rd(struct vpn *vpn, uint64_t rd)
{
	uint64_t old = vpn->rd;

	if (rd == old)
		return;
	index_remove(&vpns_by_rd, vpn);
	TXN_SET(vpn->rd, rd);
	index_add(&vpns_by_rd, vpn);
	tell_holders(old);
	tell_holders(rd);
	export_anew(vpn);
}

/* At once, so that the VRF's thresholds are judged with the routes that came in. */
static bool fill(struct task *task)
{
	struct vpn *vpn = OWNER_OF(task, struct vpn, fill);

	for (unsigned i = 0; i < ADMISSIONS_AT_ONCE; i++)
		if (!vpn_routes_admit_one(vpn))
			return true;
	keep_busy(vpn);
	return true;
}

static struct vpn *create(struct vrf *vrf)
{
	struct vpn *vpn = txn_alloc(sizeof *vpn);

	if (!vpn)
		return NULL;
	*vpn = (struct vpn){
		.id = vrf->rib.fib.id,
		.vrf = vrf,
		.import_targets = vpn_targets_empty(),
		.imports = vpn_imports_empty(),
		.exports = vpn_exports_empty(),
		.waiting = vpn_waiting_empty(),
		.fill = {fill},
	};
	index_add(&vpns, vpn);
	index_add(&vpns_by_rd, vpn);
	watch_start(&vpn->on_room, &vrf->room_watchers, &vpn->fill);
	return vpn;
}

static bool on_vrf_changed(struct vrf *vrf)
{
	struct vpn *vpn = vpn_of(&vrf->rib) ?: create(vrf);
	const struct bgp_attributes *before = vpn ? vpn->attributes : NULL;

	if (!vpn || !vpn_targets_take(vpn))
		return false;
	if (vpn->attributes != before || vpn->label != vrf->config.label ||
	    vpn->is_enabled != vrf->rib.config.enabled) {
		TXN_SET(vpn->label, vrf->config.label);
		TXN_SET(vpn->is_enabled, vrf->rib.config.enabled);
		export_anew(vpn);
	}
	set_rd(vpn, rd_to_wire(&vrf->config.rd));
	return true;
}

/* Nothing waits for a later slice: other VRFs' routes point into its table. */
static void on_vrf_removed(struct vrf *vrf)
{
	struct vpn *vpn = vpn_of(&vrf->rib);

	if (!vpn)
		return;
	vpn_exports_clear(vpn);
	vpn_imports_clear(vpn);
	vpn_waiting_clear(vpn);
	vpn_targets_clear(vpn);
	index_remove(&vpns, vpn);
	index_remove(&vpns_by_rd, vpn);
	tell_holders(vpn->rd);
	list_remove(&vpn->busy);
	watch_stop(&vpn->on_room);
	task_cancel(&vpn->fill);
	txn_free(vpn);
	bgp_wake_at_commit(); /* refused routes may have room now */
}

static bool on_destination(struct destination *destination)
{
	struct vpn *vpn = vpn_of(destination->rib);

	return !vpn || vpn_export(vpn, destination);
}

bool vpns_start(void)
{
	static struct vrf_listener of_vrfs = {on_vrf_changed, on_vrf_removed};
	static struct rib_listener of_routes = {on_destination};
	bool ok = true;

	echo_find_distinguisher = vpn_route_distinguisher;
	vrf_listen(&of_vrfs);
	rib_listen(&of_routes);
	vrf_on_displacing(ROUTE_VPN, vpn_keep_displaced);
	txn_begin();
	index_for_each(vrf, &vrfs, struct vrf)
		ok = ok && on_vrf_changed(vrf);
	return txn_end(ok);
}

static bool walk_on(struct vpn *vpn, uint64_t end_ns)
{
	const struct index *all = &vpn->vrf->rib.destinations;
	const struct destination *next =
		index_from(all, &(struct destination){.prefix = vpn->next});

	if (!vpn->attributes && !vpn->exports.count)
		next = NULL;
	for (; next && clock_ns() < end_ns; next = index_next(all, next))
		if (!vpn_export(vpn, next))
			return false;
	if (next)
		TXN_SET(vpn->next, next->prefix);
	else
		TXN_SET(vpn->is_walking, false);
	return true;
}

static bool work_until(uint64_t end_ns)
{
	if (all_are_due) {
		TXN_SET(all_are_due, false);
		index_for_each(vpn, &vpns, struct vpn)
			if (vpn->exports.count)
				export_anew(vpn);
	}
	while (busy_vpns.first && clock_ns() < end_ns) {
		struct vpn *vpn = OWNER_OF(busy_vpns.first, struct vpn, busy);

		if (vpn->is_walking && !walk_on(vpn, end_ns))
			return false;
		if (!vpn->is_walking && !vpn_routes_admit_one(vpn))
			list_remove(&vpn->busy);
	}
	return true;
}

uint64_t vpns_work(void)
{
	static bool has_failed;

	if (!vpns_are_busy())
		return BGP_NEVER;
	txn_begin();

	bool ok = txn_end(work_until(bgp_slice_end()));

	if (!ok && !has_failed)
		log_warning("the routes of the VRFs cannot all be exported: %s",
			    error_last()->text);
	has_failed = !ok;
	return ok ? 0 : clock_ms() + RETRY_MS;
}
