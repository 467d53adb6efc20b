/* The embedded agent's receivers of notifications. net-snmp opens them, but left to itself it would
 * wait for one that has stalled, answering no request meanwhile, and would say nothing of it. */
#pragma once

/* Before snmpd.conf is read. */
void receivers_take_over(void);

/* Before it is read again. */
void receivers_forget(void);
