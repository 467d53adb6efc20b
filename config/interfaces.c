#include "config/interfaces.h"

#include "config/addressing.h"
#include "config/devices.h"
#include "config/host_taps.h"
#include "config/numbers.h"
#include "fdb/bridge_port.h"
#include "vrf/vrf.h"

static const struct choice tag_types[] = {{"802.1q", TYPE_DOT1Q}, {"802.1ad", TYPE_DOT1AD}, {0}};

static const struct field config_fields[] = {
	{"description", IN(struct iface_config, alias), TEXT},
	{"enabled", IN(struct iface_config, admin_up), FLAG},
	{"mpls", IN(struct iface_config, mpls), FLAG},
	{"mtu", IN(struct iface_config, mtu), NUMBER(IFACE_MTU_MIN, IFACE_MTU_MAX)},
	{"flood_limit", IN(struct iface_config, flood_limit), NUMBER(0, UINT32_MAX)},
	{"neighbor_timeout", IN(struct iface_config, neighbor_timeout),
	 NUMBER(1, NEIGHBOR_TIMEOUT_MAX)},
	{"host_tap", IN(struct iface_config, host_tap), HOST_TAP},
	{0},
};

static const struct field iface_fields[] = {
	{"name", IN(struct iface_spec, name), IFACE_NAME, REQUIRED},
	{"ifindex", IN(struct iface_spec, ifindex), NUMBER(1, IFINDEX_MAX)},
	{"", IN(struct iface_spec, device), PART(device_fields)},
	{"parent", IN(struct iface_spec, parent), IFACE_NAME},
	{"vlan", IN(struct iface_spec, vlan), NUMBER(1, VLAN_ID_MASK - 1)},
	{"tag_type", IN(struct iface_spec, tpid), CHOICE(tag_types)},
	{"", IN(struct iface_spec, config), PART(config_fields)},
	{"vrf", IN(struct iface_spec, vrf), NAME(VRF_NAME_SIZE)},
	{"addresses", IN(struct iface_spec, addresses), LIST(address_schema)},
	{"neighbors", IN(struct iface_spec, neighbors), LIST(neighbor_schema)},
	{0},
};

static void preset(void *subject)
{
	struct iface_spec *spec = subject;

	spec->config.admin_up = true;
	spec->tpid = TYPE_DOT1Q;
}

static bool check(void *subject)
{
	struct iface_spec *spec = subject;

	if (spec->parent && !spec->vlan)
		return fail(ERROR_INVALID, "vlan", "missing; it is required with parent");
	if (spec->parent)
		return FORBID(spec->at, "with parent: a VLAN has its port's", "device", "members",
			      "mac", "queues", "descriptors", "driver", "spread");
	if (!*spec->device.device && !spec->device.member_count)
		return fail(ERROR_INVALID, NULL,
			    "give device (a port), members (a bond), or parent and vlan");
	if (__builtin_popcount(spec->device.descriptors) > 1)
		return fail(ERROR_INVALID, "descriptors", "expected a power of two, not %u",
			    spec->device.descriptors);
	spec->config.mtu = spec->config.mtu ?: IFACE_MTU_DEFAULT;
	return FORBID(spec->at, "without parent", "vlan", "tag_type") &&
	       (!*spec->device.device ||
		FORBID(spec->at, "with device: use one or the other", "members"));
}

const struct schema iface_schema = {
	iface_fields, sizeof(struct iface_spec), preset, check, named_order, "name", "name",
};

static struct holder holder(const struct iface_spec *spec)
{
	return holder_named("interface", spec->name);
}

bool interfaces_claim(const struct file *file)
{
	items_for_each(spec, &file->interfaces, struct iface_spec)
		if (!number_claim(IDENTITY_IFINDEX, holder(spec), spec->ifindex))
			return false;
	return true;
}

const char *iface_spec_mismatch(const struct iface_spec *spec, const struct iface *iface)
{
	if (strcmp(spec->parent ?: "", iface->parent ? iface->parent->name : "") != 0)
		return "parent";
	if (!number_stays(IDENTITY_IFINDEX, holder(spec), spec->ifindex, iface->ifindex))
		return "ifindex";
	if (iface->kind == IFACE_PORT)
		return fields_difference(device_fields, iface->device, &spec->device);
	return spec->vlan != iface->vlan ? "vlan" : spec->tpid != iface->tpid ? "tag_type" : NULL;
}

