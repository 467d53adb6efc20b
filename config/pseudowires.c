#include "config/pseudowires.h"

#include <stdio.h>

#include "config/numbers.h"
#include "config/tunnels.h"

static const struct choice types[] = {{"raw", false}, {"tagged", true}, {0}};
static const struct choice roles[] = {{"mesh", false}, {"spoke", true}, {0}};

static const struct field config_fields[] = {
	{"peer", IN(struct pw_config, peer), NEXT_HOP, REQUIRED},
	{"id", IN(struct pw_config, id), NUMBER(1, UINT32_MAX), REQUIRED},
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
	{0},
};

static const struct field binding_fields[] = {
	{"role", IN(struct bridge_port_config, spoke), CHOICE(roles)},
	{"mac_limit", IN(struct bridge_port_config, mac_limit), NUMBER(0, MAC_CAPACITY_MAX)},
	{0},
};

static const struct field pw_fields[] = {
	{"", IN(struct pw_spec, config), PART(config_fields)},
	{"tunnel", IN(struct pw_spec, tunnel), TUNNEL_NAME},
	{"index", IN(struct pw_spec, index), NUMBER(1, UINT32_MAX)},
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

	return spec->config.tagged || FORBID(spec->at, "without type = \"tagged\"", "vlan");
}

static int order(const void *first, const void *second)
{
	const struct pw_config *a = &((const struct pw_spec *)first)->config;
	const struct pw_config *b = &((const struct pw_spec *)second)->config;

	return address_order(&a->peer, &b->peer) ?: ORDER(a->id, b->id) ?: ORDER(a->tagged, b->tagged);
}

const struct schema vpls_pw_schema = {
	vpls_pw_fields, sizeof(struct pw_spec), preset, check, order, "id", "peer, id and type",
};

const struct schema vpws_pw_schema = {pw_fields, sizeof(struct pw_spec), preset, check, order};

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

bool pseudowires_check(const struct items *list, enum signaling signaling)
{
	items_for_each(spec, list, struct pw_spec) {
		struct pw_config *config = &spec->config;

		config->signalled =
			signaling == SIGNALING_LDP && !config->local_label && !config->remote_label;
		if (signaling != SIGNALING_NONE || (config->local_label && config->remote_label))
			continue;
		fail(ERROR_INVALID, config->local_label ? "remote_label" : "local_label",
		     "missing; a pseudowire that is not signalled needs both labels");
		return fail_in(spec->at);
	}
	return true;
}

static struct holder holder(const struct pw_spec *spec)
{
	const struct pw_config *config = &spec->config;
	char name[TEXT_SIZE];

	snprintf(name, sizeof name, "%s,%u,%s", address_text(&config->peer).s, config->id,
		 config->tagged ? "tagged" : "raw");
	return holder_named("pseudowire", name);
}

bool pseudowires_claim(const struct items *list)
{
	items_for_each(spec, list, struct pw_spec) {
		identity_revoke(IDENTITY_LABEL, spec->config.local_label);
		if (!number_claim(IDENTITY_PW, holder(spec), spec->index))
			return false;
	}
	return true;
}

static bool prune(const struct items *list, struct pw *pw)
{
	struct pw_config config = pw->config;
	struct pw_spec *spec = find(list, &config.peer, config.id, config.tagged);

	if (!spec || !number_stays(IDENTITY_PW, holder(spec), spec->index, pw->index) ||
	    !number_stays(IDENTITY_IFINDEX, holder(spec), 0, pw->iface->ifindex)) {
		pw_destroy(pw);
		return true;
	}
	spec->live = pw;
	if (config.local_label == spec->config.local_label)
		return true;
	config.local_label = PW_NO_LABEL;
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
	uint32_t ifindex = index ? number_take(IDENTITY_IFINDEX, holder(spec), 0) : 0;

	spec->live = ifindex ? pw_create(index, ifindex, &spec->config, BY_FILE) : NULL;
	return spec->live && bridge_bind(bridge, spec->live, BY_FILE);
}

static bool configure(const struct pw_spec *spec)
{
	struct pw_config config = spec->live->config;
	struct bridge_port_config binding = spec->live->port->config;
	bool changed = fields_update(config_fields, &config, &spec->config) ||
		       config.signalled != spec->config.signalled ||
		       memcmp(&config.tunnel, &spec->config.tunnel, sizeof config.tunnel) != 0;

	config.tunnel = spec->config.tunnel;
	config.signalled = spec->config.signalled;
	return (!changed || pw_configure(spec->live, &config)) &&
	       (!fields_update(binding_fields, &binding, &spec->binding) ||
		bridge_port_configure(spec->live->port, &binding));
}

bool pseudowires_apply(const struct file *file, const struct items *list, struct bridge *bridge)
{
	items_for_each(spec, list, struct pw_spec)
		if (!tunnel_chosen_in(file, spec->tunnel, &spec->config.tunnel) ||
		    (!spec->live && !create(spec, bridge)) || !configure(spec))
			return fail_in(spec->at);
	return true;
}
