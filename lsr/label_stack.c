#include "lsr/label_stack.h"

#include "lsr/label_space.h"
#include "lsr/xc.h"

static int order(const void *item, const void *key)
{
	const struct stack_label *a = item, *b = key;

	return mpls_index_order(&a->stack, &b->stack) ?: ORDER(a->position, b->position);
}

struct index stack_labels = INDEX_OF(struct stack_label, node, order);

struct stack_label *stack_label_next(const struct mpls_index *stack,
				     const struct stack_label *after)
{
	struct stack_label *entry =
		after ? index_next(&stack_labels, after)
		      : index_from(&stack_labels, &(struct stack_label){.stack = *stack});

	return entry && mpls_index_order(&entry->stack, stack) == 0 ? entry : NULL;
}

struct labels label_stack_read(const struct mpls_index *stack)
{
	struct labels labels = {0};

	for (const struct stack_label *entry = NULL; (entry = stack_label_next(stack, entry));)
		labels.values[labels.count++] = entry->label;
	return labels;
}

static struct stack_label *add(const struct stack_label *like)
{
	struct stack_label *entry = txn_alloc(sizeof *entry);

	if (!entry)
		return NULL;
	*entry = *like;
	index_add(&stack_labels, entry);
	xcs_notify(XC_STACK, &entry->stack);
	return entry;
}

struct stack_label *stack_label_create(const struct mpls_index *stack, uint32_t position,
				       uint32_t label, struct origin origin)
{
	struct stack_label like = {
		.stack = *stack, .position = position, .origin = origin, .label = label};

	if (stack->size == 0 || index_find(&stack_labels, &like))
		return fail_null(ERROR_CONFLICT, NULL, "place %u of label stack %s is not free",
				 position, mpls_index_text(stack).s);
	/* The out-segment's label goes on top. */
	if (label_stack_read(stack).count >= LABELS_MAX - 1)
		return fail_null(ERROR_LIMIT, NULL,
				 "a stack may have at most %d labels beneath the top one",
				 LABELS_MAX - 1);
	return labels_check_outgoing(&(struct labels){1, {label}}, "label") ? add(&like) : NULL;
}

void stack_label_destroy(struct stack_label *entry)
{
	index_remove(&stack_labels, entry);
	xcs_notify(XC_STACK, &entry->stack);
	txn_free(entry);
}

bool label_stack_mirror(const struct mpls_index *segment, unsigned depth)
{
	struct stack_label like = {.stack = *segment, .origin = ORIGIN(OWNER_SELF)};

	for (like.position = label_stack_read(segment).count; like.position > depth;
	     like.position--)
		stack_label_destroy(index_find(&stack_labels, &like));
	while (like.position++ < depth)
		if (!add(&like))
			return false;
	return true;
}

uint32_t stack_label_value(const struct stack_label *entry)
{
	if (!mpls_index_is_own(&entry->stack))
		return entry->label;
	return out_segment_wire_labels(out_segment_find(&entry->stack)).values[entry->position];
}
