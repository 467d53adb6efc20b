/* MPLS-L3VPN-STD-MIB's six notifications (RFC 4382). vrf/ decides when each is due. */
#include "mgmt/snmp/l3vpn/vrf_table.h"
#include "mgmt/snmp/table.h"

/* The interface may have left, and the VRF may be gone, so neither row is read. */
static void notify_status(const struct vrf *vrf, uint32_t ifindex)
{
	bool up = vrf->reason == REASON_NONE;
	struct mib_value membership, status;
	struct oid index = {0}, member = {0};

	vrf_rows.key(vrf, &index);
	vrf_rows.key(vrf, &member);
	oid_add(&member, ifindex);
	mib_number(&membership, vrf_interface_find(vrf, ifindex) ? ROW_ACTIVE : ROW_NOT_IN_SERVICE);
	mib_truth(&status, up);
	mib_notify(&(struct mib_notice){
		.type = up ? mplsL3VpnVrfUp : mplsL3VpnVrfDown,
		.gate = mplsL3VpnNotificationEnable,
		.index = &index,
		.objects = {{&member, &membership}, {&index, &status}},
	});
}

/* The first object of each is the count that the event carries. */
static void notify_count(enum mib_id type, const struct event *event)
{
	struct mib_value count;
	struct oid index = {0};

	vrf_rows.key(event->subject, &index);
	mib_number(&count, event->detail);
	mib_notify(&(struct mib_notice){
		.type = type,
		.gate = mplsL3VpnNotificationEnable,
		.index = &index,
		.objects[0].value = &count,
	});
}

static void hear(const struct event *event)
{
	switch (event->kind) {
	case EVENT_VRF_STATUS:
		return notify_status(event->subject, event->detail);
	case EVENT_VRF_ROUTES_MID:
		return notify_count(mplsL3VpnVrfRouteMidThreshExceeded, event);
	case EVENT_VRF_ROUTES_HIGH:
		return notify_count(mplsL3VpnVrfNumVrfRouteMaxThreshExceeded, event);
	case EVENT_VRF_ROUTES_CLEARED:
		return notify_count(mplsL3VpnNumVrfRouteMaxThreshCleared, event);
	case EVENT_VRF_ILLEGAL_LABELS:
		return notify_count(mplsL3VpnNumVrfSecIllglLblThrshExcd, event);
	default:
		return;
	}
}

MIB_TABLE(notices) = {
	.columns = MIB_COLUMNS({mplsL3VpnNotificationEnable, MIB_SWITCH}),
	.hear = hear,
};
