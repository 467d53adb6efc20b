#include "mgmt/snmp/agent/engine_id.h"

#include "base/error.h"
#include "base/log.h"
#include "config/state_file.h"
#include "mgmt/snmp/agent/netsnmp.h"

static const struct state_file file = {
	"snmp-engine", 1, "move it away to get a new engine ID, which SNMPv3 managers must learn"};

static bool take(char *line, void *context UNUSED)
{
	const char *name = strsep(&line, " ");
	bool is_id = strcmp(name, "id") == 0;
	char directive[SNMP_MAXBUF_SMALL];

	if (!line || (!is_id && strcmp(name, "boots") != 0))
		return false;
	snprintf(directive, sizeof directive, "%s %s", is_id ? "oldEngineID" : "engineBoots", line);
	netsnmp_config_remember(directive);
	return true;
}

bool engine_id_load(const char *state_dir)
{
	return state_file_read(&file, state_dir, take, NULL);
}

static void print(FILE *out, void *context UNUSED)
{
	uint8_t id[SNMP_MAXBUF_SMALL];
	size_t size = snmpv3_get_engineID(id, sizeof id);

	fputs("id 0x", out);
	for (size_t i = 0; i < size; i++)
		fprintf(out, "%02x", id[i]);
	fprintf(out, "\nboots %lu\n", snmpv3_local_snmpEngineBoots());
}

void engine_id_save(const char *state_dir)
{
	if (!state_file_write(&file, state_dir, print, NULL))
		log_warning("%s; snmpEngineBoots will not count this start", error_last()->text);
}
