/* IF-MIB's ifTable and ifXTable, their scalars, and the link notifications (RFC 2863). */
#include "mgmt/snmp/interfaces/if_table.h"
#include "fdb/pw.h"
#include "lsr/tunnel_resource.h"
#include "mgmt/snmp/bridge/context.h"
#include "mgmt/snmp/table.h"
#include "net/traffic.h"

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct iface *)item)->ifindex);
}

const struct mib_rows iface_rows = {.index = &ifaces, .key = key};

static int type_of(const struct iface *iface)
{
	static const int types[] = {
		[IFACE_PORT] = ifType_ethernetCsmacd, [IFACE_VLAN] = ifType_l2vlan,
		[IFACE_BRIDGE] = ifType_bridge,       [IFACE_PSEUDOWIRE] = ifType_ifPwType,
		[IFACE_TUNNEL] = ifType_mplsTunnel,
	};

	return iface->device && iface->device->member_count ? ifType_ieee8023adLag
							    : types[iface->kind];
}

static int oper_status(const struct iface *iface)
{
	if (iface->pw && pw_is_dormant(iface->pw))
		return ifOperStatus_dormant;
	switch (iface->status.reason) {
	case REASON_NONE:
		return ifOperStatus_up;
	case REASON_PARENT_DOWN:
	case REASON_INTERFACE_DOWN:
		return ifOperStatus_lowerLayerDown;
	default:
		return ifOperStatus_down;
	}
}

/* RFC 3812 section 8.1: a tunnel has the bandwidth that it may use. */
static uint64_t kilobits(const struct iface *iface)
{
	const struct tunnel *tunnel = tunnel_of_iface(iface);
	const struct resource *resource = tunnel ? resource_find(tunnel->config.resource) : NULL;

	if (resource && resource->config.max_rate)
		return resource->config.max_rate;
	if (tunnel)
		iface = iface_find(tunnel->lower_ifindex);
	return iface && iface_is_ethernet(iface) ? iface_port(iface)->link.speed * 1000ULL : 0;
}

/* A direction's total is followed by its multicasts and broadcasts. */
static uint64_t unicast(const struct reading of[3])
{
	return of[0].packets - of[1].packets - of[2].packets;
}

static bool get_counter(const struct iface *iface, enum mib_id column, struct mib_value *value)
{
	struct traffic traffic;
	const struct reading *of = traffic.of;

	traffic_read(iface, &traffic);
	switch (column) {
	case ifInOctets:
	case ifHCInOctets:
		return mib_number(value, of[IFACE_IN].octets);
	case ifInUcastPkts:
	case ifHCInUcastPkts:
		return mib_number(value, unicast(&of[IFACE_IN]));
	case ifInMulticastPkts:
	case ifHCInMulticastPkts:
		return mib_number(value, of[IFACE_IN_MULTICAST].packets);
	case ifInBroadcastPkts:
	case ifHCInBroadcastPkts:
		return mib_number(value, of[IFACE_IN_BROADCAST].packets);
	case ifInDiscards:
		return mib_number(value, of[IFACE_IN].discards);
	case ifInErrors:
		return mib_number(value, of[IFACE_IN].errors);
	case ifInUnknownProtos:
		return mib_number(value, of[IFACE_UNKNOWN_PROTOCOL].packets);
	case ifOutOctets:
	case ifHCOutOctets:
		return mib_number(value, of[IFACE_OUT].octets);
	case ifOutUcastPkts:
	case ifHCOutUcastPkts:
		return mib_number(value, unicast(&of[IFACE_OUT]));
	case ifOutMulticastPkts:
	case ifHCOutMulticastPkts:
		return mib_number(value, of[IFACE_OUT_MULTICAST].packets);
	case ifOutBroadcastPkts:
	case ifHCOutBroadcastPkts:
		return mib_number(value, of[IFACE_OUT_BROADCAST].packets);
	case ifOutDiscards:
		return mib_number(value, of[IFACE_OUT].discards);
	case ifOutErrors:
		return mib_number(value, of[IFACE_OUT].errors);
	default:
		return false;
	}
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct iface *iface = row->item;

	switch (column) {
	case ifIndex:
		return mib_number(value, iface->ifindex);
	case ifDescr:
	case ifName:
		return mib_text(value, iface->name);
	case ifType:
		return mib_number(value, type_of(iface));
	case ifMtu:
		return mib_number(value, iface_mtu(iface));
	case ifSpeed:
		return mib_number(value, kilobits(iface) * 1000);
	case ifHighSpeed:
		return mib_number(value, (kilobits(iface) + 500) / 1000);
	case ifPhysAddress:
		return iface_mac(iface) ? mib_mac(value, iface_mac(iface)) : mib_text(value, "");
	case ifAdminStatus:
		return mib_truth(value, iface_bridge(iface) ? iface_bridge(iface)->config.admin_up
							    : iface->config.admin_up);
	case ifOperStatus:
		return mib_number(value, oper_status(iface));
	case ifLastChange:
		return mib_time(value, iface->status.changed_ms);
	case ifPromiscuousMode:
		return mib_truth(value, iface->link.promiscuous);
	case ifConnectorPresent:
		return mib_truth(value, type_of(iface) == ifType_ethernetCsmacd);
	case ifCounterDiscontinuityTime:
		return mib_discontinuity(value, iface->created_ms);
	default:
		return get_counter(iface, column, value);
	}
}

