#include "config/pseudowires.h"

#include <stdio.h>

#include "config/attachment_ids.h"
#include "config/interfaces.h"
#include "config/lsps.h"
#include "config/names.h"
#include "config/numbers.h"
#include "config/obstacles.h"
#include "config/tunnels.h"

static const struct choice types[] = {{"raw", false}, {"tagged", true}, {0}};
static const struct choice roles[] = {{"mesh", false}, {"spoke", true}, {0}};
static const struct choice redundancies[] = {
	{"none", PW_ALONE}, {"primary", PW_PRIMARY}, {"standby", PW_STANDBY}, {0}};

static const struct field config_fields[] = {
	{"peer", IN(struct pw_config, peer), NEXT_HOP},
	{"id", IN(struct pw_config, id), NUMBER(1, UINT32_MAX)},
	{"agi", IN(struct pw_config, ends.group), AGI},
	{"saii", IN(struct pw_config, ends.local), AII},
	{"taii", IN(struct pw_config, ends.remote), AII},
	{"name", IN(struct pw_config, name), TEXT},
	{"description", IN(struct pw_config, description), TEXT},
	{"enabled", IN(struct pw_config, admin_up), FLAG},
	{"local_label", IN(struct pw_config, local_label), INCOMING_LABEL},
	{"remote_label", IN(struct pw_config, remote_label), NUMBER(LABEL_MIN, LABEL_MAX)},
	{"control_word", IN(struct pw_config, control_word), FLAG},
	{"flow_label", IN(struct pw_config, flow_label), FLAG},
	{"type", IN(struct pw_config, tagged), CHOICE(types)},
	{"vlan", IN(struct pw_config, vlan), NUMBER(0, PW_KEEP_VLAN - 1)},
	{"traffic_class", IN(struct pw_config, traffic_class), TRAFFIC_CLASS},
	{"ttl", IN(struct pw_config, ttl), NUMBER(1, UINT8_MAX)},
	{"mtu", IN(struct pw_config, mtu), NUMBER(1, BRIDGE_MTU_MAX - SIGNALLED_MTU_OVERHEAD)},
	{"lsp", IN(struct pw_config, xc), MPLS_INDEX},
	{"redundancy", IN(struct pw_config, redundancy), CHOICE(redundancies)},
	{"group_id", IN(struct pw_config, group_id), NUMBER(0, UINT32_MAX)},
	{"status_tlv", IN(struct pw_config, status_tlv), FLAG},
	{"vccv", IN(struct pw_config, vccv), FLAG},
	{"send_alias", IN(struct pw_config, sends_alias), FLAG},
	{0},
};

static const struct field binding_fields[] = {
	{"role", IN(struct bridge_port_config, spoke), CHOICE(roles)},
	{"autodiscovery", IN(struct bridge_port_config, autodiscovery), FLAG},
	{"mac_limit", IN(struct bridge_port_config, mac_limit), NUMBER(0, UINT32_MAX)},
	{0},
};

static const struct field pw_fields[] = {
	{"", IN(struct pw_spec, config), PART(config_fields)},
	{"tunnel", IN(struct pw_spec, tunnel), TUNNEL_NAME},
	{"any_instance", IN(struct pw_spec, any_instance), FLAG},
	{"interface", IN(struct pw_spec, interface), IFACE_NAME},
	{"index", IN(struct pw_spec, index), NUMBER(1, UINT32_MAX)},
	{"ifindex", IN(struct pw_spec, ifindex), NUMBER(1, IFINDEX_MAX)},
	{0},
};

static const struct field vpls_pw_fields[] = {
	{"", PART(pw_fields)},
	{"", IN(struct pw_spec, binding), PART(binding_fields)},
	{0},
};

static void preset(void *spec)
{
	((struct pw_spec *)spec)->config = pw_defaults();
}

static bool check(void *subject)
{
	const struct pw_spec *spec = subject;

	if (!spec->config.id && !pw_ends_are_given(&spec->config.ends))
		return fail(ERROR_INVALID, "id",
			    "missing; this setting is required without agi, saii or taii");
	if (!!spec->tunnel + !!spec->interface + !!spec->config.xc.size > 1)
		return fail(ERROR_CONFLICT, NULL, "give at most one of tunnel, lsp and interface");
	if (!spec->config.peer.family && !spec->tunnel && !spec->config.xc.size)
		return fail(ERROR_INVALID, "peer", "missing; it is required without tunnel or lsp");
	return (spec->tunnel || FORBID(spec->at, "without tunnel", "any_instance")) &&
	       (spec->config.tagged || FORBID(spec->at, "without type = \"tagged\"", "vlan"));
}

