#include "config/vrfs.h"

#include "config/host_taps.h"
#include "config/numbers.h"
#include "config/routes.h"
#include "config/targets.h"

struct vrf_spec {
	const config_setting_t *at;
	const char *name;
	struct vrf_config config;
	struct targets_spec targets;
	struct items routes;
	struct vrf *live;
};

static const struct field config_fields[] = {
	{"description", IN(struct vrf_config, description), TEXT},
	{"enabled", IN(struct vrf_config, admin_up), FLAG},
	{"rd", IN(struct vrf_config, rd), RD},
	{"vpn_id", IN(struct vrf_config, vpn_id), VPN_ID},
	{"label", IN(struct vrf_config, label), INCOMING_LABEL},
	{"mid_threshold", IN(struct vrf_config, mid_threshold), NUMBER(0, UINT32_MAX)},
	{"high_threshold", IN(struct vrf_config, high_threshold), NUMBER(0, UINT32_MAX)},
	{"max_routes", IN(struct vrf_config, max_routes), NUMBER(0, RIB_ROUTES_MAX)},
	{"ttl_mode", IN(struct vrf_config, ttl_mode), CHOICE(ttl_modes)},
	{"traffic_class", IN(struct vrf_config, traffic_class), TRAFFIC_CLASS},
	{"netns", IN(struct vrf_config, netns), NETNS},
	{0},
};

static const struct field vrf_fields[] = {
	{"name", IN(struct vrf_spec, name), NAME(VRF_NAME_SIZE), REQUIRED},
	{"", IN(struct vrf_spec, config), PART(config_fields)},
	{"", IN(struct vrf_spec, targets), PART(targets_fields)},
	{"routes", IN(struct vrf_spec, routes), LIST(vrf_route_schema)},
	{0},
};

static void preset(void *spec)
{
	((struct vrf_spec *)spec)->config = vrf_defaults();
}

const struct schema vrf_schema = {
	vrf_fields, sizeof(struct vrf_spec), preset, NULL, named_order, "name", "name",
};

static struct holder holder(const struct vrf_spec *spec)
{
	return holder_named("vrf", spec->name);
}

bool vrfs_claim(const struct file *file)
{
	items_for_each(spec, &file->vrfs, struct vrf_spec)
		if (!number_claim(IDENTITY_LABEL, holder(spec), spec->config.label))
			return false;
	return true;
}

/* Its label and its distinguisher may be another's next. */
static bool release(struct vrf *vrf, const struct vrf_spec *spec)
{
	struct vrf_config config = vrf->config;

	if (!number_stays(IDENTITY_LABEL, holder(spec), spec->config.label, config.label))
		config.label = 0;
	if (memcmp(&config.rd, &spec->config.rd, sizeof config.rd) != 0)
		config.rd = (struct rd){RD_NONE};
	return !fields_difference(config_fields, &config, &vrf->config) ||
	       vrf_configure(vrf, &config);
}

static bool prune(const struct file *file, struct vrf *vrf)
{
	struct vrf_spec *spec = items_find_named(&file->vrfs, vrf->name);

	if (!spec)
		return vrf_destroy(vrf) || fail(error_last()->kind, "vrfs", "cannot remove %s: %s",
						vrf->name, error_last()->text);
	spec->live = vrf;
	routes_prune(&vrf->rib, &spec->routes);
	return release(vrf, spec) || fail_in(spec->at);
}

bool vrfs_prune(const struct file *file)
{
	index_for_each(vrf, &vrfs, struct vrf)
		if (IS_FILES(vrf) && !prune(file, vrf))
			return false;
	return true;
}

static bool apply(struct vrf_spec *spec)
{
	struct vrf_config config = spec->live ? spec->live->config : spec->config;

	spec->config.label =
		config.label ?: number_take(IDENTITY_LABEL, holder(spec), spec->config.label);
	if (!spec->config.label)
		return false;
	if (!spec->live)
		return (spec->live = vrf_create(spec->name, &spec->config, BY_FILE));
	return !fields_update(config_fields, &config, &spec->config) ||
	       vrf_configure(spec->live, &config);
}

bool vrfs_apply(const struct file *file)
{
	items_for_each(spec, &file->vrfs, struct vrf_spec) {
		if (!apply(spec) || !targets_apply(&spec->targets, &spec->live->targets))
			return fail_in(spec->at);
		vrf_targets_changed(spec->live);
	}
	return true;
}

bool vrf_routes_apply(const struct file *file)
{
	items_for_each(spec, &file->vrfs, struct vrf_spec)
		if (!routes_apply(file, &spec->live->rib, &spec->routes))
			return fail_in(spec->at);
	return true;
}

struct vrf *vrf_named_in(const struct file *file, const char *name)
{
	const struct vrf_spec *spec = items_refer(&file->vrfs, name, "VRF", "vrf");

	return spec ? spec->live : NULL;
}

void vrf_print_start(struct printer *out, const void *item)
{
	const struct vrf *vrf = item;
	struct vrf_spec spec = {.name = vrf->name, .config = vrf->config};

	spec.config.admin_up &= !vrf->config.suspended;
	print_item(out, &vrf_schema, &spec, NULL);
	targets_print(out, &vrf->targets);
}
