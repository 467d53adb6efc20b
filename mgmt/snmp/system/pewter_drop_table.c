/* PEWTER-MIB's pewterDropTable: dropped packets, by cause. */
#include "dataplane/dataplane.h"
#include "mgmt/snmp/table.h"

static void *next(void *parent UNUSED, void *item)
{
	const struct drop_info *after = item ? (const struct drop_info *)item + 1 : drop_infos;

	return after < drop_infos + DROP_COUNT ? (void *)after : NULL;
}

static void key(const void *item, struct oid *index)
{
	const char *name = ((const struct drop_info *)item)->name;

	oid_add_string(index, name, strlen(name));
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct drop_info *info = row->item;

	return column == pewterDropDescr ? mib_text(value, info->help)
					 : mib_number(value, dataplane_drops(info - drop_infos));
}

MIB_TABLE(drop_table) = {
	.entry = pewterDropEntry,
	.rows = &(const struct mib_rows){.next = next, .key = key},
	.get = get,
};
