#include "config/services.h"

#include "config/names.h"
#include "config/numbers.h"
#include "config/obstacles.h"
#include "config/service_ports.h"
#include "config/targets.h"
#include "fdb/discovery.h"

struct service_spec {
	const config_setting_t *at;
	const char *name;
	const struct service_kind *kind;
	uint32_t index, ifindex;
	struct bridge_config config;
	struct ports_spec ports;
	struct targets_spec targets;
	struct discovery_config discovery;
	struct address vsi_id;
	uint32_t ve_id, ve_preference;
	struct bridge *live;
};

struct service_kind {
	const char *word;
	enum bridge_kind bridge;
	enum identity_space space;
	const struct field *config_fields;
};

static const struct choice signalings[] = {
	{"none", SIGNALING_NONE}, {"ldp", SIGNALING_LDP}, {"bgp", SIGNALING_BGP}, {0}};
static const struct choice line_signalings[] = {
	{"none", SIGNALING_NONE}, {"ldp", SIGNALING_LDP}, {0}};

static const struct field bridge_fields[] = {
	{"description", IN(struct bridge_config, description), TEXT},
	{"enabled", IN(struct bridge_config, admin_up), FLAG},
	{"mtu", IN(struct bridge_config, mtu), NUMBER(BRIDGE_MTU_MIN, BRIDGE_MTU_MAX)},
	{"forward_stp", IN(struct bridge_config, forward_stp), FLAG},
	{"forward_lacp", IN(struct bridge_config, forward_lacp), FLAG},
	{"forward_lldp", IN(struct bridge_config, forward_lldp), FLAG},
	{0},
};

static const struct field line_fields[] = {
	{"", PART(bridge_fields)},
	{"signaling", IN(struct bridge_config, signaling), CHOICE(line_signalings)},
	{0},
};

static const struct field learning_bridge_fields[] = {
	{"", PART(bridge_fields)},
	{"mac_learning", IN(struct bridge_config, learning), FLAG},
	{"discard_unknown", IN(struct bridge_config, discard_unknown), FLAG},
	{"drop_over_limit", IN(struct bridge_config, drop_over_limit), FLAG},
	{"mac_capacity", IN(struct bridge_config, mac_capacity), NUMBER(1, MAC_CAPACITY_MAX)},
	{"mac_aging", IN(struct bridge_config, mac_aging), NUMBER(0, MAC_AGING_MAX)},
	{"high_watermark", IN(struct bridge_config, high_watermark), NUMBER(0, 100)},
	{"low_watermark", IN(struct bridge_config, low_watermark), NUMBER(0, 99)},
	{"vpn_id", IN(struct bridge_config, vpn_id), VPN_ID},
	{"signaling", IN(struct bridge_config, signaling), CHOICE(signalings)},
	{"mac_withdraw", IN(struct bridge_config, mac_withdraw), FLAG},
	{"ve_range", IN(struct bridge_config, ve_range), NUMBER(0, UINT16_MAX)},
	{"control_word", IN(struct bridge_config, control_word), FLAG},
	{0},
};

static const struct field service_fields[] = {
	{"name", IN(struct service_spec, name), NAME(TEXT_SIZE), REQUIRED},
	{"index", IN(struct service_spec, index), NUMBER(1, INT32_MAX)},
	{"ifindex", IN(struct service_spec, ifindex), NUMBER(1, IFINDEX_MAX)},
	{0},
};

static const struct field vpls_fields[] = {
	{"", PART(service_fields)},
	{"", IN(struct service_spec, ports), PART(vpls_ports_fields)},
	{"", IN(struct service_spec, config), PART(learning_bridge_fields)},
	{"rd", IN(struct service_spec, discovery.rd), RD},
	{"vpls_id", IN(struct service_spec, discovery.vpls_id), RD},
	{"vsi_id", IN(struct service_spec, vsi_id), ADDRESS},
	{"ve_id", IN(struct service_spec, ve_id), NUMBER(1, UINT16_MAX)},
	{"ve_preference", IN(struct service_spec, ve_preference), NUMBER(0, UINT16_MAX)},
	{"", IN(struct service_spec, targets), PART(targets_fields)},
	{0},
};

