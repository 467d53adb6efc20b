/* PEWTER-MIB's scalars about the stored rows. */
#include "mgmt/snmp/engine/record.h"
#include "mgmt/snmp/engine/restore.h"

static bool get(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	if (id == pewterDiscardRowsSetAside)
		return mib_truth(value, false);
	return mib_number(value,
			  id == pewterStoredRows ? record_counts.stored : record_counts.aside);
}

static bool write_row(const struct mib_edit *edit)
{
	if (mib_given(edit, pewterDiscardRowsSetAside)->number == MIB_TRUE)
		mib_discard_aside();
	return true;
}

MIB_TABLE(storage) = {
	.columns = MIB_COLUMNS({pewterStoredRows}, {pewterRowsSetAside},
			       {pewterDiscardRowsSetAside, MIB_UNSTORED}),
	.get = get,
	.write = write_row,
};
