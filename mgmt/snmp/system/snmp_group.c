/* SNMPv2-MIB's snmp and set groups (RFC 3418), and the snmpEngine group (RFC 3411). */
#include "mgmt/snmp/agent/netsnmp.h"
#include "mgmt/snmp/table.h"

/* What fits in a UDP datagram over IPv4. */
enum { MESSAGE_SIZE_MAX = 65507 };

static bool get_counter(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	struct span name = mib_definitions[id].oid;

	/* net-snmp numbers its statistics as the group does its objects. */
	return mib_number(value,
			  snmp_get_statistic(STAT_SNMPINPKTS - 1 + name.arcs[name.size - 1]));
}

MIB_TABLE(counters) = {
	.columns = MIB_COLUMNS({snmpInPkts}, {snmpInBadVersions}, {snmpInBadCommunityNames},
			       {snmpInBadCommunityUses}, {snmpInASNParseErrs}, {snmpSilentDrops},
			       {snmpProxyDrops}),
	.get = get_counter,
};

static int32_t serial;

/* RFC 2579: a TestAndIncr whose last value is unknown starts at random. */
__attribute__((constructor)) static void start_serial(void)
{
	serial = random_seed() & INT32_MAX;
}

static bool get(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	switch (id) {
	case snmpEnableAuthenTraps:
		return mib_number(value, snmp_enableauthentraps);
	case snmpSetSerialNo:
		return mib_number(value, serial);
	case snmpEngineID:
		return mib_octets(value, value->bytes,
				  snmpv3_get_engineID(value->bytes, MIB_OCTETS_MAX));
	case snmpEngineBoots:
		return mib_number(value, snmpv3_local_snmpEngineBoots());
	case snmpEngineTime:
		return mib_number(value, snmpv3_local_snmpEngineTime());
	default:
		return mib_number(value, MESSAGE_SIZE_MAX);
	}
}

static bool check(enum mib_id id, const struct mib_value *value UNUSED)
{
	return id != snmpEnableAuthenTraps || snmp_enableauthentrapsset <= 0 ||
	       mib_refuse(id, MIB_NOT_WRITABLE, "snmpd.conf gives it");
}

static bool write_row(const struct mib_edit *edit)
{
	const struct mib_value *enable = mib_given(edit, snmpEnableAuthenTraps);
	const struct mib_value *expected = mib_given(edit, snmpSetSerialNo);

	if (enable && snmp_enableauthentrapsset <= 0)
		TXN_SET(snmp_enableauthentraps, enable->number);
	if (expected && expected->number != serial)
		return mib_refuse(snmpSetSerialNo, MIB_INCONSISTENT_VALUE, "it has another value");
	if (expected)
		TXN_SET(serial, serial == INT32_MAX ? 0 : serial + 1);
	return true;
}

MIB_TABLE(others) = {
	.columns = MIB_COLUMNS({snmpEnableAuthenTraps}, {snmpSetSerialNo, MIB_UNSTORED},
			       {snmpEngineID}, {snmpEngineBoots}, {snmpEngineTime},
			       {snmpEngineMaxMessageSize}),
	.get = get,
	.check = check,
	.write = write_row,
};
