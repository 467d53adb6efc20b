#include "config/tunnels.h"

#include <stdio.h>

#include "config/directions.h"
#include "config/nodes.h"
#include "config/numbers.h"
#include "config/obstacles.h"
#include "lsr/xc_opposite.h"

enum { FORWARD, REVERSE, DIRECTIONS };

struct tunnel_spec {
	const config_setting_t *at;
	const char *name;
	struct tunnel_key key;
	struct tunnel_config config;
	struct direction_spec directions[DIRECTIONS];
	const char *opposite;
	bool is_interface, signalled;
	uint32_t ifindex;
	struct tunnel *live;
};

static const struct choice signalings[] = {{"none", false}, {"rsvp", true}, {0}};

static const struct field config_fields[] = {
	{"description", IN(struct tunnel_config, description), TEXT},
	{"enabled", IN(struct tunnel_config, admin_up), FLAG},
	{"resource", IN(struct tunnel_config, resource), NUMBER(1, INT32_MAX)},
	{"priority", IN(struct tunnel_config, priority), NUMBER(0, UINT32_MAX)},
	{0},
};

/* A number is a local id, and an address is not. */
static bool write_end(const struct field *field, const void *place, struct printer *out)
{
	const struct tunnel_spec *spec = (const void *)((const char *)place - field->offset);
	bool is_local = place == &spec->key.ingress ? spec->config.ingress_is_local
						    : spec->config.egress_is_local;

	return is_local ? write_number(field, place, out)
			: write_dotted(*(const uint32_t *)place, out);
}

#define END read_node_number, write_end, .max = LOCAL_ID_MAX

static const struct field tunnel_fields[] = {
	{"name", IN(struct tunnel_spec, name), TUNNEL_NAME, REQUIRED},
	{"index", IN(struct tunnel_spec, key.index), NUMBER(0, TUNNEL_INDEX_MAX), REQUIRED},
	{"instance", IN(struct tunnel_spec, key.instance), NUMBER(0, UINT16_MAX)},
	{"ingress", IN(struct tunnel_spec, key.ingress), END, REQUIRED},
	{"egress", IN(struct tunnel_spec, key.egress), END, REQUIRED},
	{"", IN(struct tunnel_spec, config), PART(config_fields)},
	{"forward", IN(struct tunnel_spec, directions[FORWARD]), GROUP(direction_schema), REQUIRED},
	{"reverse", IN(struct tunnel_spec, directions[REVERSE]), GROUP(direction_schema)},
	{"opposite", IN(struct tunnel_spec, opposite), TUNNEL_NAME},
	{"is_interface", IN(struct tunnel_spec, is_interface), FLAG},
	{"ifindex", IN(struct tunnel_spec, ifindex), NUMBER(1, IFINDEX_MAX)},
	{"signaling", IN(struct tunnel_spec, signalled), CHOICE(signalings)},
	{0},
};

static struct mpls_index index_of(const struct tunnel_key *key, unsigned direction)
{
	struct mpls_index index = {TUNNEL_INDEX_SIZE, {INDEX_OF_TUNNEL}};

	put16(index.bytes + 1, key->index);
	put16(index.bytes + 3, key->instance);
	put32(index.bytes + 5, key->ingress);
	put32(index.bytes + 9, key->egress);
	index.bytes[TUNNEL_INDEX_SIZE - 1] = direction;
	return index;
}

static struct xc_key xc_of(const struct tunnel_spec *spec, unsigned direction)
{
	struct mpls_index index = index_of(&spec->key, direction);

	return direction_key(&spec->directions[direction], &index);
}

static void preset(void *subject)
{
	struct tunnel_spec *spec = subject;

	spec->key.instance = 1;
	spec->config.admin_up = true;
	spec->directions[FORWARD] = spec->directions[REVERSE] = DIRECTION_DEFAULTS;
}

static bool is_number(const struct tunnel_spec *spec, const char *setting)
{
	return config_setting_is_number(config_setting_get_member(spec->at, setting));
}

