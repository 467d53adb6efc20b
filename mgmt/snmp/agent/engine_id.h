/* SNMPv3's engine ID and boot count, in the file `snmp-engine` of the state directory. net-snmp's
 * own store is written in place and holds keys, so it is not used. */
#pragma once

#include "base/util.h"

/* Before net-snmp reads its configuration. */
MUST_CHECK bool engine_id_load(const char *state_dir);

/* After that, and before it answers anybody. A full disk does not keep the router down. */
void engine_id_save(const char *state_dir);
