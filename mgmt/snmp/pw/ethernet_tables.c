/* PW-ENET-STD-MIB (RFC 5603): the port that a pseudowire serves, and what becomes of its tags. */
#include "mgmt/snmp/pw/line.h"
#include "mgmt/snmp/pw/pseudowires.h"

enum { ANY_VLAN = 4095 };

static bool only_instance(struct mib_row *row)
{
	bool is_reached = row->number <= 1;

	row->number = 1;
	row->item = row->parent;
	return is_reached;
}

static uint32_t port_ifindex(const struct pw *pw)
{
	const struct iface *attachment = pw_attachment(pw);

	if (attachment)
		return pw->config.port_vlan ? attachment->parent->ifindex : attachment->ifindex;
	return pw->port ? pw->port->bridge->iface->ifindex : 0;
}

/* What the pseudowire's type and the two VLANs make of a frame. */
static int mode_in_effect(const struct pw_config *config)
{
	if (!config->tagged)
		return config->port_vlan ? pwEnetVlanMode_removeVlan : pwEnetVlanMode_noChange;
	if (config->vlan == PW_KEEP_VLAN ||
	    (config->port_vlan && config->vlan == config->port_vlan))
		return pwEnetVlanMode_noChange;
	return config->port_vlan ? pwEnetVlanMode_changeVlan : pwEnetVlanMode_addVlan;
}

/* Two modes are special cases of noChange. */
static bool mode_fits(const struct pw_config *config)
{
	int mode = config->vlan_mode;

	if ((mode == pwEnetVlanMode_portBased && !config->tagged) ||
	    (mode == pwEnetVlanMode_changeVlan && config->port_vlan &&
	     config->vlan == config->port_vlan))
		mode = pwEnetVlanMode_noChange;
	return mode == mode_in_effect(config);
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct pw *pw = row->item;
	const struct pw_config *config = &pw->config;
	bool has_mode = config->vlan_mode && (!pw->port || mode_fits(config));

	switch (column) {
	case pwEnetPwVlan:
		return mib_number(value, config->vlan);
	case pwEnetVlanMode:
		return mib_number(value, has_mode ? config->vlan_mode : mode_in_effect(config));
	case pwEnetPortVlan:
		return mib_number(value, config->port_vlan ?: ANY_VLAN);
	case pwEnetPortIfIndex:
		return mib_number(value, port_ifindex(pw));
	default:
		return false;
	}
}

static bool take_tags(const struct mib_edit *edit, bool is_served, struct pw_config *config)
{
	const struct mib_value *mode = mib_given(edit, pwEnetVlanMode);

	config->vlan = mib_final(edit, pwEnetPwVlan).number;
	config->port_vlan = mib_final(edit, pwEnetPortVlan).number % ANY_VLAN;
	config->vlan_mode = mode ? mode->number : config->vlan_mode;
	if (!config->tagged && config->vlan != PW_KEEP_VLAN)
		return mib_refuse(pwEnetPwVlan, MIB_INCONSISTENT_VALUE,
				  "a raw pseudowire has no VLAN");
	return !is_served || !config->vlan_mode || mode_fits(config) ||
	       mib_refuse(pwEnetVlanMode, MIB_INCONSISTENT_VALUE,
			  "the mode does not fit the pseudowire's type and the two VLANs");
}

static bool move_line(struct pw *pw, uint32_t ifindex, unsigned vlan)
{
	struct iface *port = iface_find(ifindex);

	if (pw->port && pw->port->origin.owner != OWNER_SELF)
		return mib_refuse(ifindex == port_ifindex(pw) ? pwEnetPortVlan : pwEnetPortIfIndex,
				  MIB_INCONSISTENT_VALUE, "the pseudowire belongs to \"%s\"",
				  bridge_name(pw->port->bridge));
	if (ifindex && (!port || !iface_is_ethernet(port)))
		return mib_refuse(
			pwEnetPortIfIndex, MIB_INCONSISTENT_VALUE,
			"it must be a port or a sub-interface; vplsPwBindTable joins a VPLS");
	return line_remove(pw) && (!port || line_create(pw, port, vlan));
}

static bool write_row(const struct mib_edit *edit)
{
	struct pw *pw = edit->row.item;
	struct pw_config config = pw->config;
	bool is_bound = pw->port && pw->port->origin.owner != OWNER_SELF;
	uint32_t ifindex = mib_final(edit, pwEnetPortIfIndex).number;

	/* A binding decides for itself, and what is stored here must not outlive it. */
	if (is_bound && (!ifindex || ifindex == port_ifindex(pw)) &&
	    mib_given(edit, pwEnetPortIfIndex) &&
	    !mib_remember(edit, pwEnetPortIfIndex, &(struct mib_value){0}))
		return false;
	if (is_bound && !ifindex)
		ifindex = port_ifindex(pw);
	if (!take_tags(edit, ifindex, &config))
		return false;

	bool moves = ifindex != port_ifindex(pw) || config.port_vlan != pw->config.port_vlan;

	return (!moves || move_line(pw, ifindex, config.port_vlan)) && pw_configure(pw, &config);
}

MIB_TABLE(ethernet_table) = {
	.entry = pwEnetEntry,
	.columns = MIB_COLUMNS({pwEnetPortIfIndex, .setting = "attachments"},
			       {pwEnetPwIfIndex, MIB_CONSTANT}),
	.rows = &(const struct mib_rows){.within = &pw_rows, .from = only_instance},
	.get = get,
	.origin = pw_origin,
	.write = write_row,
	.redirect = pw_redirect_storage,
};

static bool get_faults(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct pw *pw = row->item;
	enum iface_counter counter =
		column == pwEnetStatsIllegalVlan ? IFACE_BAD_TAG : IFACE_BAD_LENGTH;

	return mib_number(value, counter_read(pw->iface->counters + counter).packets);
}

MIB_TABLE(fault_table) = {.entry = pwEnetStatsEntry, .rows = &pw_rows, .get = get_faults};