static const struct field vpws_fields[] = {
	{"", PART(service_fields)},
	{"", IN(struct service_spec, ports), PART(vpws_ports_fields)},
	{"", IN(struct service_spec, config), PART(line_fields)},
	{0},
};

static void preset(struct service_spec *spec, const struct service_kind *kind)
{
	spec->kind = kind;
	spec->config = bridge_defaults(kind->bridge);
}

static void preset_vpls(void *spec)
{
	static const struct service_kind vpls = {"vpls", BRIDGE_VPLS, IDENTITY_VPLS,
						 learning_bridge_fields};

	preset(spec, &vpls);
}

static void preset_vpws(void *spec)
{
	static const struct service_kind vpws = {"vpws", BRIDGE_VPWS, IDENTITY_VPWS, line_fields};

	preset(spec, &vpws);
}

static bool check_bgp(struct service_spec *spec)
{
	if (spec->vsi_id.family == FAMILY_IPV6)
		return fail(ERROR_INVALID, "vsi_id", "it must have the form of an IPv4 address");
	spec->discovery.prefix = get32(spec->vsi_id.bytes);
	return (spec->ve_id || FORBID(spec->at, "without ve_id", "ve_preference")) &&
	       (discovery_rd(&spec->discovery)->type != RD_NONE ||
		FORBID(spec->at, "without rd or vpls_id", "vsi_id"));
}

static bool check(void *subject)
{
	struct service_spec *spec = subject;

	snprintf(spec->config.name, sizeof spec->config.name, "%s", spec->name);
	if (spec->kind->bridge == BRIDGE_VPWS && !vpws_ports_check(&spec->ports, spec->at))
		return false;
	return check_bgp(spec) &&
	       pseudowires_check(&spec->ports.pseudowires, spec->config.signaling);
}

const struct schema vpls_schema = {
	vpls_fields, sizeof(struct service_spec), preset_vpls, check, named_order, "name", "name",
};

const struct schema vpws_schema = {
	vpws_fields, sizeof(struct service_spec), preset_vpws, check, named_order, "name", "name",
};

static struct holder holder(const struct service_spec *spec)
{
	return holder_named(spec->kind->word, spec->name);
}

static bool claim_list(const struct items *list)
{
	items_for_each(spec, list, struct service_spec)
		if (!number_claim(spec->kind->space, holder(spec), spec->index) ||
		    !number_claim(IDENTITY_IFINDEX, holder(spec), spec->ifindex) ||
		    !pseudowires_claim(&spec->ports.pseudowires))
			return false;
	return true;
}

bool services_claim(const struct file *file)
{
	return claim_list(&file->vpls) && claim_list(&file->vpws);
}

static bool prune(const struct items *list, struct bridge *bridge)
{
	struct service_spec *spec = items_find_named(list, bridge->config.name);

	if (spec && number_stays(spec->kind->space, holder(spec), spec->index, bridge->index) &&
	    number_stays(IDENTITY_IFINDEX, holder(spec), spec->ifindex, bridge->iface->ifindex)) {
		spec->live = bridge;
		return service_ports_prune(&spec->ports, bridge);
	}
	if (!pseudowires_prune(&(struct items){0}, bridge))
		return false;
	bridge_destroy(bridge);
	return true;
}

static bool prune_list(const struct items *list, const struct index *bridges)
{
	index_for_each(bridge, bridges, struct bridge)
		if (IS_FILES(bridge) && !prune(list, bridge))
			return false;
	return true;
}

bool services_prune(const struct file *file)
{
	return prune_list(&file->vpls, &vpls_instances) && prune_list(&file->vpws, &vpws_instances);
}

static bool create(struct service_spec *spec)
{
	uint32_t index = number_take(spec->kind->space, holder(spec), spec->index);
	uint32_t ifindex = index ? number_take(IDENTITY_IFINDEX, holder(spec), spec->ifindex) : 0;

	return ifindex && (spec->live = bridge_create(spec->kind->bridge, index, ifindex,
						      &spec->config, BY_FILE));
}

