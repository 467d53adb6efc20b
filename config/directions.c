#include "config/directions.h"

#include "config/interfaces.h"

static const struct field fields[] = {
	{"label", IN(struct direction_spec, label), INCOMING_LABEL},
	{"from", IN(struct direction_spec, from), IFACE_NAME},
	{"push", IN(struct direction_spec, out.push), OUTGOING_LABELS},
	{"via", IN(struct direction_spec, out.via), NEXT_HOP},
	{"interface", IN(struct direction_spec, interface), IFACE_NAME},
	{0},
};

static bool leaves(const struct direction_spec *spec)
{
	return spec->interface || spec->out.via.family;
}

static bool check(void *subject)
{
	const struct direction_spec *spec = subject;

	if (!spec->label && !leaves(spec))
		return fail(ERROR_INVALID, NULL,
			    "give label (it arrives here), interface or via (it leaves), or both");
	return (spec->label || FORBID(spec->at, "without label", "from")) &&
	       (leaves(spec) || FORBID(spec->at, "without interface or via", "push"));
}

const struct schema direction_schema = {fields, .check = check};

struct xc_key direction_key(const struct direction_spec *spec, const struct mpls_index *index)
{
	const struct mpls_index none = {0};

	return (struct xc_key){spec->at ? *index : none, spec->label ? *index : none,
			       leaves(spec) ? *index : none};
}

/* A label in an interface's own space would keep that interface from going. */
static bool in_segment_stays(const struct file *file, const struct direction_spec *spec,
			     const struct in_segment *in)
{
	if (in->config.label != spec->label || !in->iface != !spec->from)
		return false;
	if (!in->iface)
		return true;
	if (strcmp(in->iface->name, spec->from) != 0)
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
	if (in && !in_segment_stays(file, spec, in))
		in_segment_destroy(in);
	if (out && !leaves(spec))
		out_segment_destroy(out);
}

static bool apply_in(const struct file *file, const struct direction_spec *spec,
		     const struct mpls_index *index)
{
	const struct iface *from = spec->from ? iface_named_in(file, spec->from, "from") : NULL;
	struct in_segment_config config = {
		.ifindex = from ? from->ifindex : 0, .label = spec->label, .pops = 1};

	if (from && !from->config.mpls)
		return fail(ERROR_CONFLICT, "from", "\"%s\" does not have mpls on", from->name);
	return (from || !spec->from) &&
	       (in_segment_find(index) || in_segment_create(index, &config, BY_FILE));
}

static bool apply_out(const struct file *file, const struct direction_spec *spec,
		      const struct mpls_index *index)
{
	struct out_segment_config config = spec->out;
	struct out_segment *out = out_segment_find(index);

	if (!ifindex_named_in(file, spec->interface, &config.ifindex))
		return false;
	if (!out)
		return out_segment_create(index, &config, BY_FILE);
	return out_segment_config_equal(&out->config, &config) ||
	       out_segment_configure(out, &config);
}

bool direction_apply(const struct file *file, const struct direction_spec *spec,
		     const struct mpls_index *index)
{
	struct xc_key key = direction_key(spec, index);

	if (!spec->at)
		return true;
	return ((!spec->label || apply_in(file, spec, index)) &&
		(!leaves(spec) || apply_out(file, spec, index)) &&
		(xc_find(&key) ||
		 xc_create(&key, &(struct xc_config){.admin_up = true}, BY_FILE))) ||
	       fail_in(spec->at);
}