static int order(const void *first, const void *second)
{
	const struct pw_config *a = &((const struct pw_spec *)first)->config;
	const struct pw_config *b = &((const struct pw_spec *)second)->config;

	return address_order(&a->peer, &b->peer) ?: ORDER(a->id, b->id) ?: ORDER(a->tagged, b->tagged) ?: a->id ? 0 : pw_ends_order(&a->ends, &b->ends);
}

const struct schema vpls_pw_schema = {
	vpls_pw_fields, sizeof(struct pw_spec), preset, check, order, "id", "peer, id and type",
};

const struct schema vpws_pw_schema = {
	pw_fields, sizeof(struct pw_spec), preset, check, order, "id", "peer, id and type",
};

static struct pw_spec *find(const struct items *list, const struct address *peer, uint32_t id,
			    bool tagged)
{
	return items_find(list,
			  &(struct pw_spec){.config = {.peer = *peer, .id = id, .tagged = tagged}});
}

struct pw_spec *pseudowires_find(const struct items *list, const struct address *peer, uint32_t id)
{
	return find(list, peer, id, false) ?: find(list, peer, id, true);
}

static bool check_manual(const struct pw_spec *spec, enum signaling signaling)
{
	const struct pw_config *config = &spec->config;

	if (!FORBID(spec->at, "on a pseudowire that is not signalled", "agi", "saii", "taii",
		    "group_id", "status_tlv", "vccv", "send_alias"))
		return false;
	return signaling != SIGNALING_NONE || (config->local_label && config->remote_label) ||
	       fail(ERROR_INVALID, config->local_label ? "remote_label" : "local_label",
		    "missing; a pseudowire that is not signalled needs both labels");
}

static bool choose_signaling(struct pw_spec *spec, enum signaling signaling)
{
	struct pw_config *config = &spec->config;

	if (signaling == SIGNALING_NONE || config->local_label || config->remote_label)
		return check_manual(spec, signaling);
	config->signaling = pw_ends_are_given(&config->ends) ? PW_FEC_129 : PW_FEC_128;
	if (config->peer.family != FAMILY_IPV4) {
		fail(ERROR_INVALID, "peer",
		     "LDP needs an IPv4 peer, so this pseudowire stays down");
		warn_in(spec->at);
	}
	return true;
}

bool pseudowires_check(const struct items *list, enum signaling signaling)
{
	items_for_each(spec, list, struct pw_spec)
		if (!choose_signaling(spec, signaling))
			return fail_in(spec->at);
	return true;
}

static struct holder holder(const struct pw_spec *spec)
{
	const struct pw_config *config = &spec->config;
	const struct pw_ends *ends = &config->ends;
	char name[2 * TEXT_SIZE];
	int size = snprintf(name, sizeof name, "%s,%u,%s", address_text(&config->peer).s,
			    config->id, config->tagged ? "tagged" : "raw");

	if (!config->id)
		snprintf(name + size, sizeof name - size, ",%s,%s,%s", agi_text(&ends->group).s,
			 aii_text(&ends->local).s, aii_text(&ends->remote).s);
	return holder_named("pseudowire", name);
}

bool pseudowires_claim(const struct items *list)
{
	items_for_each(spec, list, struct pw_spec) {
		identity_revoke(IDENTITY_LABEL, spec->config.local_label);
		if (!number_claim(IDENTITY_PW, holder(spec), spec->index) ||
		    !number_claim(IDENTITY_IFINDEX, holder(spec), spec->ifindex))
			return false;
	}
	return true;
}

static bool prune(const struct items *list, struct pw *pw)
{
	struct pw_config config = pw->config;
	struct pw_spec *spec = items_find(list, &(struct pw_spec){.config = config});

	if (!spec || !number_stays(IDENTITY_PW, holder(spec), spec->index, pw->index) ||
	    !number_stays(IDENTITY_IFINDEX, holder(spec), spec->ifindex, pw->iface->ifindex)) {
		pw_destroy(pw);
		return true;
	}
	spec->live = pw;
	if (config.local_label == spec->config.local_label &&
	    pw_ends_order(&config.ends, &spec->config.ends) == 0)
		return true;
	/* Another may be about to take its label or its identifiers. */
	config.local_label = PW_NO_LABEL;
	config.ends = (struct pw_ends){0};
	return pw_configure(pw, &config) || fail_in(spec->at);
}

