/* SNMP as pewterd's main sees it. All of this is for the management thread. */
#pragma once

#include "config/settings.h"

struct event_base;

/* In the first transaction, after the file. Sets the agent up if there is an `snmp` section, and
 * in any case lays the stored rows over the model. Keeps the pointer to `state_dir`. */
MUST_CHECK bool snmp_prepare(struct event_base *loop, const struct snmp_settings *settings,
			     const char *state_dir);

/* Last in that transaction, or a reload's: settles it, and writes the state directory. */
MUST_CHECK bool snmp_save(void);

/* After the first commit, whose events are the first notifications. */
MUST_CHECK bool snmp_start(void);

/* Has the embedded agent read snmpd.conf again, in its own time. */
void snmp_reread(void);

/* Call it now and then, outside any transaction. */
void snmp_tick(uint64_t now_ms);

void snmp_stop(void);
