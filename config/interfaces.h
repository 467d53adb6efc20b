/* The `interfaces` section: ports and their VLANs. Their addresses are in addressing.h. */
#pragma once

#include "config/file.h"
#include "net/iface.h"

struct iface_spec {
	const config_setting_t *at;
	const char *name;
	uint32_t ifindex;
	struct iface_config config;

	struct device_config device; /* a port's */
	const char *parent;          /* a VLAN's; NULL for a port */
	uint16_t vlan, tpid;

	const char *vrf;
	struct items addresses, neighbors;

	struct iface *live;
	bool applied;
};

extern const struct schema iface_schema;

#define IFACE_NAME NAME(IFACE_NAME_SIZE)

MUST_CHECK bool interfaces_claim(const struct file *file);
MUST_CHECK bool interfaces_prune(const struct file *file);
MUST_CHECK bool interfaces_apply(const struct file *file);

/* After the claims: the setting that keeps `iface` from serving as `spec`, or NULL. */
const char *iface_spec_mismatch(const struct iface_spec *spec, const struct iface *iface);

/* Once interfaces are applied: the one that `field` names. */
struct iface *iface_named_in(const struct file *file, const char *name, const char *field);

/* The same for an optional `interface` setting, whose `name` may be NULL. */
MUST_CHECK bool ifindex_named_in(const struct file *file, const char *name, uint32_t *ifindex);

/* The other way round: NULL if no interface has this ifIndex. */
const char *iface_name_of(uint32_t ifindex);
