/* MPLS-TE-STD-MIB's mplsTunnelResourceTable (RFC 3812). */
#include "lsr/tunnel_resource.h"
#include "mgmt/snmp/te/tunnels.h"

#define FIELD(member) MIB_FIELD(struct meter_config, member)

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct resource *)item)->index);
}

static bool get(const struct mib_row *row UNUSED, enum mib_id column, struct mib_value *value)
{
	return column == mplsTunnelResourceFrequency &&
	       mib_number(value, mplsTunnelResourceFrequency_unspecified);
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct resource *)row->item)->origin;
}

/* Every column is frozen, so there is nothing to change in a row that is there. */
static bool write_row(const struct mib_edit *edit)
{
	struct meter_config config = {0};

	mib_take_fields(edit, &config);
	return !edit->creating || resource_create(edit->index[0].number, &config, edit->origin);
}

static bool destroy(const struct mib_row *row)
{
	resource_destroy(row->item);
	return true;
}

MIB_TABLE(resource_table) = {
	.entry = mplsTunnelResourceEntry,
	.columns = MIB_COLUMNS({mplsTunnelResourceMaxRate, MIB_FROZEN, FIELD(max_rate)},
			       {mplsTunnelResourceMeanRate, MIB_FROZEN, FIELD(mean_rate)},
			       {mplsTunnelResourceMaxBurstSize, MIB_FROZEN, FIELD(max_burst)},
			       {mplsTunnelResourceMeanBurstSize, MIB_FROZEN, FIELD(mean_burst)},
			       {mplsTunnelResourceExBurstSize, MIB_CONSTANT},
			       {mplsTunnelResourceWeight, MIB_CONSTANT}),
	.rows = &(const struct mib_rows){.index = &tunnel_resources, .key = key},
	.get = get,
	.config_at = offsetof(struct resource, config),
	.origin = origin,
	.write = write_row,
	.destroy = destroy,
};

static bool get_next(const struct mib_row *row UNUSED, enum mib_id id UNUSED,
		     struct mib_value *value)
{
	static uint32_t passed;

	return mib_number(value, mib_first_free(&passed, INT32_MAX, mplsTunnelResourceEntry));
}

MIB_TABLE(next_index) = {.columns = MIB_COLUMNS({mplsTunnelResourceIndexNext}), .get = get_next};
