#include "config/restart.h"

#include "config/interfaces.h"

static bool refuse_change(const config_setting_t *group, const char *setting)
{
	fail(ERROR_CONFLICT, setting, "changing this needs a restart");
	return fail_in(group);
}

static bool check_process(const struct file *file, const struct settings *running)
{
	const struct snmp_settings *snmp = &file->snmp.settings;

	if (file->dataplane.worker_count != running->dataplane.worker_count ||
	    memcmp(file->dataplane.cpus, running->dataplane.cpus, sizeof file->dataplane.cpus) != 0)
		return refuse_change(file->at, "workers");
	if (file->dataplane.busy_poll != running->dataplane.busy_poll)
		return refuse_change(file->at, "busy_poll");
	if (memcmp(&file->dataplane.eal, &running->dataplane.eal, sizeof file->dataplane.eal) != 0)
		return refuse_change(file->at, "eal_arguments");
	if (strcmp(file->metrics.settings.listen, running->metrics.listen) != 0)
		return refuse_change(file->at, "metrics");
	if (strcmp(file->control.settings.group, running->control.group) != 0)
		return refuse_change(file->at, "control");
	if (snmp->enabled != running->snmp.enabled)
		return fail(ERROR_CONFLICT, "snmp",
			    "adding or removing this section needs a restart");
	if (strcmp(snmp->config, running->snmp.config) != 0)
		return refuse_change(file->snmp.at, "config");
	if (strcmp(snmp->agentx, running->snmp.agentx) != 0)
		return refuse_change(file->snmp.at, "agentx");
	return true;
}

static bool check_port(const struct file *file, const struct iface *port)
{
	const struct iface_spec *spec = items_find_named(&file->interfaces, port->name);

	if (!spec)
		return fail(ERROR_CONFLICT, "interfaces",
			    "removing or renaming the port %s needs a restart", port->name);

	const char *setting = iface_spec_mismatch(spec, port);
	uint32_t limit = dataplane_mtu_limit(port->port);

	if (setting)
		return refuse_change(spec->at, setting);
	if (spec->config.mtu <= limit)
		return true;
	fail(ERROR_CONFLICT, "mtu", "an MTU above %u on this port needs a restart", limit);
	return fail_in(spec->at);
}

bool restart_check(const struct file *file, const struct settings *running)
{
	index_for_each(iface, &ifaces, struct iface)
		if (iface->kind == IFACE_PORT && !check_port(file, iface))
			return false;
	items_for_each(spec, &file->interfaces, struct iface_spec) {
		const struct iface *iface = iface_find_named(spec->name);

		if (!spec->parent && (!iface || iface->kind != IFACE_PORT)) {
			fail(ERROR_CONFLICT, NULL, "adding a port needs a restart");
			return fail_in(spec->at);
		}
	}
	return check_process(file, running);
}
