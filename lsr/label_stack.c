#include "lsr/label_stack.h"

#include "lsr/label_space.h"
#include "lsr/xc.h"

static int order(const void *item, const void *key)
{
	const struct stack_label *a = item, *b = key;

	return mpls_index_order(&a->stack, &b->stack) ?: ORDER(a->position, b->position);
}

struct index stack_labels = INDEX_OF(struct stack_label, node, order);

struct stack_label *stack_label_find(const struct mpls_index *stack, uint32_t position)
{
	return index_find(&stack_labels,
			  &(struct stack_label){.stack = *stack, .position = position});
}

static const struct stack_label *next_in(const struct mpls_index *stack,
					 const struct stack_label *after)
{
	const struct stack_label *entry =
		after ? index_next(&stack_labels, after)
		      : index_from(&stack_labels, &(struct stack_label){.stack = *stack});

	return entry && mpls_index_order(&entry->stack, stack) == 0 ? entry : NULL;
}

struct labels label_stack_read(const struct mpls_index *stack)
{
	struct labels labels = {0};

	for (const struct stack_label *entry = NULL; (entry = next_in(stack, entry));)
		if (!entry->config.suspended)
			labels.values[labels.count++] = entry->config.label;
	return labels;
}

bool stack_label_configure(struct stack_label *entry, const struct stack_label_config *config)
{
	if (!labels_check_outgoing(&(struct labels){1, {config->label}}, "label"))
		return false;
	TXN_SET(entry->config, *config);
	xcs_notify(XC_STACK, &entry->stack);
	return true;
}

struct stack_label *stack_label_create(const struct mpls_index *stack, uint32_t position,
				       const struct stack_label_config *config,
				       struct origin origin)
{
	unsigned depth = 0;

	if (stack->size == 0 || stack_label_find(stack, position))
		return fail_null(ERROR_CONFLICT, NULL, "place %u of label stack %s is not free",
				 position, mpls_index_text(stack).s);
	for (const struct stack_label *other = NULL; (other = next_in(stack, other));)
		depth++;
	/* The out-segment's label goes on top. */
	if (depth >= LABELS_MAX - 1)
		return fail_null(ERROR_LIMIT, NULL,
				 "a stack may have at most %d labels beneath the top one",
				 LABELS_MAX - 1);

	struct stack_label *entry = txn_alloc(sizeof *entry);

	if (!entry)
		return NULL;
	*entry = (struct stack_label){.stack = *stack, .position = position, .origin = origin};
	index_add(&stack_labels, entry);
	return stack_label_configure(entry, config) ? entry : NULL;
}

void stack_label_destroy(struct stack_label *entry)
{
	index_remove(&stack_labels, entry);
	xcs_notify(XC_STACK, &entry->stack);
	txn_free(entry);
}