/* The rows of bridges, pseudowires and tunnels are made by pewter, but last as long as their
 * owners. */
struct origin *iface_row_origin(const struct mib_row *row)
{
	struct iface *iface = row->item;
	struct bridge *bridge = iface_bridge(iface);
	struct pw *pw = iface->pw;

	if (iface->conduit)
		return &tunnel_of_iface(iface)->origin;
	return bridge ? &bridge->origin : pw ? &pw->origin : &iface->origin;
}

bool iface_row_write(const struct mib_edit *edit)
{
	struct iface *iface = edit->row.item;
	struct iface_config config = iface->config;

	mib_take_fields(edit, &config);
	return iface_configure(iface, &config);
}

/* The status of a VPLS, pseudowire or tunnel was redirected, but a VPWS has no table of its own. */
static bool write_status(const struct mib_edit *edit)
{
	struct iface *iface = edit->row.item;
	struct bridge *vpws = iface_bridge(iface);
	bool up = mib_given(edit, ifAdminStatus)->number == ifAdminStatus_up;

	if (vpws) {
		struct bridge_config config = vpws->config;

		config.admin_up = up;
		return bridge_configure(vpws, &config);
	}

	struct iface_config config = iface->config;

	config.admin_up = up;
	return iface_configure(iface, &config);
}

static void redirect(struct mib_binding *binding)
{
	const struct iface *iface = iface_find(binding->index.arcs[0]);
	const struct bridge *bridge = iface ? iface_bridge(iface) : NULL;
	const struct pw *pw = iface ? iface->pw : NULL;

	if (iface && iface->conduit) {
		const struct tunnel_key *tunnel = &tunnel_of_iface(iface)->key;

		binding->column = mplsTunnelAdminStatus;
		binding->index =
			OID(tunnel->index, tunnel->instance, tunnel->ingress, tunnel->egress);
	} else if (pw) {
		binding->column = pwAdminStatus;
		binding->index = OID(pw->index);
	} else if (bridge && bridge->kind == BRIDGE_VPLS) {
		binding->column = vplsConfigAdminStatus;
		binding->index = OID(bridge->index);
	}
}

static void hear(const struct event *event)
{
	const struct iface *iface = event->subject;

	if (event->kind == EVENT_IFACE_STATUS && iface->config.link_traps)
		mib_notify(&(struct mib_notice){
			.type = status_is_up(&iface->status) ? linkUp : linkDown,
			.index = &OID(iface->ifindex),
		});
}

MIB_TABLE(if_table) = {
	.entry = ifEntry,
	.rows = &iface_rows,
	.get = get,
	.lends = bridge_context_has_iface,
	.parents = MIB_IDS(pewterVlanEntry, vplsConfigEntry, pwEntry, mplsTunnelEntry),
	.origin = iface_row_origin,
	.write = write_status,
	.redirect = redirect,
	.hear = hear,
};

MIB_TABLE(if_x_table) = {
	.entry = ifXEntry,
	.columns = MIB_COLUMNS({ifLinkUpDownTrapEnable, MIB_FIELD(struct iface_config, link_traps)},
			       {ifAlias, MIB_FIELD(struct iface_config, alias)},
			       {ifPromiscuousMode, MIB_DERIVED}),
	.rows = &iface_rows,
	.get = get,
	.lends = bridge_context_has_iface,
	.config_at = offsetof(struct iface, config),
	.parents = MIB_IDS(pewterVlanEntry, vplsConfigEntry, pwEntry, mplsTunnelEntry),
	.origin = iface_row_origin,
	.write = iface_row_write,
};

static bool get_scalar(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	if (id == ifNumber)
		return mib_number(value, ifaces.count);
	return mib_discontinuity(value, id == ifTableLastChange ? ifaces_changed_ms
								: iface_stack_changed_ms);
}

MIB_TABLE(if_scalars) = {
	.columns = MIB_COLUMNS({ifNumber}, {ifTableLastChange}, {ifStackLastChange}),
	.get = get_scalar,
};
