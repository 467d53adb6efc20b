#include "mgmt/snmp/lsr/parts.h"

#include "lsr/label_stack.h"

struct check {
	struct task task;
	enum xc_part part;
	struct mpls_index index;
};

bool mib_xc_index(struct mib_value *value, enum xc_part part, const struct mpls_index *segment)
{
	const struct xc *xc = xc_next_with(part, segment, NULL);

	return mib_mpls_index(value, xc ? &xc->key.index : &(struct mpls_index){0});
}

bool mib_segment_count(struct mib_value *value, enum mib_id column, counter_t counter)
{
	struct reading reading = counter_read(counter);

	switch (column) {
	case mplsInSegmentPerfPackets:
	case mplsOutSegmentPerfPackets:
		return mib_number(value, reading.packets);
	case mplsInSegmentPerfErrors:
	case mplsOutSegmentPerfErrors:
		return mib_number(value, reading.errors);
	case mplsInSegmentPerfDiscards:
	case mplsOutSegmentPerfDiscards:
		return mib_number(value, reading.discards);
	default:
		return mib_number(value, reading.octets);
	}
}

/* See mplsXCStorageType: an LSP comes back from a restart whole or not at all. */
static bool is_stored_alike(const struct xc *xc, const struct origin *part, const char *what)
{
	return part->stored == xc->origin.stored ||
	       fail(ERROR_CONFLICT, NULL, "cross-connect %s and its %s must have one StorageType",
		    mpls_index_text(&xc->key.index).s, what);
}

static bool check_xc(const struct xc *xc)
{
	const struct in_segment *in = in_segment_find(&xc->key.in);
	const struct out_segment *out = out_segment_find(&xc->key.out);

	if (out && xc->config.stack.size && out->config.push.count == 0)
		return fail(
			ERROR_CONFLICT, NULL,
			"cross-connect %s has a label stack, so its out-segment must push a top label",
			mpls_index_text(&xc->key.index).s);
	for (const struct stack_label *entry = NULL;
	     (entry = stack_label_next(&xc->config.stack, entry));)
		if (!is_stored_alike(xc, &entry->origin, "label stack"))
			return false;
	return (!in || is_stored_alike(xc, &in->origin, "in-segment")) &&
	       (!out || is_stored_alike(xc, &out->origin, "out-segment"));
}

static bool run_check(struct task *task)
{
	const struct check *check = OWNER_OF(task, struct check, task);

	for (const struct xc *xc = NULL; (xc = xc_next_with(check->part, &check->index, xc));)
		if (!check_xc(xc))
			return false;
	return true;
}

bool xcs_check_later(enum xc_part part, const struct mpls_index *index)
{
	struct check *check = txn_alloc(sizeof *check);

	if (!check)
		return false;
	*check = (struct check){{run_check}, part, *index};
	task_schedule(&check->task);
	txn_free(check);
	return true;
}
