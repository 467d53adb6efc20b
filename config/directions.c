#include "config/directions.h"

#include "config/identities.h"
#include "config/interfaces.h"
#include "config/tunnels.h"

static const struct choice payloads[] = {
	{"any", FAMILY_NONE}, {"ipv4", FAMILY_IPV4}, {"ipv6", FAMILY_IPV6}, {0}};

const struct field direction_fields[] = {
	{"label", IN(struct direction_spec, in.label), INCOMING_LABEL},
	{"from", IN(struct direction_spec, from), IFACE_NAME},
	{"pops", IN(struct direction_spec, in.pops), NUMBER(1, LABELS_MAX)},
	{"payload", IN(struct direction_spec, in.family), CHOICE(payloads)},
	{"interface", IN(struct direction_spec, interface), IFACE_NAME},
	{"tunnel", IN(struct direction_spec, tunnel), TUNNEL_NAME},
	{"via", IN(struct direction_spec, out.via), NEXT_HOP},
	{"push", IN(struct direction_spec, out.push), OUTGOING_LABELS},
	{"enabled", IN(struct direction_spec, enabled), FLAG},
	{0},
};

bool direction_leaves(const struct direction_spec *spec)
{
	return spec->interface || spec->tunnel || spec->out.via.family;
}

static void preset(void *subject)
{
	struct direction_spec *spec = subject;
	const config_setting_t *at = spec->at;

	*spec = DIRECTION_DEFAULTS;
	spec->at = at;
}

static bool check(void *subject)
{
	const struct direction_spec *spec = subject;

	if (!spec->in.label && !direction_leaves(spec))
		return fail(ERROR_INVALID, NULL,
			    "give label (it arrives here), interface or via (it leaves), or both");
	return (spec->in.label || FORBID(spec->at, "without label", "from", "pops", "payload")) &&
	       (direction_leaves(spec) || FORBID(spec->at, "without interface or via", "push")) &&
	       (!spec->tunnel ||
		FORBID(spec->at, "with tunnel: use one or the other", "interface"));
}

const struct schema direction_schema = {direction_fields, .preset = preset, .check = check};

struct xc_key direction_key(const struct direction_spec *spec, const struct mpls_index *index)
{
	const struct mpls_index none = {0};

	return (struct xc_key){spec->at ? *index : none, spec->in.label ? *index : none,
			       direction_leaves(spec) ? *index : none};
}

void direction_claim(const struct direction_spec *spec)
{
	if (!spec->from)
		identity_revoke(IDENTITY_LABEL, spec->in.label);
}

static bool arrives_so(const struct direction_spec *spec, const struct in_segment *in)
{
	return in->config.label == spec->in.label && in->config.pops == spec->in.pops &&
	       in->config.family == spec->in.family &&
	       !strcmp(in->iface ? in->iface->name : "", spec->from ?: "");
}

/* A label in an interface's own space would keep that interface from going. */
bool direction_keeps(const struct file *file, const struct direction_spec *spec,
		     const struct in_segment *in)
{
	if (!arrives_so(spec, in))
		return false;
	for (const struct iface *iface = in->iface; iface; iface = iface->parent) {
		const struct iface_spec *wanted = items_find_named(&file->interfaces, iface->name);

		if (!wanted || iface_spec_mismatch(wanted, iface) ||
		    (iface == in->iface && !wanted->config.mpls))
			return false;
	}
	return true;
}

void direction_prune(const struct file *file, const struct direction_spec *spec,
		     const struct mpls_index *index)
{
	struct xc_key key = direction_key(spec, index);
	struct xc *xc = xc_next_with(XC_INDEX, index, NULL);
	struct in_segment *in = in_segment_find(index);
	struct out_segment *out = out_segment_find(index);

	if (xc && xc != xc_find(&key))
		xc_destroy(xc);
	if (in && !direction_keeps(file, spec, in))
		in_segment_destroy(in);
	if (out && !direction_leaves(spec))
		out_segment_destroy(out);
}

