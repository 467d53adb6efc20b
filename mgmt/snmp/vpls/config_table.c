/* VPLS-GENERIC-MIB's vplsConfigTable and vplsStatusTable, its scalars, and the notifications about
 * an instance (RFC 7257). */
#include "mgmt/snmp/index_next.h"
#include "mgmt/snmp/vpls/instances.h"

static const int signaling_types[] = {
	[SIGNALING_NONE] = vplsConfigSignalingType_none,
	[SIGNALING_LDP] = vplsConfigSignalingType_ldp,
	[SIGNALING_BGP] = vplsConfigSignalingType_bgp,
};

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct bridge *)item)->index);
}

const struct mib_rows vpls_rows = {.index = &vpls_instances, .key = key};

struct origin *vpls_origin(const struct mib_row *row)
{
	return &((struct bridge *)row->item)->origin;
}

bool vpls_write_fields(const struct mib_edit *edit)
{
	struct bridge *bridge = edit->row.item;
	struct bridge_config config = bridge->config;

	mib_take_fields(edit, &config);
	return bridge_configure(bridge, &config);
}

struct bridge *vpls_of(const struct mib_edit *edit)
{
	return bridge_find(BRIDGE_VPLS, edit->index[0].number);
}

bool vpls_admit_within(const struct mib_edit *edit)
{
	return vpls_of(edit) || mib_refuse(MIB_NONE, MIB_INCONSISTENT_NAME, "there is no VPLS %u",
					   (uint32_t)edit->index[0].number);
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct bridge *bridge = row->item;
	const struct bridge_config *config = &bridge->config;

	switch (column) {
	case vplsConfigAdminStatus:
		if (!config->admin_up && config->testing)
			return mib_number(value, vplsConfigAdminStatus_testing);
		return mib_truth(value, config->admin_up);
	case vplsConfigVpnId:
		return mib_octets(value, config->vpn_id.bytes, config->vpn_id.size);
	case vplsConfigSignalingType:
		return mib_number(value, signaling_types[config->signaling]);
	case vplsStatusOperStatus:
		return mib_truth(value, status_is_up(&bridge->iface->status));
	case vplsStatusPeerCount:
		return mib_number(value, bridge->pseudowires.count);
	default:
		return false;
	}
}

static void take_columns(const struct mib_edit *edit, struct bridge_config *config)
{
	int64_t admin = mib_final(edit, vplsConfigAdminStatus).number;
	int64_t signaling = mib_final(edit, vplsConfigSignalingType).number;
	struct mib_value vpn_id = mib_final(edit, vplsConfigVpnId);

	mib_take_fields(edit, config);
	config->suspended = edit->suspended;
	config->admin_up = admin == vplsConfigAdminStatus_up;
	config->testing = admin == vplsConfigAdminStatus_testing;
	config->vpn_id = (struct vpn_id){vpn_id.size};
	memcpy(config->vpn_id.bytes, vpn_id.bytes, vpn_id.size);
	for (unsigned i = 0; i < ARRAY_SIZE(signaling_types); i++)
		if (signaling_types[i] == signaling)
			config->signaling = i;
}

static struct text holder(uint32_t index)
{
	return text_of("vpls %u", index);
}

static bool create(uint32_t index, const struct bridge_config *config, struct origin origin)
{
	uint32_t ifindex = identity_assign(IDENTITY_IFINDEX, OWNER_SNMP, holder(index).s);

	return ifindex && bridge_create(BRIDGE_VPLS, index, ifindex, config, origin) &&
	       identity_reserve(IDENTITY_VPLS, OWNER_SNMP, holder(index).s, index);
}

static bool write_row(const struct mib_edit *edit)
{
	struct bridge *bridge = edit->row.item;
	struct bridge_config config = bridge ? bridge->config : bridge_defaults(BRIDGE_VPLS);

	take_columns(edit, &config);
	return bridge ? bridge_configure(bridge, &config)
		      : create(edit->index[0].number, &config, edit->origin);
}

static bool destroy(const struct mib_row *row)
{
	struct bridge *bridge = row->item;

	identity_forget(IDENTITY_IFINDEX, OWNER_SNMP, holder(bridge->index).s);
	identity_forget(IDENTITY_VPLS, OWNER_SNMP, holder(bridge->index).s);
	bridge_destroy(bridge);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct bridge *)row->item)->config.suspended;
}

static void notify(enum mib_id type, enum mib_id gate, const struct bridge *bridge)
{
	if (bridge->kind == BRIDGE_VPLS)
		mib_notify(&(struct mib_notice){.type = type,
						.gate = gate,
						.rate = vplsNotificationMaxRate,
						.index = &OID(bridge->index)});
}

static void hear(const struct event *event)
{
	if (event->kind == EVENT_BRIDGE_STATUS)
		notify(vplsStatusChanged, vplsStatusNotifEnable, event->subject);
	else if (event->kind == EVENT_MACS_HIGH)
		notify(vplsFwdFullAlarmRaised, MIB_NONE, event->subject);
	else if (event->kind == EVENT_MACS_LOW)
		notify(vplsFwdFullAlarmCleared, MIB_NONE, event->subject);
}

#define FIELD(member) MIB_FIELD(struct bridge_config, member)

MIB_TABLE(config_table) = {
	.entry = vplsConfigEntry,
	.columns = MIB_COLUMNS({vplsConfigName, FIELD(name)}, {vplsConfigDescr, FIELD(description)},
			       {vplsConfigMacLearning, FIELD(learning)},
			       {vplsConfigDiscardUnknownDest, FIELD(discard_unknown)},
			       {vplsConfigMacAging, FIELD(aging)},
			       {vplsConfigFwdFullHighWatermark, FIELD(high_watermark)},
			       {vplsConfigFwdFullLowWatermark, FIELD(low_watermark)},
			       {vplsConfigMtu, FIELD(mtu)}, {vplsConfigSignalingType, MIB_FROZEN}),
	.rows = &vpls_rows,
	.get = get,
	.config_at = offsetof(struct bridge, config),
	.origin = vpls_origin,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
	.hear = hear,
};

MIB_TABLE(status_table) = {.entry = vplsStatusEntry, .rows = &vpls_rows, .get = get};

static bool is_taken(uint32_t index)
{
	return bridge_find(BRIDGE_VPLS, index);
}

static bool get_scalar(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	static struct index_offer offer = {IDENTITY_VPLS, vplsConfigEntry, INT32_MAX, is_taken};

	return id == vplsConfigIndexNext && mib_number(value, index_offer_next(&offer));
}

MIB_TABLE(scalars) = {
	.columns = MIB_COLUMNS({vplsConfigIndexNext}, {vplsStatusNotifEnable, MIB_SWITCH},
			       {vplsNotificationMaxRate, MIB_KEPT}),
	.get = get_scalar,
};
