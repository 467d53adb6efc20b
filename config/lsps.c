#include "config/lsps.h"

#include <stdlib.h>

#include "config/directions.h"
#include "config/obstacles.h"
#include "lsr/label_stack.h"
#include "lsr/xc_opposite.h"

struct lsp_spec {
	struct direction_spec direction;
	struct xc_key key;
};

bool read_mpls_index(const struct field *field UNUSED, const config_setting_t *value, void *place)
{
	const char *text = config_setting_get_string(value) ?: "0x";
	size_t digits = strncasecmp(text, "0x", 2) ? 0 : strspn(text + 2, "0123456789abcdefABCDEF");
	struct mpls_index *index = place;

	if (digits == 0 || digits % 2 || digits / 2 > MPLS_INDEX_MAX || text[2 + digits])
		return fail(
			ERROR_INVALID, NULL,
			"expected 1 to %d octets in hexadecimal and in quotes, such as \"0x01\", not %s",
			MPLS_INDEX_MAX, value_text(value).s);
	for (index->size = 0; index->size < digits / 2; index->size++) {
		const char *pair = text + 2 + 2 * index->size;

		index->bytes[index->size] = strtoul((char[]){pair[0], pair[1], '\0'}, NULL, 16);
	}
	return ((index->size > 1 || index->bytes[0]) && !mpls_index_is_own(index)) ||
	       fail(ERROR_INVALID, NULL, "%s is an index that pewter keeps for itself", text);
}

bool write_mpls_index(const struct field *field UNUSED, const void *place, struct printer *out)
{
	return print_quoted(out, mpls_index_text(place).s);
}

static const struct field fields[] = {
	{"index", IN(struct lsp_spec, key.index), MPLS_INDEX, REQUIRED},
	{"in_segment", IN(struct lsp_spec, key.in), MPLS_INDEX},
	{"out_segment", IN(struct lsp_spec, key.out), MPLS_INDEX},
	{"", IN(struct lsp_spec, direction), PART(direction_fields)},
	{0},
};

static void preset(void *spec)
{
	direction_schema.preset(spec);
}

static bool check(void *subject)
{
	struct lsp_spec *spec = subject;
	struct xc_key *key = &spec->key, usual = direction_key(&spec->direction, &key->index);
	const config_setting_t *at = spec->direction.at;

	key->in = key->in.size ? key->in : usual.in;
	key->out = key->out.size ? key->out : usual.out;
	return direction_schema.check(&spec->direction) &&
	       (usual.in.size || FORBID(at, "without label", "in_segment")) &&
	       (usual.out.size || FORBID(at, "without interface or via", "out_segment"));
}

static int order(const void *first, const void *second)
{
	const struct lsp_spec *a = first, *b = second;

	return memcmp(&a->key, &b->key, sizeof a->key);
}

const struct schema lsp_schema = {
	fields, sizeof(struct lsp_spec), preset, check, order, "index", "index and segments",
};

void lsps_claim(const struct file *file)
{
	items_for_each(spec, &file->lsps, struct lsp_spec)
		direction_claim(&spec->direction);
}

/* The file has a segment only for its cross-connects, so it goes with the last of them. */
static void prune(const struct file *file, struct xc *xc)
{
	const struct lsp_spec *spec = items_find(&file->lsps, &(struct lsp_spec){.key = xc->key});
	struct in_segment *in = in_segment_find(&xc->key.in);
	struct out_segment *out = out_segment_find(&xc->key.out);

	if (!spec)
		xc_destroy(xc);
	if (in && (spec ? !direction_keeps(file, &spec->direction, in)
			: !xc_next_with(XC_IN, &in->index, NULL)))
		in_segment_destroy(in);
	if (out && !xc_next_with(XC_OUT, &out->index, NULL))
		out_segment_destroy(out);
}

void lsps_prune(const struct file *file)
{
	index_for_each(xc, &xcs, struct xc)
		if (IS_FILES(xc) && !mpls_index_is_own(&xc->key.index))
			prune(file, xc);
}

bool lsps_apply(const struct file *file)
{
	items_for_each(spec, &file->lsps, struct lsp_spec)
		if (!direction_apply(file, &spec->direction, &spec->key))
			return false;
	items_for_each(spec, &file->lsps, struct lsp_spec)
		if (!direction_check_applied(file, &spec->direction, &spec->key))
			return fail_in(spec->direction.at);
	return true;
}

bool lsp_check_chosen(const struct mpls_index *index)
{
	if (!index->size)
		return true;
	for (const struct xc *head = NULL; (head = xc_next_head(index, head));)
		if (IS_FILES(head))
			return true;
	return fail(ERROR_CONFLICT, "lsp", "no entry of lsps has index %s and starts here",
		    mpls_index_text(index).s);
}

static struct mpls_index unless_usual(const struct mpls_index *segment, const struct xc_key *key)
{
	return mpls_index_order(segment, &key->index) ? *segment : (struct mpls_index){0};
}

void lsp_print(struct printer *out, const void *item)
{
	const struct xc *xc = item;
	const struct xc_key *key = &xc->key;
	struct name tunnel;

	if (mpls_index_is_own(&key->index) || tunnel_holding(xc))
		return;

	struct lsp_spec spec = {
		direction_of(xc, out->names, &tunnel),
		{key->index, unless_usual(&key->in, key), unless_usual(&key->out, key)}};

	spec.direction.enabled &= tunnels_objection(key) == REASON_NONE;
	if (xc_opposite(key))
		print_note(out, "The next one has cross-connect %s as its opposite.",
			   mpls_index_text(&xc_opposite(key)->index).s);
	print_leaf(out, &lsp_schema, &spec, xc_obstacle(xc));
}

static bool is_loose(enum xc_part part, const struct mpls_index *index)
{
	return !mpls_index_is_own(index) && !xc_next_with(part, index, NULL);
}

void in_segment_print(struct printer *out, const void *item)
{
	const struct in_segment *segment = item;

	if (is_loose(XC_IN, &segment->index))
		print_note(out,
			   "Left out, because it is in no cross-connect: in-segment %s, label %u",
			   mpls_index_text(&segment->index).s, segment->config.label);
}

void out_segment_print(struct printer *out, const void *item)
{
	const struct out_segment *segment = item;

	if (is_loose(XC_OUT, &segment->index))
		print_note(out, "Left out, because it is in no cross-connect: out-segment %s",
			   mpls_index_text(&segment->index).s);
}

void stack_label_print(struct printer *out, const void *item)
{
	const struct stack_label *entry = item;

	if (is_loose(XC_STACK, &entry->stack))
		print_note(out, "Left out, because it is in no cross-connect: label %u of stack %s",
			   entry->label, mpls_index_text(&entry->stack).s);
}