/* What a manager has built on it stays, so the model refuses and says what that is. */
static bool destroy(struct iface *iface)
{
	struct bridge *bridge = bridge_of_iface(iface);
	struct bridge_port *port = bridge ? bridge_port_of(bridge, iface) : NULL;

	if (port && IS_FILES(port))
		bridge_port_destroy(port);
	return addressing_remove(iface) && iface_destroy(iface);
}

/* The model lets a parent's MTU fall below its VLAN's; but that file would not start. Without its
 * old MTU, the VLAN is checked as a new one is. */
static bool release_mtu(struct iface *vlan)
{
	struct iface_config config = vlan->config;

	config.mtu = 0;
	return iface_configure(vlan, &config);
}

/* `parent_mtu` is the one that the parent will have, or 0 if the parent goes. */
static bool prune(const struct file *file, struct iface *iface, uint32_t parent_mtu)
{
	struct iface_spec *spec = items_find_named(&file->interfaces, iface->name);
	bool stays = parent_mtu && spec && !iface_spec_mismatch(spec, iface);

	index_for_each(child, &iface->children, struct iface)
		if (IS_FILES(child) &&
		    !prune(file, child, stays ? spec->config.mtu ?: parent_mtu : 0))
			return false;
	if (!stays)
		return destroy(iface) || fail_at("interfaces");
	spec->live = iface;
	return iface->config.mtu <= parent_mtu || release_mtu(iface);
}

bool interfaces_prune(const struct file *file)
{
	items_for_each(spec, &file->interfaces, struct iface_spec) {
		struct iface *port = spec->parent ? NULL : iface_find_named(spec->name);

		if (port && !prune(file, port, IFACE_MTU_MAX))
			return false;
	}
	return true;
}

static bool configure(const struct iface_spec *spec)
{
	struct iface_config config = spec->live->config;

	return !fields_update(config_fields, &config, &spec->config) ||
	       iface_configure(spec->live, &config);
}

static struct iface *create(const struct iface_spec *spec, const struct iface_spec *parent)
{
	uint32_t ifindex = number_take(IDENTITY_IFINDEX, holder(spec), spec->ifindex);

	if (!ifindex)
		return NULL;
	if (!parent)
		return devices_check_unused(&spec->device)
			       ? port_create(ifindex, spec->name, &spec->device, BY_FILE)
			       : NULL;
	return vlan_create(ifindex, spec->name, parent->live, spec->vlan, spec->tpid, BY_FILE);
}

/* The parent comes first, wherever the file has it. `depth` counts the VLANs that wait for this. */
static bool apply(const struct file *file, struct iface_spec *spec, unsigned depth)
{
	struct iface_spec *parent = NULL;

	if (spec->applied)
		return true;
	if (spec->parent) {
		if (depth == VLAN_DEPTH_MAX)
			return fail(ERROR_INVALID, "parent",
				    "its parents must lead to a port within %d tags",
				    VLAN_DEPTH_MAX);
		parent = items_refer(&file->interfaces, spec->parent, "interface", "parent");
		if (!parent)
			return fail_in(spec->at);
		if (!apply(file, parent, depth + 1))
			return false;
	}
	spec->applied = true;
	spec->live = spec->live ?: create(spec, parent);
	return (spec->live && configure(spec)) || fail_in(spec->at);
}

bool interfaces_apply(const struct file *file)
{
	items_for_each(spec, &file->interfaces, struct iface_spec)
		if (!apply(file, spec, 0))
			return fail_in(spec->at);
	return true;
}

struct iface *iface_named_in(const struct file *file, const char *name, const char *field)
{
	const struct iface_spec *spec = items_refer(&file->interfaces, name, "interface", field);

	return spec ? spec->live : NULL;
}

bool ifindex_named_in(const struct file *file, const char *name, uint32_t *ifindex)
{
	const struct iface *iface = name ? iface_named_in(file, name, "interface") : NULL;

	*ifindex = iface ? iface->ifindex : 0;
	return iface || !name;
}

const char *iface_name_of(uint32_t ifindex)
{
	const struct iface *iface = iface_find(ifindex);

	return iface ? iface->name : NULL;
}
