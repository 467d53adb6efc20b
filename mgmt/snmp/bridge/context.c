#include "mgmt/snmp/bridge/context.h"

#include <stdlib.h>

#include "fdb/bridge_port.h"

#define NUMBERED "vpls"

static const struct bridge *if_called(const struct bridge *bridge, const char *name)
{
	return bridge && strcmp(bridge->iface->name, name) == 0 ? bridge : NULL;
}

static const struct bridge *find(const char *name)
{
	const struct bridge *named = if_called(bridge_find_named(BRIDGE_VPLS, name), name);

	if (named || strncmp(name, NUMBERED, strlen(NUMBERED)) != 0)
		return named;
	return if_called(bridge_find(BRIDGE_VPLS, strtoul(name + strlen(NUMBERED), NULL, 10)),
			 name);
}

bool bridge_context(const char *name, uint32_t *number)
{
	const struct bridge *bridge = find(name);

	if (bridge)
		*number = bridge->index;
	return bridge;
}

bool bridge_context_has_iface(const char *name, struct span index)
{
	const struct iface *iface = index.size == 1 ? iface_find(index.arcs[0]) : NULL;
	const struct bridge *bridge = iface ? bridge_of_iface(iface) : NULL;

	return bridge && bridge == find(name);
}
