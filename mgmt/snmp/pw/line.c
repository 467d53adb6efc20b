#include "mgmt/snmp/pw/line.h"

#include <stdio.h>

#include "config/identities.h"

static struct text line_holder(const struct pw *pw)
{
	return text_of("line %u", pw->index);
}

static struct text vlan_holder(const struct pw *pw)
{
	return text_of("vlan of line %u", pw->index);
}

static struct iface *sub_interface(const struct pw *pw, struct iface *port, unsigned vlan)
{
	index_for_each(child, &port->children, struct iface)
		if (child->vlan == vlan && child->tpid == TYPE_DOT1Q)
			return child;

	uint32_t ifindex = identity_assign(IDENTITY_IFINDEX, OWNER_SNMP, vlan_holder(pw).s);
	char name[TEXT_SIZE];

	snprintf(name, sizeof name, "%s.%u", port->name, vlan);
	return ifindex ? vlan_create(ifindex, name, port, vlan, TYPE_DOT1Q, ORIGIN(OWNER_SELF))
		       : NULL;
}

/* The attachment's MTU and the pseudowire's own are the only limits on a frame. */
static struct bridge *create_bridge(const struct pw *pw)
{
	uint32_t index = identity_assign(IDENTITY_VPWS, OWNER_SNMP, line_holder(pw).s);
	uint32_t ifindex = identity_assign(IDENTITY_IFINDEX, OWNER_SNMP, line_holder(pw).s);
	struct bridge_config config = bridge_defaults(BRIDGE_VPWS);

	config.mtu = BRIDGE_MTU_MAX;
	return index && ifindex
		       ? bridge_create(BRIDGE_VPWS, index, ifindex, &config, ORIGIN(OWNER_SELF))
		       : NULL;
}

bool line_create(struct pw *pw, struct iface *port, unsigned vlan)
{
	struct iface *attachment = vlan ? sub_interface(pw, port, vlan) : port;
	struct bridge *bridge = attachment ? create_bridge(pw) : NULL;

	return bridge && bridge_attach(bridge, attachment, ORIGIN(OWNER_SELF)) &&
	       bridge_bind(bridge, pw, ORIGIN(OWNER_SELF));
}

bool line_remove(struct pw *pw)
{
	struct iface *attachment = pw_attachment(pw);

	if (!attachment || pw->port->origin.owner != OWNER_SELF)
		return true;
	bridge_destroy(pw->port->bridge);
	identity_forget(IDENTITY_VPWS, OWNER_SNMP, line_holder(pw).s);
	identity_forget(IDENTITY_IFINDEX, OWNER_SNMP, line_holder(pw).s);
	identity_forget(IDENTITY_IFINDEX, OWNER_SNMP, vlan_holder(pw).s);
	return attachment->origin.owner != OWNER_SELF || iface_destroy(attachment);
}
