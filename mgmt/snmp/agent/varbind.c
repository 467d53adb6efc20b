#include "mgmt/snmp/agent/varbind.h"

#include <stdlib.h>

#include "base/clock.h"
#include "mgmt/snmp/edit.h"

/* A stamp that moved by a tick would look like a change, so smaller steps are not followed. */
enum { UPTIME_STEP_MIN = 100 };

static int64_t uptime_ahead; /* of base/clock.h, in ticks */

void varbind_follow_uptime(void)
{
	int64_t ahead = (int64_t)netsnmp_get_agent_uptime() - (int64_t)(clock_ms() / 10);

	if (llabs(ahead - uptime_ahead) >= UPTIME_STEP_MIN)
		uptime_ahead = ahead;
}

size_t oid_export(struct span name, oid exported[OID_MAX])
{
	for (unsigned i = 0; i < name.size; i++)
		exported[i] = name.arcs[i];
	return name.size;
}

void oid_import(struct oid *name, const oid *arcs, size_t size)
{
	name->size = 0;
	for (size_t i = 0; i < size; i++)
		oid_add(name, arcs[i]);
}

void varbind_set_name(netsnmp_variable_list *varbind, struct span name)
{
	oid arcs[OID_MAX];

	snmp_set_var_objid(varbind, arcs, oid_export(name, arcs));
}

void varbind_set_value(netsnmp_variable_list *varbind, enum mib_id column,
		       const struct mib_value *value)
{
	enum mib_type type = mib_definitions[column].type;
	struct counter64 halves = {(uint64_t)value->number >> 32, (uint32_t)value->number};
	long number = value->number;
	oid arcs[OID_MAX];

	if (mib_definitions[column].convention == MIB_TIME_STAMP && number)
		number = number + uptime_ahead > 0 ? (uint32_t)(number + uptime_ahead) : 0;
	if (type == MIB_OCTETS || type == MIB_IP_ADDRESS)
		snmp_set_var_typed_value(varbind, type, value->bytes, value->size);
	else if (type == MIB_OID)
		snmp_set_var_typed_value(varbind, type, arcs,
					 oid_export((struct span){value->arcs, value->size}, arcs) *
						 sizeof *arcs);
	else if (type == MIB_COUNTER64)
		snmp_set_var_typed_value(varbind, type, &halves, sizeof halves);
	else
		snmp_set_var_typed_value(varbind, type, &number, sizeof number);
}

bool varbind_get_value(const netsnmp_variable_list *varbind, enum mib_id column,
		       struct mib_value *value)
{
	enum mib_type type = mib_definitions[column].type;
	struct oid arcs;

	if (varbind->type != type)
		return mib_refuse(column, MIB_WRONG_TYPE, "the value has the wrong type");
	if (type == MIB_OID) {
		oid_import(&arcs, varbind->val.objid, varbind->val_len / sizeof(oid));
		return mib_arcs(value, span_of(&arcs));
	}
	if (type == MIB_INTEGER)
		return mib_number(value, (int32_t)*varbind->val.integer);
	if (type != MIB_OCTETS && type != MIB_IP_ADDRESS)
		return mib_number(value, (uint32_t)*varbind->val.integer);
	if (varbind->val_len > MIB_OCTETS_MAX)
		return mib_refuse(column, MIB_WRONG_LENGTH, "the value is too long");
	return varbind->val_len ? mib_octets(value, varbind->val.string, varbind->val_len)
				: mib_text(value, "");
}
