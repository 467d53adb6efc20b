#include "vrf/limits.h"

uint32_t vrf_illegal_label_threshold;

uint64_t vrf_illegal_labels(const struct vrf *vrf)
{
	return counter_read(vrf->rib.fib.illegal_labels).packets;
}

void vrf_set_illegal_label_threshold(uint32_t threshold)
{
	TXN_SET(vrf_illegal_label_threshold, threshold);
	index_for_each(vrf, &vrfs, struct vrf)
		if (vrf->illegal_labels_notified && vrf_illegal_labels(vrf) <= threshold)
			TXN_SET(vrf->illegal_labels_notified, false);
}

/* The level of the high alarm: the lower of the high threshold and the maximum. 0 if neither. */
static uint32_t high_level(const struct vrf_config *config)
{
	uint32_t high = config->high_threshold, most = config->max_routes;

	return high && (!most || high < most) ? high : most;
}

static void count_dropped(void *vrf, uintptr_t detail UNUSED)
{
	((struct vrf *)vrf)->routes_dropped++;
}

bool vrf_has_room(const struct rib *rib)
{
	const struct vrf *vrf = vrf_of_rib(rib);

	return !vrf || !vrf->config.max_routes || rib->route_count < vrf->config.max_routes;
}

void vrf_turn_away(struct rib *rib)
{
	struct vrf *vrf = vrf_of_rib(rib);

	vrf->routes_dropped++;
	vrf->route_refused = true;
	/* Even if the same transaction goes on to make room. */
	vrf->was_full = true;
}

void vrf_check_room(struct vrf *vrf)
{
	bool full = !vrf_has_room(&vrf->rib);

	if (vrf->was_full && !full)
		watchers_notify(&vrf->room_watchers);
	TXN_SET(vrf->was_full, full);
}

bool vrf_admit_route(struct rib *rib)
{
	struct vrf *vrf = vrf_of_rib(rib);
	uint32_t level = high_level(&vrf->config);

	if (!vrf_has_room(rib)) {
		/* Not journalled: the attempt counts although its transaction fails. But only
		 * once, since a transaction may try a step again. */
		vrf->routes_dropped += vrf->refused_in != txn_number();
		vrf->refused_in = txn_number();
		vrf->route_refused = true;
		return fail(ERROR_LIMIT, "prefix",
			    "VRF \"%s\" is at its max_routes of %u, connected prefixes included",
			    vrf->name, vrf->config.max_routes);
	}
	/* Erratum 3334: every route past the high threshold counts as dropped. */
	if (level && rib->route_count >= level)
		txn_at(TXN_PUBLISH, count_dropped, vrf, 0);
	return true;
}

void vrf_route_counted(struct rib *rib, int change)
{
	struct vrf *vrf = vrf_of_rib(rib);
	uint64_t *count = change > 0 ? &vrf->routes_added : &vrf->routes_deleted;

	TXN_SET(*count, *count + 1);
	task_schedule(&vrf->refresh);
}

void vrf_check_thresholds(struct vrf *vrf)
{
	const struct vrf_config *config = &vrf->config;
	uint32_t count = vrf->rib.route_count, mid = config->mid_threshold,
		 high = high_level(config);
	/* A threshold that equals the maximum cannot be passed, so reaching it is enough. */
	bool reached = config->high_threshold == config->max_routes && count == high;
	bool exceeded = high && (count > high || reached || vrf->route_refused);

	vrf->route_refused = false;
	if (mid && count > mid && !vrf->mid_notified) {
		vrf->mid_notified = true;
		event_raise(EVENT_VRF_ROUTES_MID, vrf, count);
	} else if (!mid || count < mid) {
		vrf->mid_notified = false;
	}
	if (exceeded && !vrf->high_notified) {
		vrf->high_notified = true;
		event_raise(EVENT_VRF_ROUTES_HIGH, vrf, count);
	}
	if (vrf->high_notified && (!high || count < high)) {
		vrf->high_notified = false;
		event_raise(EVENT_VRF_ROUTES_CLEARED, vrf, count);
	}
}

void vrf_tick(void)
{
	index_for_each(vrf, &vrfs, struct vrf) {
		if (vrf->route_refused)
			vrf_check_thresholds(vrf);
		if (!vrf->illegal_labels_notified &&
		    vrf_illegal_labels(vrf) > vrf_illegal_label_threshold) {
			vrf->illegal_labels_notified = true;
			event_raise(EVENT_VRF_ILLEGAL_LABELS, vrf,
				    vrf_illegal_label_threshold + 1ULL);
		}
	}
}
