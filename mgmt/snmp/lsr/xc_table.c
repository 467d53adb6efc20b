/* MPLS-LSR-STD-MIB's mplsXCTable (RFC 3813), and what PEWTER-MIB adds to it. */
#include "mgmt/snmp/lsr/xc_table.h"

#include "lsr/label_stack.h"
#include "mgmt/snmp/lsr/parts.h"
#include "mgmt/snmp/table.h"

/* MplsLSPID cannot be empty, so an LSP without one reads as this many zeros. */
enum { SHORT_LSP_ID = 2 };

static void key(const void *item, struct oid *index)
{
	const struct xc *xc = item;

	oid_add_mpls_index(index, &xc->key.index);
	oid_add_mpls_index(index, &xc->key.in);
	oid_add_mpls_index(index, &xc->key.out);
}

const struct mib_rows xc_rows = {.index = &xcs, .key = key};

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct xc *xc = row->item;

	switch (column) {
	case mplsXCLspId:
		return mib_octets(value, xc->config.lsp_id, xc->config.lsp_id_size ?: SHORT_LSP_ID);
	case mplsXCLabelStackIndex:
		/* The stack that shows an out-segment of pewter's own has the segment's index. */
		return mib_mpls_index(value, mpls_index_is_own(&xc->key.out) &&
							     stack_label_next(&xc->key.out, NULL)
						     ? &xc->key.out
						     : &xc->config.stack);
	case mplsXCOwner:
		return mib_mpls_owner(value, &xc->origin);
	case mplsXCOperStatus:
		return mib_truth(value, status_is_up(&xc->status));
	case pewterXcDownReason:
		return mib_text(value,
				status_is_up(&xc->status) ? "" : reason_text(xc->status.reason));
	default:
		return false;
	}
}

struct origin *xc_origin(const struct mib_row *row)
{
	return &((struct xc *)row->item)->origin;
}

static struct xc_key key_of(const struct mib_edit *edit)
{
	return (struct xc_key){mib_mpls_index_of(&edit->index[0]),
			       mib_mpls_index_of(&edit->index[1]),
			       mib_mpls_index_of(&edit->index[2])};
}

static bool admit(const struct mib_edit *edit)
{
	struct xc_key key = key_of(edit);

	if (key.in.size == 0 && key.out.size == 0)
		return mib_refuse(MIB_NONE, MIB_NO_CREATION, "a cross-connect needs a segment");
	return mpls_indexes_admit(edit, 3);
}

static bool take_columns(const struct mib_edit *edit, struct xc_config *config)
{
	const struct mib_value *id = mib_given(edit, mplsXCLspId);
	const struct mib_value *stack = mib_given(edit, mplsXCLabelStackIndex);

	mib_take_fields(edit, config);
	config->suspended = edit->suspended;
	if (id)
		memcpy(config->lsp_id, id->bytes, config->lsp_id_size = id->size);
	if (stack)
		config->stack = mib_mpls_index_of(stack);
	return mpls_pointer_check(edit, mplsXCLabelStackIndex);
}

static bool write_row(const struct mib_edit *edit)
{
	struct xc *xc = edit->creating ? NULL : edit->row.item;
	struct xc_config config = xc ? xc->config : (struct xc_config){0};
	struct xc_key key = key_of(edit);

	if (!take_columns(edit, &config))
		return false;
	if (mpls_index_is_own(&key.index) && config.stack.size)
		return mib_refuse(mplsXCLabelStackIndex, MIB_INCONSISTENT_VALUE,
				  "this cross-connect has its labels from the configuration file");
	return (xc ? xc_configure(xc, &config) : xc_create(&key, &config, edit->origin) != NULL) &&
	       xcs_check_later(XC_INDEX, &key.index);
}

static bool destroy(const struct mib_row *row)
{
	xc_destroy(row->item);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct xc *)row->item)->config.suspended;
}

MIB_TABLE(xc_table) = {
	.entry = mplsXCEntry,
	.columns = MIB_COLUMNS({mplsXCLspId, MIB_FROZEN},
			       {mplsXCLabelStackIndex, MIB_FROZEN, "stack"},
			       {mplsXCAdminStatus, MIB_FIELD(struct xc_config, admin_up)}),
	.rows = &xc_rows,
	.get = get,
	.config_at = offsetof(struct xc, config),
	.origin = xc_origin,
	.admit = admit,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
};

MIB_TABLE(pewter_xc_table) = {.entry = pewterXcEntry, .rows = &xc_rows, .get = get};
