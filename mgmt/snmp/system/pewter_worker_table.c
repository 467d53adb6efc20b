/* PEWTER-MIB's pewterWorkerTable: the load of the threads that forward. */
#include "dataplane/dataplane.h"
#include "mgmt/snmp/table.h"

static bool from(struct mib_row *row)
{
	row->number = row->number ?: 1;
	return row->number <= dataplane_worker_count();
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	struct worker_load load = dataplane_worker_load(row->number - 1);

	switch (column) {
	case pewterWorkerCpu:
		return mib_number(value, load.cpu);
	case pewterWorkerPackets:
		return mib_number(value, load.packets);
	case pewterWorkerBusyTime:
		return mib_number(value, load.busy_ns / 1000);
	default:
		return mib_number(value, load.awake_ns / 1000);
	}
}

MIB_TABLE(worker_table) = {
	.entry = pewterWorkerEntry,
	.rows = &(const struct mib_rows){.from = from},
	.get = get,
};
