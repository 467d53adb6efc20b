/* BFD-STD-MIB's counters, and the two tables that find a session. */
#include "mgmt/snmp/bfd/sessions.h"

static bool get_count(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct bfd *bfd = row->item;
	const struct bfd_figures *figures = bfd_figures(bfd);

	switch (column) {
	case bfdSessPerfCtrlPktIn:
	case bfdSessPerfCtrlPktInHC:
		return mib_number(value, LOAD(figures->received));
	case bfdSessPerfCtrlPktOut:
	case bfdSessPerfCtrlPktOutHC:
		return mib_number(value, LOAD(figures->sent));
	case bfdSessPerfCtrlPktDrop:
	case bfdSessPerfCtrlPktDropHC:
		return mib_number(value, LOAD(figures->dropped));
	case bfdSessPerfCtrlPktDropLastTime:
		return mib_time(value, LOAD(figures->dropped_ms));
	case bfdSessUpTime:
		return mib_time(value, LOAD(figures->up_ms));
	case bfdSessPerfLastSessDownTime:
		return mib_time(value, LOAD(figures->down_ms));
	case bfdSessPerfLastCommLostDiag:
		return mib_number(value, LOAD(figures->down_diagnostic));
	case bfdSessPerfSessUpCount:
		return mib_number(value, LOAD(figures->ups));
	case bfdSessPerfDiscTime:
		return mib_discontinuity(value, bfd->created_ms);
	default: /* The rest are about echoes, and none is ever sent or asked for. */
		return mib_number(value, 0);
	}
}

MIB_TABLE(perf_table) = {.entry = bfdSessPerfEntry, .rows = &bfd_rows, .get = get_count};

static bool get_index(const struct mib_row *row, enum mib_id column UNUSED, struct mib_value *value)
{
	return mib_number(value, ((const struct bfd *)row->item)->index);
}

static void discriminator_key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct bfd *)item)->discriminator);
}

MIB_TABLE(discriminator_map) = {
	.entry = bfdSessDiscMapEntry,
	.rows = &(const struct mib_rows){.index = &bfds_by_discriminator, .key = discriminator_key},
	.get = get_index,
};

static void addresses_key(const void *item, struct oid *index)
{
	const struct bfd *bfd = item;

	oid_add(index, bfd->config.ifindex);
	oid_add_address(index, &bfd->config.local);
	oid_add_address(index, &bfd->config.peer);
}

MIB_TABLE(ip_map) = {
	.entry = bfdSessIpMapEntry,
	.rows = &(const struct mib_rows){.index = &bfds_by_addresses, .key = addresses_key},
	.get = get_index,
};