bool pseudowires_prune(const struct items *list, struct bridge *bridge)
{
	index_for_each(port, &bridge->pseudowires, struct bridge_port)
		if (IS_FILES(port->pw) && !prune(list, port->pw))
			return false;
	return true;
}

static bool create(struct pw_spec *spec, struct bridge *bridge)
{
	uint32_t index = number_take(IDENTITY_PW, holder(spec), spec->index);
	uint32_t ifindex = index ? number_take(IDENTITY_IFINDEX, holder(spec), spec->ifindex) : 0;

	spec->live = ifindex ? pw_create(index, ifindex, &spec->config, BY_FILE) : NULL;
	return spec->live && bridge_bind(bridge, spec->live, BY_FILE);
}

static bool configure(const struct pw_spec *spec)
{
	struct pw_config config = spec->live->config;
	struct bridge_port_config binding = spec->live->port->config;
	bool changed = fields_update(config_fields, &config, &spec->config) ||
		       config.signaling != spec->config.signaling ||
		       config.direct != spec->config.direct ||
		       config.direct_ifindex != spec->config.direct_ifindex ||
		       memcmp(&config.tunnel, &spec->config.tunnel, sizeof config.tunnel) != 0;

	config.tunnel = spec->config.tunnel;
	config.direct = spec->config.direct;
	config.direct_ifindex = spec->config.direct_ifindex;
	config.signaling = spec->config.signaling;
	return (!changed || pw_configure(spec->live, &config)) &&
	       (!fields_update(binding_fields, &binding, &spec->binding) ||
		bridge_port_configure(spec->live->port, &binding));
}

static bool find_transport(const struct file *file, struct pw_spec *spec)
{
	struct pw_config *config = &spec->config;

	if (!tunnel_chosen_in(file, spec->tunnel, &config->tunnel))
		return false;
	if (spec->any_instance)
		config->tunnel.how = BEST_INSTANCE;
	config->direct = spec->interface;
	return ifindex_named_in(file, spec->interface, &config->direct_ifindex) &&
	       lsp_check_chosen(&config->xc);
}

bool pseudowires_apply(const struct file *file, const struct items *list, struct bridge *bridge)
{
	items_for_each(spec, list, struct pw_spec)
		if (!find_transport(file, spec) || (!spec->live && !create(spec, bridge)) ||
		    !configure(spec))
			return fail_in(spec->at);
	return true;
}

void pseudowire_print(struct printer *out, const struct pw *pw)
{
	const struct bridge_port *port = pw->port;
	struct pw_spec spec = {NULL, pw->index, pw->iface->ifindex, pw->config, port->config};
	struct ride ride = ride_of_pw(pw);
	struct name tunnel;

	if (pw->origin.owner == OWNER_BGP)
		return;
	if (ride.tunnel) {
		tunnel = name_of_tunnel(out->names, ride.tunnel);
		spec.tunnel = tunnel.s;
		spec.any_instance = pw->config.tunnel.how == BEST_INSTANCE;
	}
	spec.interface = pw->config.direct ? iface_name_of(pw->config.direct_ifindex) : NULL;
	spec.config.xc = ride.lsp;
	spec.config.peer = address_unmapped(&pw->config.peer);
	spec.config.admin_up &= !pw->config.suspended && !port->config.suspended;
	spec.config.vlan = pw->config.tagged ? pw->config.vlan : PW_KEEP_VLAN;
	spec.config.status_tlv |= !pw_is_ldps(&pw->config);
	spec.config.vccv |= !pw_is_ldps(&pw->config);
	print_leaf(out, port->bridge->kind == BRIDGE_VPLS ? &vpls_pw_schema : &vpws_pw_schema,
		   &spec, pw_obstacle(pw));
}

void loose_pseudowire_print(struct printer *out, const void *item)
{
	const struct pw *pw = item;

	if (!pw->port && pw->origin.owner != OWNER_BGP)
		print_note(out,
			   "Left out, because %s: pseudowire %u, with id %u and labels %u and %u",
			   pw_obstacle(pw), pw->index, pw->config.id, pw->config.local_label,
			   pw->config.remote_label);
}
