#include "config/file.h"

#include "config/addressing.h"
#include "config/bfd_sessions.h"
#include "config/bgp.h"
#include "config/host_taps.h"
#include "config/labels.h"
#include "config/ldp.h"
#include "config/lsps.h"
#include "config/megs.h"
#include "config/nodes.h"
#include "config/process.h"
#include "config/protection.h"
#include "config/routes.h"
#include "config/services.h"
#include "config/tunnels.h"
#include "config/vrfs.h"
#include "net/iface_address.h"
#include "oam/bfd.h"
#include "vrf/limits.h"

static const struct field mpls_fields[] = {
	{"ttl_mode", IN(struct mpls_spec, config.ttl_mode), CHOICE(ttl_modes)},
	{"traffic_class", IN(struct mpls_spec, config.traffic_class), TRAFFIC_CLASS},
	{0},
};

static const struct schema mpls_schema = {mpls_fields};
static const struct mpls_spec mpls_defaults = {.config = {true, TTL_UNIFORM, CLASS_FROM_PACKET}};

static const struct field file_fields[] = {
	{"router_id", IN(struct file, router_id), ADDRESS},
	{"workers", IN(struct file, dataplane), WORKERS},
	{"mpls", IN(struct file, mpls), GROUP(mpls_schema)},
	{"interfaces", IN(struct file, interfaces), SHORT_LIST(iface_schema, 1, INT32_MAX),
	 REQUIRED},
	{"routes", IN(struct file, routes), LIST(global_route_schema)},
	{"labels", IN(struct file, labels), LIST(label_schema)},
	{"lsps", IN(struct file, lsps), LIST(lsp_schema)},
	{"node", IN(struct file, node), GROUP(own_node_schema)},
	{"nodes", IN(struct file, nodes), LIST(node_schema)},
	{"resources", IN(struct file, resources), LIST(resource_schema)},
	{"tunnels", IN(struct file, tunnels), LIST(tunnel_schema)},
	{"vpls", IN(struct file, vpls), LIST(vpls_schema)},
	{"vpws", IN(struct file, vpws), LIST(vpws_schema)},
	{"vrfs", IN(struct file, vrfs), LIST(vrf_schema)},
	{"bfd", IN(struct file, bfd), SHORT_LIST(bfd_schema, 0, BFD_SESSIONS_MAX)},
	{"megs", IN(struct file, megs), LIST(meg_schema)},
	{"protection", IN(struct file, protections), LIST(protection_schema)},
	{"snmp", IN(struct file, snmp), GROUP(snmp_schema)},
	{"metrics", IN(struct file, metrics), GROUP(metrics_schema)},
	{"control", IN(struct file, control), GROUP(control_schema)},
	{"busy_poll", IN(struct file, dataplane.busy_poll), FLAG},
	{"eal_arguments", IN(struct file, dataplane.eal), EAL_ARGUMENTS},
	{"ldp", IN(struct file, ldp), JUST_ONE(ldp_schema)},
	{"bgp", IN(struct file, bgp), JUST_ONE(bgp_schema)},
	{0},
};

static void preset(void *subject)
{
	struct file *file = subject;

	file->dataplane = workers_default();
	file->control.settings = control_default();
	file->mpls = mpls_defaults;
}

bool file_spec_read(const struct document *document, struct file *file)
{
	static const struct schema schema = {file_fields, .preset = preset};

	*file = (struct file){0};
	return spec_read(&schema, config_root_setting(&document->tree), file);
}

bool file_claim(const struct file *file)
{
	labels_claim(file);
	lsps_claim(file);
	return interfaces_claim(file) && bfd_sessions_claim(file) && tunnels_claim(file) &&
	       services_claim(file) && vrfs_claim(file) && megs_claim(file) &&
	       protections_claim(file);
}

static bool set_router_id(const struct address *address)
{
	return address_order(&router_id, address) == 0 || router_id_set(address) ||
	       fail_at("router_id");
}

/* Removals cascade, so what depends on interfaces is matched to its spec only after them. */
bool file_prune(const struct file *file)
{
	if (address_order(&router_id, &file->router_id) != 0 &&
	    !set_router_id(&(struct address){0}))
		return false;
	if (!protections_prune(file))
		return false;
	megs_prune(file);
	tunnels_prune(file);
	lsps_prune(file);
	if (!nodes_prune(file) || !addressing_prune(file) || !interfaces_prune(file) ||
	    !services_prune(file) || !vrfs_prune(file))
		return false;
	bgp_prune(file);
	bfd_sessions_prune(file);
	labels_prune(file);
	routes_prune(&global_rib, &file->routes);
	return true;
}

/* VRFs follow labels and pseudowires, so a label that is allocated is none of theirs. */
bool file_apply(const struct file *file)
{
	struct mpls_spec mpls = {.config = global_rib.config};

	if (fields_update(mpls_fields, &mpls, &file->mpls))
		rib_configure(&global_rib, &mpls.config);
	return set_router_id(&file->router_id) && interfaces_apply(file) && labels_apply(file) &&
	       nodes_apply(file) && tunnels_apply(file) && lsps_apply(file) &&
	       services_apply(file) && vrfs_apply(file) && addressing_apply(file) &&
	       host_taps_check(file) && bfd_sessions_apply(file) &&
	       routes_apply(file, &global_rib, &file->routes) && vrf_routes_apply(file) &&
	       megs_apply(file) && protections_apply(file) && ldp_apply(file) && bgp_apply(file);
}

void file_print_top(struct printer *out, const struct file *file)
{
	struct file now = *file, defaults = {.dataplane = workers_default()};

	defaults.mpls = mpls_defaults;
	now.mpls.config = global_rib.config;
	now.node.id = own_node_id;
	if (own_node_id.node_id == get32(file->router_id.bytes))
		now.node.id.node_id = 0;
	if (file->snmp.settings.enabled)
		now.snmp.settings.illegal_label_threshold = vrf_illegal_label_threshold;
	print_top(out, file_fields, &now, &defaults);
}
