/* MPLS-L3VPN-STD-MIB's mplsL3VpnVrfTable (RFC 4382), and what PEWTER-MIB adds to it. */
#include "mgmt/snmp/l3vpn/vrf_table.h"

#include "config/identities.h"
#include "mgmt/snmp/table.h"
#include "mgmt/snmp/vpn_id.h"

static void key(const void *item, struct oid *index)
{
	const char *name = ((const struct vrf *)item)->name;

	oid_add_string(index, name, strlen(name));
}

const struct mib_rows vrf_rows = {.index = &vrfs, .key = key};

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct vrf *vrf = row->item;

	switch (column) {
	case mplsL3VpnVrfVpnId:
		return mib_octets(value, vrf->config.vpn_id.bytes, vrf->config.vpn_id.size);
	case mplsL3VpnVrfRD:
		return mib_text(value, rd_text(&vrf->config.rd).s);
	case mplsL3VpnVrfCreationTime:
		return mib_time(value, vrf->created_ms);
	case mplsL3VpnVrfOperStatus:
		return mib_truth(value, vrf->reason == REASON_NONE);
	case mplsL3VpnVrfActiveInterfaces:
		return mib_number(value, vrf->interfaces_up);
	case mplsL3VpnVrfAssociatedInterfaces:
		return mib_number(value, vrf->interfaces.count);
	case mplsL3VpnVrfConfLastChanged:
		return mib_time(value, vrf->changed_ms);
	case pewterVrfTtlMode:
		return mib_number(value, vrf->config.ttl_mode == TTL_PIPE
						 ? pewterVrfTtlMode_pipe
						 : pewterVrfTtlMode_uniform);
	case pewterVrfDownReason:
		return mib_text(value, vrf->reason == REASON_NONE ? "" : reason_text(vrf->reason));
	default:
		return false;
	}
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct vrf *)row->item)->origin;
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	return column != mplsL3VpnVrfRD || mib_rd_of(value, false, &(struct rd){0});
}

static bool admit(const struct mib_edit *edit)
{
	const struct mib_value *name = &edit->index[0];

	return (name->size > 0 && strlen(name->text) == name->size) ||
	       mib_refuse(MIB_NONE, MIB_NO_CREATION, "a VRF's name cannot be empty or hold a NUL");
}

struct vrf *vrf_of_edit(const struct mib_edit *edit)
{
	const struct mib_value *name = &edit->index[0];

	return strlen(name->text) == name->size ? vrf_find(name->text) : NULL;
}

bool vrf_admit_child(const struct mib_edit *edit)
{
	return admit(edit) &&
	       (vrf_of_edit(edit) || mib_refuse(MIB_NONE, MIB_INCONSISTENT_NAME,
						"there is no VRF \"%s\"", edit->index[0].text));
}

static struct text holder(const char *name)
{
	return text_of("vrf %s", name);
}

static bool write_row(const struct mib_edit *edit)
{
	const struct mib_value *rd = mib_given(edit, mplsL3VpnVrfRD);
	const struct mib_value *id = mib_given(edit, mplsL3VpnVrfVpnId);
	const char *name = edit->index[0].text;
	struct vrf *vrf = edit->creating ? NULL : edit->row.item;
	struct vrf_config config = vrf ? vrf->config : vrf_defaults();

	mib_take_fields(edit, &config);
	config.suspended = edit->suspended;
	if (id)
		config.vpn_id = mib_vpn_id_of(id);
	if (rd && !mib_rd_of(rd, false, &config.rd))
		return false;
	/* The routes that a manager's higher maximum let in stay, since it is about to return. */
	if (vrf && edit->lifting)
		TXN_SET(vrf->config.max_routes, config.max_routes);
	if (vrf)
		return vrf_configure(vrf, &config);
	config.label = identity_assign(IDENTITY_LABEL, OWNER_SNMP, holder(name).s);
	return config.label && vrf_create(name, &config, edit->origin);
}

static bool destroy(const struct mib_row *row)
{
	struct vrf *vrf = row->item;

	identity_forget(IDENTITY_LABEL, OWNER_SNMP, holder(vrf->name).s);
	return vrf_destroy(vrf);
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct vrf *)row->item)->config.suspended;
}

#define FIELD(member) MIB_FIELD(struct vrf_config, member)

MIB_TABLE(vrf_table) = {
	.entry = mplsL3VpnVrfEntry,
	.columns = MIB_COLUMNS({mplsL3VpnVrfVpnId, MIB_FROZEN},
			       {mplsL3VpnVrfDescription, MIB_FROZEN, FIELD(description)},
			       {mplsL3VpnVrfRD, MIB_FROZEN, "rd"},
			       {mplsL3VpnVrfConfMidRteThresh, MIB_FROZEN, FIELD(mid_threshold)},
			       {mplsL3VpnVrfConfHighRteThresh, MIB_FROZEN, FIELD(high_threshold)},
			       {mplsL3VpnVrfConfMaxRoutes, MIB_FROZEN, FIELD(max_routes)},
			       {mplsL3VpnVrfConfAdminStatus, FIELD(admin_up)}),
	.rows = &vrf_rows,
	.get = get,
	.config_at = offsetof(struct vrf, config),
	.origin = origin,
	.check = check,
	.admit = admit,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
};

static bool write_extension(const struct mib_edit *edit)
{
	const struct mib_value *mode = mib_given(edit, pewterVrfTtlMode);
	struct vrf *vrf = edit->row.item;
	struct vrf_config config = vrf->config;

	mib_take_fields(edit, &config);
	if (mode)
		config.ttl_mode = mode->number == pewterVrfTtlMode_pipe ? TTL_PIPE : TTL_UNIFORM;
	return vrf_configure(vrf, &config) &&
	       (vrf->origin.owner != OWNER_SNMP ||
		identity_reserve(IDENTITY_LABEL, OWNER_SNMP, holder(vrf->name).s, config.label));
}

MIB_TABLE(pewter_vrf_table) = {
	.entry = pewterVrfEntry,
	.columns = MIB_COLUMNS({pewterVrfLabel, FIELD(label)},
			       {pewterVrfTrafficClass, FIELD(traffic_class)}),
	.rows = &vrf_rows,
	.get = get,
	.config_at = offsetof(struct vrf, config),
	.origin = origin,
	.write = write_extension,
};
