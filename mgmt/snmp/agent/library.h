/* Setting net-snmp up so that it reads what the file names and nothing else, writes nothing, and
 * speaks through pewter's log. */
#pragma once

#include "config/settings.h"

/* Before any other thread uses net-snmp. */
void library_clear_environment(void);

/* Reads snmpd.conf and listens where it says. It does not block for long, and its failure is the
 * caller's, so it is for the management thread, before the agent's starts. */
MUST_CHECK bool library_start_master(const char *config, const char *state_dir);

/* Reads snmpd.conf again. Faults are logged. */
void library_reload_master(const char *config);

/* Connects, or leaves an alarm that tries again every second. */
MUST_CHECK bool library_start_subagent(const char *master, const char *state_dir);
