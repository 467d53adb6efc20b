/* MPLS-TE-STD-MIB's mplsTunnelHopTable (RFC 3812). The model has only what it can hold a tunnel
 * to, and the engine keeps the rest. */
#include "lsr/tunnel_hop.h"
#include "mgmt/snmp/te/tunnels.h"

enum { NUMBER_SIZE = 4, SHORT_LSP_ID = 2, AS_GIVEN = MIB_FROZEN | MIB_KEPT };

static const uint8_t zeros[MIB_OCTETS_MAX];

static void key(const void *item, struct oid *index)
{
	const struct hop_key *hop = &((const struct hop *)item)->key;

	oid_add(index, hop->list);
	oid_add(index, hop->option);
	oid_add(index, hop->position);
}

/* The descriptions ask for empty strings where a hop has no such part, but the syntax wins. */
static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	switch (column) {
	case mplsTunnelHopAsNumber:
	case mplsTunnelHopAddrUnnum:
		return mib_octets(value, zeros, NUMBER_SIZE);
	case mplsTunnelHopLspId:
		return mib_octets(value, zeros, SHORT_LSP_ID);
	case mplsTunnelHopType:
		return mib_truth(value, ((const struct hop *)row->item)->config.strict);
	case mplsTunnelHopEntryPathComp:
		return mib_number(value, mplsTunnelHopEntryPathComp_explicit);
	default:
		return false;
	}
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct hop *)row->item)->origin;
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	return column != mplsTunnelHopLspId || !memcmp(value->bytes, zeros, value->size) ||
	       mib_refuse(column, MIB_WRONG_VALUE, "an LSP as a hop is only for CR-LDP");
}

static bool take_prefix(const struct mib_edit *edit, struct prefix *prefix)
{
	struct mib_value address = mib_final(edit, mplsTunnelHopIpAddr);
	int64_t type = mib_final(edit, mplsTunnelHopAddrType).number;
	int64_t length = mib_final(edit, mplsTunnelHopIpPrefixLen).number;

	if (type != mplsTunnelHopAddrType_ipv4 && type != mplsTunnelHopAddrType_ipv6)
		return true;
	if (!mib_address_of(type, &address, &prefix->address))
		return mib_refuse(mplsTunnelHopIpAddr, MIB_INCONSISTENT_VALUE,
				  "the address's size does not fit its type");
	prefix->length = length;
	return length <= 8 * address.size ||
	       mib_refuse(mplsTunnelHopIpPrefixLen, MIB_INCONSISTENT_VALUE,
			  "the prefix is longer than the address");
}

/* Every column is frozen, so there is nothing to change in a row that is there. */
static bool write_row(const struct mib_edit *edit)
{
	const struct mib_value *part = edit->index;
	struct hop_config config = {
		.strict = mib_final(edit, mplsTunnelHopType).number != mplsTunnelHopType_loose,
		.include = mib_final(edit, mplsTunnelHopInclude).number == MIB_TRUE,
	};

	return !edit->creating ||
	       (take_prefix(edit, &config.prefix) &&
		hop_create(&(struct hop_key){part[0].number, part[1].number, part[2].number},
			   &config, edit->origin));
}

static bool destroy(const struct mib_row *row)
{
	hop_destroy(row->item);
	return true;
}

MIB_TABLE(hop_table) = {
	.entry = mplsTunnelHopEntry,
	.columns = MIB_COLUMNS({mplsTunnelHopAddrType, AS_GIVEN}, {mplsTunnelHopIpAddr, AS_GIVEN},
			       {mplsTunnelHopIpPrefixLen, AS_GIVEN},
			       {mplsTunnelHopAsNumber, AS_GIVEN},
			       {mplsTunnelHopAddrUnnum, AS_GIVEN}, {mplsTunnelHopLspId, AS_GIVEN},
			       {mplsTunnelHopType, MIB_FROZEN}, {mplsTunnelHopInclude, AS_GIVEN},
			       {mplsTunnelHopPathOptionName, AS_GIVEN}),
	.rows = &(const struct mib_rows){.index = &tunnel_hops, .key = key},
	.get = get,
	.origin = origin,
	.check = check,
	.write = write_row,
	.destroy = destroy,
};

static bool get_next(const struct mib_row *row UNUSED, enum mib_id id UNUSED,
		     struct mib_value *value)
{
	static uint32_t passed;

	return mib_number(value, mib_first_free(&passed, UINT32_MAX, mplsTunnelHopEntry));
}

MIB_TABLE(next_index) = {.columns = MIB_COLUMNS({mplsTunnelHopListIndexNext}), .get = get_next};
