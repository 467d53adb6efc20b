#include "config/labels.h"

#include "config/directions.h"
#include "config/identities.h"
#include "config/interfaces.h"
#include "config/obstacles.h"
#include "lsr/label.h"

struct path_spec {
	const config_setting_t *at;
	struct out_segment_config config;
	const char *interface;
};

struct label_spec {
	const config_setting_t *at;
	uint32_t label;
	struct path_spec only_path;
	struct items paths;
	struct in_segment *live;
};

static const struct field path_fields[] = {
	{"via", IN(struct path_spec, config.via), NEXT_HOP},
	{"swap", IN(struct path_spec, config.push), OUTGOING_LABELS},
	{"interface", IN(struct path_spec, interface), IFACE_NAME},
	{0},
};

static bool check_path(void *subject)
{
	const struct path_spec *spec = subject;

	return is_given(spec->at, "via") ||
	       fail(ERROR_INVALID, "via", "missing; a label that is sent on needs a next hop");
}

static const struct schema path_schema = {path_fields, sizeof(struct path_spec),
					  .check = check_path};

static const struct field label_fields[] = {
	{"label", IN(struct label_spec, label), INCOMING_LABEL, REQUIRED},
	{"", IN(struct label_spec, only_path), PART(path_fields)},
	{"paths", IN(struct label_spec, paths), SHORT_LIST(path_schema, 1, GROUP_MAX)},
	{0},
};

static bool check(void *subject)
{
	struct label_spec *spec = subject;

	if (spec->paths.count)
		return FORBID(spec->at, "with paths: give it in each path", "via", "swap",
			      "interface");
	if (config_setting_length(spec->at) == 1)
		return true;
	spec->only_path.at = spec->at;
	spec->paths = (struct items){.count = 1, .specs = &spec->only_path};
	return check_path(&spec->only_path);
}

static int order(const void *a, const void *b)
{
	return ORDER(((const struct label_spec *)a)->label, ((const struct label_spec *)b)->label);
}

const struct schema label_schema = {
	label_fields, sizeof(struct label_spec), NULL, check, order, "label", "label",
};

void labels_claim(const struct file *file)
{
	items_for_each(spec, &file->labels, struct label_spec)
		identity_revoke(IDENTITY_LABEL, spec->label);
}

static bool is_in_section(const struct in_segment *segment)
{
	return IS_FILES(segment) && !segment->service_kind && mpls_index_is_own(&segment->index) &&
	       segment->index.bytes[0] == INDEX_OF_LABEL;
}

void labels_prune(const struct file *file)
{
	index_for_each(segment, &in_segments_by_label, struct in_segment) {
		if (!is_in_section(segment))
			continue;

		struct label_spec *spec = items_find(
			&file->labels, &(struct label_spec){.label = segment->config.label});

		if (spec)
			spec->live = segment;
		else
			label_destroy(segment);
	}
}

static bool apply(const struct file *file, const struct label_spec *spec)
{
	struct out_segment_config paths[GROUP_MAX];
	unsigned count = 0;

	items_for_each(path, &spec->paths, struct path_spec) {
		if (!ifindex_named_in(file, path->interface, &path->config.ifindex))
			return fail_in(path->at);
		paths[count++] = path->config;
	}
	if (!spec->live)
		return label_create(spec->label, paths, count, BY_FILE);
	return label_change(spec->live, paths, count);
}

bool labels_apply(const struct file *file)
{
	items_for_each(spec, &file->labels, struct label_spec)
		if (!apply(file, spec))
			return fail_in(spec->at);
	return true;
}

static const char *path_obstacle(const struct xc *xc)
{
	return xc_is_enabled(xc) ? xc_obstacle(xc) : "it has been switched off";
}

static struct path_spec path_of(const struct xc *xc)
{
	const struct out_segment *out = out_segment_find(&xc->key.out);

	return out ? (struct path_spec){NULL, out->config, iface_name_of(out->config.ifindex)}
		   : (struct path_spec){0};
}

void label_print(struct printer *out, const void *item)
{
	const struct in_segment *segment = item;

	if (!is_in_section(segment))
		return;

	const struct xc *first = xc_next_with(XC_IN, &segment->index, NULL), *xc;
	struct label_spec spec = {.label = segment->config.label};
	const char *obstacle = path_obstacle(first);

	if (!xc_next_with(XC_IN, &segment->index, first)) {
		spec.only_path = path_of(first);
		return print_leaf(out, &label_schema, &spec, obstacle);
	}
	for (xc = first; obstacle && (xc = xc_next_with(XC_IN, &segment->index, xc));)
		obstacle = path_obstacle(xc);
	print_item(out, &label_schema, &spec, obstacle);
	print_list(out, "paths", NULL);
	for (xc = first; xc; xc = xc_next_with(XC_IN, &segment->index, xc)) {
		struct path_spec path = path_of(xc);

		print_leaf(out, &path_schema, &path, path_obstacle(xc));
	}
	print_list_end(out);
	print_item_end(out);
}
