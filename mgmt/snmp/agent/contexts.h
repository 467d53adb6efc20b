/* Named contexts: one for each VPLS instance.
 *
 * net-snmp wants every table registered in every context, and never forgets a context. So the
 * tables are registered once, and a context is only another name for the default one's tree. */
#pragma once

#include "mgmt/snmp/agent/netsnmp.h"

struct context_name {
	char s[VACM_MAX_STRING + 1];
};

struct context_name context_of(const netsnmp_pdu *pdu);

/* For the embedded agent: finds contexts as requests name them, by `community@name` too. */
void contexts_take_over_access(void);

/* For a subagent: tells the master of the contexts that have come and gone, within about half a
 * second; or notes that it has forgotten them all. */
void contexts_tell_master(void);
void contexts_forget_master(void);
