#include "mgmt/reload.h"

#include "base/error.h"
#include "base/log.h"
#include "mgmt/snmp/agent.h"

static const char *path;
static struct settings *in_force;

void reload_start(struct event_base *loop UNUSED, const char *file, struct settings *settings)
{
	path = file;
	in_force = settings;
}

void reload_stop(void)
{
	in_force = NULL;
}

void reload_now(void)
{
	if (snmp_reload(path, in_force))
		log_info("reloaded");
	else
		log_error("reload failed, and nothing has changed: %s", error_last()->text);
}
