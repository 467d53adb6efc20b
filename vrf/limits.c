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

uint32_t vrf_high_level(const struct vrf_config *config)
{
	uint32_t high = config->high_threshold, most = config->max_routes;

	return high && (!most || high < most) ? high : most;
}

void vrf_check_thresholds(struct vrf *vrf)
{
	const struct vrf_config *config = &vrf->config;
	uint32_t count = vrf->rib.route_count, mid = config->mid_threshold,
		 high = vrf_high_level(config);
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