static bool mirrors(const struct xc_key *a, const struct xc_key *b)
{
	return a->in.size == b->out.size && a->out.size == b->in.size;
}

static bool check(void *subject)
{
	struct tunnel_spec *spec = subject;
	struct tunnel_config *config = &spec->config;
	struct xc_key reverse = xc_of(spec, REVERSE);

	snprintf(config->name, sizeof config->name, "%s", spec->name);
	config->xc = xc_of(spec, FORWARD);
	config->role = tunnel_role_of(&config->xc);
	config->ingress_is_local = is_number(spec, "ingress");
	config->egress_is_local = is_number(spec, "egress");
	if (spec->signalled)
		return fail(ERROR_INVALID, "signaling", SIGNALLED_TUNNEL_REFUSAL);
	if (reverse.index.size && !mirrors(&config->xc, &reverse))
		return fail(ERROR_CONFLICT, "reverse",
			    "it must arrive where forward leaves, and leave where forward arrives");
	return (!spec->opposite ||
		FORBID(spec->at, "with opposite: use one or the other", "reverse")) &&
	       (spec->is_interface || FORBID(spec->at, "without is_interface", "ifindex")) &&
	       (config->role != TUNNEL_TRANSIT || !spec->is_interface ||
		FORBID(spec->at, "on a tunnel that only passes through", "is_interface"));
}

const struct schema tunnel_schema = {
	tunnel_fields, sizeof(struct tunnel_spec), preset, check, named_order, "name", "name",
};

static struct holder holder(const struct tunnel_spec *spec)
{
	return holder_named("tunnel", spec->name);
}

bool tunnels_claim(const struct file *file)
{
	items_for_each(spec, &file->tunnels, struct tunnel_spec) {
		for (unsigned i = 0; i < DIRECTIONS; i++)
			direction_claim(&spec->directions[i]);
		if (!number_claim(IDENTITY_IFINDEX, holder(spec), spec->ifindex))
			return false;
	}
	return true;
}

static bool stays(const struct tunnel_spec *spec, const struct tunnel *tunnel)
{
	return tunnel_key_order(&spec->key, &tunnel->key) == 0 &&
	       (!tunnel->iface ||
		(spec->is_interface && number_stays(IDENTITY_IFINDEX, holder(spec), spec->ifindex,
						    tunnel->iface->ifindex)));
}

static void prune(const struct file *file, struct tunnel *tunnel)
{
	static const struct direction_spec none;
	struct tunnel_spec *spec = items_find_named(&file->tunnels, tunnel->config.name);

	if (spec && stays(spec, tunnel))
		spec->live = tunnel;
	for (unsigned i = 0; i < DIRECTIONS; i++) {
		struct mpls_index index = index_of(&tunnel->key, i);
		const struct xc *xc = xc_next_with(XC_INDEX, &index, NULL);

		/* Its opposite may be another's next. */
		if (xc)
			xc_clear_opposite(&xc->key);
		direction_prune(file, spec && spec->live ? &spec->directions[i] : &none, &index);
	}
	if (!spec || !spec->live)
		tunnel_destroy(tunnel);
}

void tunnels_prune(const struct file *file)
{
	index_for_each(tunnel, &tunnels, struct tunnel)
		if (IS_FILES(tunnel))
			prune(file, tunnel);
}

/* Finds the cross-connect that goes the other way, if there is one. */
static bool find_opposite(const struct file *file, struct tunnel_spec *spec, struct xc_key *back)
{
	*back = xc_of(spec, REVERSE);
	if (!spec->opposite)
		return true;

	const struct tunnel_spec *other =
		items_refer(&file->tunnels, spec->opposite, "tunnel", "opposite");

	if (!other)
		return false;
	if (!other->opposite || strcmp(other->opposite, spec->name) != 0)
		return fail(ERROR_CONFLICT, "opposite",
			    "\"%s\" must name this tunnel as its opposite", other->name);
	spec->config.has_opposite = true;
	spec->config.opposite = other->key;
	*back = other->config.xc;
	return mirrors(&spec->config.xc, back) ||
	       fail(ERROR_CONFLICT, "opposite",
		    "it must arrive where this tunnel leaves, and leave where this one arrives");
}

