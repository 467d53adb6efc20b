#include "config/devices.h"

#include "dataplane/dataplane.h"

static const struct choice drivers[] = {
	{"auto", DRIVER_AUTO}, {"af_xdp", DRIVER_AF_XDP}, {"af_packet", DRIVER_AF_PACKET}, {0}};
static const struct choice spreads[] = {
	{"auto", SPREAD_AUTO}, {"hardware", SPREAD_HARDWARE}, {"software", SPREAD_SOFTWARE}, {0}};

bool read_texts(const struct field *field, const config_setting_t *value, char (*texts)[TEXT_SIZE],
		unsigned *count)
{
	static const struct field text = {"", 0, TEXT_SIZE, TEXT, .min = 1};

	if (!list_check(field, value))
		return false;
	*count = config_setting_length(value);
	for (unsigned i = 0; i < *count; i++)
		if (!read_text(&text, config_setting_get_elem(value, i), texts[i]))
			return false;
	return true;
}

static bool read_members(const struct field *field, const config_setting_t *value, void *place)
{
	struct device_config *device = OWNER_OF(place, struct device_config, members);

	return read_texts(field, value, device->members, &device->member_count);
}

static bool write_members(const struct field *field UNUSED, const void *place, struct printer *out)
{
	const struct device_config *device = OWNER_OF(place, struct device_config, members);

	return write_texts(device->members, device->member_count, out);
}

const struct field device_fields[] = {
	{"device", IN(struct device_config, device), TEXT, .min = 1},
	{"members", IN(struct device_config, members), read_members, write_members, .min = 1,
	 .max = BOND_MEMBERS_MAX},
	{"mac", IN(struct device_config, mac), MAC},
	{"queues", IN(struct device_config, queues), NUMBER(1, WORKERS_MAX)},
	{"descriptors", IN(struct device_config, descriptors), NUMBER(64, 32768)},
	{"driver", IN(struct device_config, kernel_driver), CHOICE(drivers)},
	{"spread", IN(struct device_config, spread), CHOICE(spreads)},
	{0},
};

/* A virtual device's arguments follow its name after a comma. */
static bool is_same(const char *a, const char *b)
{
	size_t length = strcspn(a, ",");

	return length == strcspn(b, ",") && !strncmp(a, b, length);
}

static unsigned uses(const struct device_config *config, const char *device)
{
	unsigned count = is_same(config->device, device);

	for (unsigned i = 0; i < config->member_count; i++)
		count += is_same(config->members[i], device);
	return count;
}

static bool check_unused(const struct device_config *config, const char *device, const char *field)
{
	if (uses(config, device) > 1)
		return fail(ERROR_CONFLICT, field, "duplicate device \"%s\"", device);
	index_for_each(iface, &ifaces, struct iface)
		if (iface->kind == IFACE_PORT && uses(iface->device, device))
			return fail(ERROR_CONFLICT, field, "duplicate device \"%s\": \"%s\" has it",
				    device, iface->name);
	return true;
}

bool devices_check_unused(const struct device_config *config)
{
	for (unsigned i = 0; i < config->member_count; i++)
		if (!check_unused(config, config->members[i], "members"))
			return false;
	return !*config->device || check_unused(config, config->device, "device");
}