static bool apply_in(const struct file *file, const struct direction_spec *spec,
		     const struct mpls_index *index)
{
	const struct iface *from = spec->from ? iface_named_in(file, spec->from, "from") : NULL;
	const struct in_segment *in = in_segment_find(index);
	struct in_segment_config config = spec->in;

	config.ifindex = from ? from->ifindex : 0;
	if (from && !from->config.mpls)
		return fail(ERROR_CONFLICT, "from", "\"%s\" does not have mpls on", from->name);
	return (from || !spec->from) &&
	       ((in && IS_FILES(in)) || in_segment_create(index, &config, BY_FILE));
}

static bool find_way_out(const struct file *file, const struct direction_spec *spec,
			 struct out_segment_config *config)
{
	*config = spec->out;
	return spec->tunnel ? tunnel_ifindex_in(file, spec->tunnel, &config->ifindex)
			    : ifindex_named_in(file, spec->interface, &config->ifindex);
}

static bool apply_out(const struct file *file, const struct direction_spec *spec,
		      const struct mpls_index *index)
{
	struct out_segment *out = out_segment_find(index);
	struct out_segment_config config;

	if (!find_way_out(file, spec, &config))
		return false;
	if (!out || !IS_FILES(out))
		return out_segment_create(index, &config, BY_FILE);
	return out_segment_config_equal(&out->config, &config) ||
	       out_segment_configure(out, &config);
}

static bool apply_xc(const struct direction_spec *spec, const struct xc_key *key)
{
	struct xc *xc = xc_find(key);
	struct xc_config config = {.admin_up = spec->enabled};

	if (!xc || !IS_FILES(xc))
		return xc_create(key, &config, BY_FILE);
	return xc->config.admin_up == spec->enabled || xc_configure(xc, &config);
}

bool direction_apply(const struct file *file, const struct direction_spec *spec,
		     const struct xc_key *key)
{
	if (!spec->at)
		return true;
	return ((!key->in.size || apply_in(file, spec, &key->in)) &&
		(!key->out.size || apply_out(file, spec, &key->out)) && apply_xc(spec, key)) ||
	       fail_in(spec->at);
}

bool direction_check_applied(const struct file *file, const struct direction_spec *spec,
			     const struct xc_key *key)
{
	struct out_segment_config config;

	if (key->in.size && !arrives_so(spec, in_segment_find(&key->in)))
		return fail(ERROR_CONFLICT, "in_segment",
			    "another entry has this in-segment, and arrives otherwise");
	return !key->out.size ||
	       (find_way_out(file, spec, &config) &&
		out_segment_config_equal(&out_segment_find(&key->out)->config, &config)) ||
	       fail(ERROR_CONFLICT, "out_segment",
		    "another entry has this out-segment, and leaves otherwise");
}

bool xc_is_enabled(const struct xc *xc)
{
	const struct in_segment *in = in_segment_find(&xc->key.in);
	const struct out_segment *out = out_segment_find(&xc->key.out);

	return xc->config.admin_up && !xc->config.suspended && !(in && in->config.suspended) &&
	       !(out && out->config.suspended);
}

struct direction_spec direction_of(const struct xc *xc, const struct names *names,
				   struct name *tunnel)
{
	const struct in_segment *in = in_segment_find(&xc->key.in);
	const struct out_segment *out = out_segment_find(&xc->key.out);
	const struct iface *iface = out ? iface_find(out->config.ifindex) : NULL;
	struct direction_spec spec = DIRECTION_DEFAULTS;

	spec.enabled = xc_is_enabled(xc);
	if (in) {
		spec.in = in->config;
		spec.from = in->iface ? in->iface->name : NULL;
	}
	if (out)
		spec.out = out->config;
	if (out && xc->config.stack.size)
		xc_labels(xc, out, &spec.out.push);
	if (iface && iface->conduit) {
		*tunnel = name_of_tunnel(names, tunnel_of_iface(iface));
		spec.tunnel = tunnel->s;
	} else if (iface) {
		spec.interface = iface->name;
	}
	return spec;
}