static bool check_parts(const struct file *file, const struct tunnel_spec *spec)
{
	const struct tunnel_config *config = &spec->config;

	return (!config->ingress_is_local || node_is_in(file, spec->key.ingress, "ingress")) &&
	       (!config->egress_is_local || node_is_in(file, spec->key.egress, "egress")) &&
	       (!config->resource || resource_is_in(file, config->resource, "resource"));
}

static bool take_ifindex(struct tunnel_spec *spec)
{
	if (spec->live && spec->live->iface)
		spec->config.ifindex = spec->live->iface->ifindex;
	else if (spec->is_interface)
		spec->config.ifindex = number_take(IDENTITY_IFINDEX, holder(spec), spec->ifindex);
	return spec->config.ifindex || !spec->is_interface;
}

static bool apply(const struct file *file, struct tunnel_spec *spec)
{
	struct xc_key back;

	if (!check_parts(file, spec) || !find_opposite(file, spec, &back))
		return false;
	if (spec->live ? !tunnel_configure(spec->live, &spec->config)
		       : !tunnel_create(&spec->key, &spec->config, BY_FILE))
		return false;
	for (unsigned i = 0; i < DIRECTIONS; i++) {
		struct xc_key key = xc_of(spec, i);

		if (!direction_apply(file, &spec->directions[i], &key))
			return false;
	}
	return !back.index.size || (xc_set_opposite(&spec->config.xc, &back) &&
				    (spec->opposite || xc_set_opposite(&back, &spec->config.xc)));
}

/* One may leave by another that the file has further down. */
bool tunnels_apply(const struct file *file)
{
	items_for_each(spec, &file->tunnels, struct tunnel_spec)
		if (!take_ifindex(spec))
			return fail_in(spec->at);
	items_for_each(spec, &file->tunnels, struct tunnel_spec)
		if (!apply(file, spec))
			return fail_in(spec->at);
	return true;
}

bool tunnel_named_in(const struct file *file, const char *name, const char *field,
		     struct tunnel_key *key)
{
	const struct tunnel_spec *spec = items_refer(&file->tunnels, name, "tunnel", field);

	if (spec)
		*key = spec->key;
	return spec;
}

bool tunnel_chosen_in(const struct file *file, const char *name, struct tunnel_choice *choice)
{
	*choice = (struct tunnel_choice){name ? THIS_TUNNEL : NO_TUNNEL};
	return !name || tunnel_named_in(file, name, "tunnel", &choice->key);
}

bool tunnel_ifindex_in(const struct file *file, const char *name, uint32_t *ifindex)
{
	const struct tunnel_spec *spec = items_refer(&file->tunnels, name, "tunnel", "tunnel");

	return spec && ((*ifindex = spec->config.ifindex) ||
			fail(ERROR_CONFLICT, "tunnel", "\"%s\" needs is_interface", name));
}

void tunnel_print(struct printer *out, const void *item)
{
	const struct tunnel *tunnel = item, *other = tunnel->opposite;
	const struct xc *ways[] = {tunnel_forward_xc(tunnel),
				   other ? NULL : tunnel_reverse_xc(tunnel)};
	struct name name = name_of_tunnel(out->names, tunnel), opposite, beneath[DIRECTIONS];
	struct tunnel_spec spec = {.name = name.s, .key = tunnel->key, .config = tunnel->config};

	for (unsigned i = 0; i < DIRECTIONS; i++)
		spec.directions[i] = ways[i] ? direction_of(ways[i], out->names, &beneath[i])
					     : DIRECTION_DEFAULTS;
	if (other && other->exists) {
		opposite = name_of_tunnel(out->names, other);
		spec.opposite = opposite.s;
	}
	spec.is_interface = tunnel->iface && tunnel->config.role != TUNNEL_TRANSIT;
	spec.ifindex = spec.is_interface ? tunnel->iface->ifindex : 0;
	print_leaf(out, &tunnel_schema, &spec, tunnel_obstacle(tunnel));
}
