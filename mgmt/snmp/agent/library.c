#include "mgmt/snmp/agent/library.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "base/log.h"
#include "config/text_file.h"
#include "mgmt/snmp/agent/contexts.h"
#include "mgmt/snmp/agent/engine_id.h"
#include "mgmt/snmp/agent/handler.h"
#include "mgmt/snmp/agent/library_log.h"
#include "mgmt/snmp/agent/receivers.h"
#include "mgmt/snmp/system/system.h"

/* The name under which snmpd.conf's directives are known. */
#define APPLICATION "snmpd"

enum { CONFIG_SIZE_MAX = 16 << 20, AGENTX_PING_S = 1, AGENTX_TIMEOUT_S = 3 };

static void isolate(const char *state_dir)
{
	library_log_start();
	set_configuration_directory(state_dir);
	set_persistent_directory(state_dir);
	netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_DONT_PERSIST_STATE, true);
	netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_DONT_LOAD_HOST_FILES, true);
	netsnmp_ds_set_boolean(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_DISABLE_PERL, true);
	netsnmp_set_mib_directory("");
	add_to_init_list((char[]){"-smux"});
}

void library_clear_environment(void)
{
	setenv("MIBS", "", true);
	unsetenv("MIBFILES");
	unsetenv("SNMPCONFPATH");
	setenv("LC_ALL", "C", true); /* init_snmp() sets the whole process's LC_CTYPE from it */
}

/* net-snmp would only log these, and go on. */
static bool check_config(const char *config)
{
	struct bytes text;

	if (strchr(config, ','))
		return fail(ERROR_INVALID, NULL, "%s: net-snmp cannot read a path with a comma",
			    config);
	if (!file_read(config, CONFIG_SIZE_MAX, &text))
		return false;
	free(text.at);
	return true;
}

static bool listen_as_configured(const char *config)
{
	const char *addresses =
		netsnmp_ds_get_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_PORTS);

	library_log_collect();

	bool ok = init_master_agent() == 0;
	struct library_fault fault = library_log_collected();
	const char *cause = fault.error == EADDRINUSE ? "another program has the port"
			    : fault.error == EACCES || fault.error == EADDRNOTAVAIL
				    ? strerror(fault.error)
				    : "it is not an address that net-snmp can open";

	return ok || fail(ERROR_SYSTEM, NULL, "%s: agentaddress: cannot listen on %s: %s", config,
			  addresses ?: "udp:161", cause);
}

static bool read_config_once(const char *config)
{
	netsnmp_ds_set_string(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_OPTIONALCONFIG, config);
	library_log_collect();
	init_snmp(APPLICATION);

	struct library_fault fault = library_log_collected();

	if (!*fault.text)
		return true;
	return strstr(fault.text, ": line ")
		       ? fail(ERROR_INVALID, NULL, "%s", fault.text)
		       : fail(ERROR_INVALID, NULL, "%s: %s", config, fault.text);
}

bool library_start_master(const char *config, const char *state_dir)
{
	isolate(state_dir);
	if (!check_config(config) || !engine_id_load(state_dir))
		return false;
	init_agent(APPLICATION);
	system_register_directives();
	receivers_take_over();
	if (!handler_register(false))
		return fail(ERROR_SYSTEM, NULL, "net-snmp does not take pewter's tables");
	if (!read_config_once(config) || !listen_as_configured(config))
		return false;
	contexts_take_over_access();
	engine_id_save(state_dir);
	return true;
}

static void forget_users(void)
{
	for (struct usmUser *user = usm_get_userList(), *next; user; user = next) {
		next = user->next;
		if (!user->name || !*user->name) /* the one that discovery uses */
			continue;
		usm_remove_user(user);
		usm_free_user(user);
	}
}

void library_reload_master(const char *config)
{
	const char *listening =
		netsnmp_ds_get_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_PORTS);
	char before[SPRINT_MAX_LEN];

	if (access(config, R_OK) != 0) {
		log_error("cannot read %s: %s; the agent stays as it was", config, strerror(errno));
		return;
	}
	snprintf(before, sizeof before, "%s", listening ?: "");
	netsnmp_ds_set_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_PORTS, NULL);
	receivers_forget();
	forget_users();
	update_config();
	listening = netsnmp_ds_get_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_PORTS);
	if (strcmp(before, listening ?: "") != 0)
		log_warning("%s: a new agentaddress needs a restart", config);
	log_info("read %s again", config);
}

bool library_start_subagent(const char *master, const char *state_dir)
{
	isolate(state_dir);
	netsnmp_enable_subagent();
	netsnmp_ds_set_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_X_SOCKET, master);
	netsnmp_ds_set_boolean(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_NO_CONNECTION_WARNINGS,
			       true);
	init_agent(APPLICATION);
	netsnmp_ds_set_int(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_AGENTX_PING_INTERVAL,
			   AGENTX_PING_S);
	netsnmp_ds_set_int(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_TIMEOUT, AGENTX_TIMEOUT_S);
	netsnmp_ds_set_int(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_RETRIES, 0);
	if (!handler_register(true))
		return false;
	init_snmp(APPLICATION);
	return true;
}
