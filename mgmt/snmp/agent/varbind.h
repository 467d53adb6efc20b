/* The engine's names and values, to and from net-snmp's. */
#pragma once

#include "mgmt/snmp/agent/netsnmp.h"
#include "mgmt/snmp/value.h"

/* Returns the size. */
size_t oid_export(struct span name, oid exported[OID_MAX]);
void oid_import(struct oid *name, const oid *arcs, size_t size);

void varbind_set_name(netsnmp_variable_list *varbind, struct span name);
void varbind_set_value(netsnmp_variable_list *varbind, enum mib_id column,
		       const struct mib_value *value);

/* Refuses, as mib_refuse() does, a value of another type than the column's. */
MUST_CHECK bool varbind_get_value(const netsnmp_variable_list *varbind, enum mib_id column,
				  struct mib_value *value);

/* Under an AgentX master, TimeStamps count from its start. Call this
 * now and then to follow it. */
void varbind_follow_uptime(void);