static bool configure(const struct service_spec *spec)
{
	struct bridge_config config = spec->live->config;

	return !fields_update(spec->kind->config_fields, &config, &spec->config) ||
	       bridge_configure(spec->live, &config);
}

static bool apply_discovery(const struct discovery_config *wanted, struct bridge *bridge)
{
	bool is_there = bridge->discovery && IS_FILES(bridge->discovery);

	if (discovery_rd(wanted)->type == RD_NONE) {
		if (is_there)
			discovery_destroy(bridge);
		return true;
	}
	if (!is_there && !discovery_create(bridge, BY_FILE))
		return false;
	discovery_configure(bridge, wanted);
	return true;
}

static bool apply_edge(const struct service_spec *spec, struct bridge *bridge)
{
	struct edge *kept = NULL;

	index_for_each(edge, &bridge->edges, struct edge) {
		if (IS_FILES(edge) && edge->id == spec->ve_id)
			kept = edge;
		else if (IS_FILES(edge))
			edge_destroy(bridge, edge);
	}
	if (!spec->ve_id)
		return true;
	if (!kept && !(kept = edge_create(bridge, spec->ve_id, BY_FILE)))
		return false;

	struct edge_config config = kept->config;

	config.preference = spec->ve_preference;
	edge_configure(bridge, kept, &config);
	return true;
}

static bool apply_list(const struct file *file, const struct items *list)
{
	items_for_each(spec, list, struct service_spec) {
		if (!(spec->live ? configure(spec) : create(spec)) ||
		    !service_ports_apply(file, &spec->ports, spec->live) ||
		    !targets_apply(&spec->targets, &spec->live->targets) ||
		    !apply_discovery(&spec->discovery, spec->live) || !apply_edge(spec, spec->live))
			return fail_in(spec->at);
		discovery_announce(spec->live);
	}
	return true;
}

bool services_apply(const struct file *file)
{
	return apply_list(file, &file->vpls) && apply_list(file, &file->vpws);
}

static const char *obstacle_of(const struct bridge *bridge)
{
	const struct bridge_port *port = index_first(&bridge->pseudowires);

	if (bridge->kind == BRIDGE_VPLS)
		return NULL;
	index_for_each(each, &bridge->ports, struct bridge_port)
		if (!each->pw && !each->config.suspended && port)
			return pw_obstacle(port->pw);
	return "it lacks a port";
}

static void describe_bgp(const struct bridge *bridge, struct service_spec *spec)
{
	const struct discovery_config *discovery = discovery_in_force(bridge);
	const struct edge *edge = edge_main(bridge);

	if (discovery)
		spec->discovery = *discovery;
	if (spec->discovery.prefix) {
		spec->vsi_id.family = FAMILY_IPV4;
		put32(spec->vsi_id.bytes, spec->discovery.prefix);
	}
	if (edge) {
		spec->ve_id = edge->id;
		spec->ve_preference = edge->config.preference;
	}
}

void service_print(struct printer *out, const void *item)
{
	const struct bridge *bridge = item;
	const struct bridge_port *line = index_first(&bridge->pseudowires);
	struct name name = name_of_service(out->names, bridge);
	struct service_spec spec = {.name = name.s,
				    .index = bridge->index,
				    .ifindex = bridge->iface->ifindex,
				    .config = bridge->config};

	spec.config.admin_up = bridge_is_enabled(bridge);
	spec.config.mac_aging = bridge->config.aging ? bridge->config.mac_aging : 0;
	if (bridge->origin.owner == OWNER_SELF && line && pw_is_ldps(&line->pw->config)) {
		spec.config.signaling = SIGNALING_LDP;
		if (!line->pw->config.mtu)
			spec.config.mtu = pw_mtu(line->pw) + SIGNALLED_MTU_OVERHEAD;
	}
	describe_bgp(bridge, &spec);
	print_item(out, bridge->kind == BRIDGE_VPLS ? &vpls_schema : &vpws_schema, &spec,
		   obstacle_of(bridge));
	attachments_print(out, bridge);
	targets_print(out, &bridge->targets);
	service_ports_print(out, bridge);
	print_item_end(out);
}
