/* What RFC 7453 adds to tunnels and to cross-connects: mplsTunnelExtTable and mplsXCExtTable. */
#include "lsr/xc_opposite.h"
#include "mgmt/snmp/lsr/xc_table.h"
#include "mgmt/snmp/te/tunnels.h"

#define FIELD(member) MIB_FIELD(struct tunnel_config, member)

/* A manager has two ways to name the opposite, and may fill in either without using it. So the
 * engine keeps those columns, and only a tunnel from the file shows the model's. */
static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct tunnel *tunnel = row->item;

	if (tunnel->origin.owner != OWNER_FILE || !tunnel->config.has_opposite)
		return false;
	if (column == mplsTunnelExtOppositeDirPtr)
		return mib_tunnel_pointer(value, &tunnel->config.opposite);
	return column == mplsTunnelExtOppositeDirTnlValid && mib_truth(value, true);
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	if (column == mplsXCExtOppositeDirXCPtr)
		return mib_check_pointer(column, value, mplsXCLspId);
	return column != mplsTunnelExtOppositeDirPtr ||
	       mib_check_pointer(column, value, mplsTunnelName);
}

static bool take_opposite(const struct mib_edit *edit, const struct tunnel_key *key,
			  struct tunnel_config *config)
{
	struct mib_value pointer = mib_final(edit, mplsTunnelExtOppositeDirPtr);
	struct tunnel_key numbered = {mib_final(edit, mplsTunnelExtDestTnlIndex).number,
				      mib_final(edit, mplsTunnelExtDestTnlLspIndex).number,
				      key->egress, key->ingress};

	config->has_opposite =
		mib_final(edit, mplsTunnelExtOppositeDirTnlValid).number == MIB_TRUE &&
		mib_tunnel_of(&pointer, &config->opposite);
	if (mib_final(edit, mplsTunnelExtDestTnlValid).number != MIB_TRUE)
		return true;
	if (config->has_opposite && tunnel_key_order(&config->opposite, &numbered) != 0)
		return mib_refuse(mplsTunnelExtDestTnlValid, MIB_INCONSISTENT_VALUE,
				  "the pointer and the numbers name different tunnels");
	config->has_opposite = true;
	config->opposite = numbered;
	return true;
}

static bool write_row(const struct mib_edit *edit)
{
	struct tunnel *tunnel = edit->row.item;
	struct tunnel_config config = tunnel->config;

	mib_take_fields(edit, &config);
	return take_opposite(edit, &tunnel->key, &config) && tunnel_configure(tunnel, &config);
}

MIB_TABLE(tunnel_extension) = {
	.entry = mplsTunnelExtEntry,
	.columns = MIB_COLUMNS(
		{mplsTunnelExtOppositeDirPtr, MIB_KEPT, "opposite"},
		{mplsTunnelExtOppositeDirTnlValid, MIB_KEPT}, {mplsTunnelExtDestTnlIndex, MIB_KEPT},
		{mplsTunnelExtDestTnlLspIndex, MIB_KEPT}, {mplsTunnelExtDestTnlValid, MIB_KEPT},
		{mplsTunnelExtIngressLSRLocalIdValid, 0, "ingress", FIELD(ingress_is_local)},
		{mplsTunnelExtEgressLSRLocalIdValid, 0, "egress", FIELD(egress_is_local)}),
	.rows = &tunnel_rows,
	.get = get,
	.config_at = offsetof(struct tunnel, config),
	.origin = tunnel_origin,
	.check = check,
	.write = write_row,
};

static bool get_xc(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct xc *xc = row->item;
	const struct tunnel *tunnel = tunnel_of_xc(&xc->key);

	return column == mplsXCExtTunnelPointer
		       ? mib_tunnel_pointer(value, tunnel ? &tunnel->key : NULL)
		       : mib_xc_pointer(value, xc_opposite(&xc->key));
}

/* The column's description freezes it while the cross-connect is active, but the examples of
 * section 9 set it then. */
static bool thaws(const struct mib_edit *edit, enum mib_id column UNUSED)
{
	const struct xc *xc = edit->row.item;

	return xc->config.suspended || !xc_opposite(&xc->key);
}

static bool write_xc(const struct mib_edit *edit)
{
	const struct xc *xc = edit->row.item;
	struct xc_key opposite;

	if (mib_xc_of(mib_given(edit, mplsXCExtOppositeDirXCPtr), &opposite))
		return xc_set_opposite(&xc->key, &opposite);
	xc_clear_opposite(&xc->key);
	return true;
}

MIB_TABLE(xc_extension) = {
	.entry = mplsXCExtEntry,
	.columns = MIB_COLUMNS({mplsXCExtOppositeDirXCPtr, MIB_FROZEN, "opposite"}),
	.rows = &xc_rows,
	.get = get_xc,
	.origin = xc_origin,
	.check = check,
	.thaws = thaws,
	.write = write_xc,
};
