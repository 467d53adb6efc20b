#include "config/host_taps.h"

#include "config/interfaces.h"
#include "fdb/bridge_port.h"
#include "signaling/kernel/kernel.h"
#include "vrf/vrf.h"

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."

/* Both kinds become names of files. */
static bool check_name(const char *name)
{
	return (!name[strspn(name, NAME_CHARACTERS)] && *name != '.') ||
	       fail(ERROR_INVALID, NULL,
		    "expected letters, digits, '-', '_' and '.', and no '.' at the start");
}

bool read_netns(const struct field *field, const config_setting_t *value, void *place)
{
	return read_text(field, value, place) && check_name(place);
}

bool read_host_tap(const struct field *field, const config_setting_t *value, void *place)
{
	static const char *const reserved[] = {"lo", "all", "default", SPARE_TAP_NAME};

	if (!read_text(field, value, place) || !check_name(place))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(reserved); i++)
		if (!strcmp(place, reserved[i]))
			return fail(ERROR_INVALID, NULL, "the name \"%s\" is reserved",
				    reserved[i]);
	return true;
}

static bool is_made_of(const struct device_config *device, const char *name)
{
	for (unsigned i = 0; i < device->member_count; i++)
		if (!strcmp(device->members[i], name))
			return true;
	return !strcmp(device->device, name);
}

static bool check_name_is_free(const struct iface *iface)
{
	const char *name = iface->config.host_tap;

	index_for_each(other, &ifaces, struct iface) {
		if (other->ifindex < iface->ifindex && other->rib == iface->rib &&
		    !strcmp(other->config.host_tap, name))
			return fail(ERROR_CONFLICT, "host_tap",
				    "duplicate host tap \"%s\": \"%s\" has it", name, other->name);
		if (iface->rib == &global_rib && other->device && is_made_of(other->device, name))
			return fail(
				ERROR_CONFLICT, "host_tap",
				"\"%s\" is the device of \"%s\"; a host tap needs a name of its own",
				name, other->name);
	}
	return true;
}

static bool check_netns(const struct vrf *vrf)
{
	if (!*vrf->config.netns)
		return fail(ERROR_CONFLICT, "host_tap",
			    "VRF \"%s\" must name a network namespace for its taps, with `netns`",
			    vrf->name);
	index_for_each(other, &vrfs, struct vrf)
		if (other != vrf && !strcmp(other->config.netns, vrf->config.netns))
			return fail(
				ERROR_CONFLICT, "vrf",
				"VRFs \"%s\" and \"%s\" have the same netns; each needs its own",
				vrf->name, other->name);
	return true;
}

/* What a manager has made of the interface is no fault of the file's. Its tap is then idle. */
static bool check(const struct iface_spec *spec)
{
	struct bridge *bridge = bridge_of_iface(spec->live);
	const struct bridge_port *port = bridge ? bridge_port_of(bridge, spec->live) : NULL;

	if (port && IS_FILES(port))
		return fail(ERROR_CONFLICT, "host_tap",
			    "\"%s\" is an attachment, so it cannot have a host tap", spec->name);
	return (!spec->vrf || check_netns(vrf_of_rib(spec->live->rib))) &&
	       check_name_is_free(spec->live);
}

bool host_taps_check(const struct file *file)
{
	unsigned count = 0;

	items_for_each(spec, &file->interfaces, struct iface_spec) {
		if (!*spec->config.host_tap)
			continue;
		if (++count > HOST_TAPS_MAX)
			return fail(ERROR_LIMIT, "host_tap", "there may be at most %d host taps",
				    HOST_TAPS_MAX) ||
			       fail_in(spec->at);
		if (!check(spec))
			return fail_in(spec->at);
	}
	return true;
}
