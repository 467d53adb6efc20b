/* net-snmp's headers, and what its libraries export without installing a header for it.
 * Only the files of the agent include this: the engine and the tables know nothing of it. */
#pragma once

// clang-format off
#include <net-snmp/net-snmp-config.h>
#include <net-snmp/net-snmp-includes.h>
#include <net-snmp/agent/net-snmp-agent-includes.h>
#include <net-snmp/agent/agent_callbacks.h>
// clang-format on

enum { VACM_ANY_CONTEXT = 1 };

SNMPCallback vacm_in_view_callback;
int vacm_check_view_contents(netsnmp_pdu *pdu, oid *name, size_t size, int check_subtree,
			     int view_type, int flags);
int snmpv3_engineID_probe(void *session_entry, netsnmp_session *session);

extern long snmp_enableauthentraps;
extern int snmp_enableauthentrapsset;
