/* VPLS-LDP-MIB (RFC 7257). */
#include "mgmt/snmp/vpls/instances.h"

static bool shows_instance(const struct mib_row *row)
{
	return ((const struct bridge *)row->item)->config.signaling == SIGNALING_LDP;
}

MIB_TABLE(ldp_config_table) = {
	.entry = vplsLdpConfigEntry,
	.columns = MIB_COLUMNS({vplsLdpConfigMacAddrWithdraw,
				MIB_FIELD(struct bridge_config, mac_withdraw)}),
	.rows = &vpls_rows,
	.shows = shows_instance,
	.config_at = offsetof(struct bridge, config),
	.origin = vpls_origin,
	.write = vpls_write_fields,
};

static bool shows_binding(const struct mib_row *row)
{
	return ((const struct bridge *)row->parent)->config.signaling == SIGNALING_LDP;
}

/* An instance that is not there yet may come in the same SET. */
static void redirect(struct mib_binding *binding)
{
	const struct bridge *bridge = bridge_find(BRIDGE_VPLS, binding->index.arcs[0]);

	if (!bridge || bridge->config.signaling == SIGNALING_LDP)
		binding->column = pewterVplsPwMacLimit;
}

static void hear(const struct event *event)
{
	const struct bridge_port *port = event->subject;

	if (event->kind == EVENT_MAC_LIMIT)
		mib_notify(&(struct mib_notice){
			.type = vplsLdpPwBindMacTableFull,
			.rate = vplsNotificationMaxRate,
			.index = &OID(port->bridge->index),
			.objects[1].index = &OID(port->pw->index),
		});
}

MIB_TABLE(ldp_binding_table) = {
	.entry = vplsLdpPwBindEntry,
	.columns = MIB_COLUMNS({vplsLdpPwBindMacAddressLimit,
				MIB_FIELD(struct bridge_port_config, mac_limit)}),
	.rows = &binding_rows,
	.shows = shows_binding,
	.config_at = offsetof(struct bridge_port, config),
	.parents = MIB_IDS(pwEntry),
	.origin = binding_origin,
	.write = binding_write_fields,
	.redirect = redirect,
	.hear = hear,
};
