/* Label stacks (RFC 3813): labels that a cross-connect pushes beneath its out-segment's. */
#pragma once

#include "base/index.h"
#include "base/origin.h"
#include "lsr/mpls_index.h"
#include "net/wire.h"

struct stack_label {
	struct index_node node;
	struct mpls_index stack;
	uint32_t position; /* the lowest is outermost */
	struct origin origin;
	uint32_t label;
};

extern struct index stack_labels; /* by stack and position */

struct stack_label *stack_label_create(const struct mpls_index *stack, uint32_t position,
				       uint32_t label, struct origin origin);
void stack_label_destroy(struct stack_label *entry);

/* A stack's entries, one by one: `after` is NULL for the first. */
struct stack_label *stack_label_next(const struct mpls_index *stack,
				     const struct stack_label *after);

struct labels label_stack_read(const struct mpls_index *stack);

/* An out-segment of pewter's own has a stack of its own index, which pushes nothing but shows the
 * labels beneath the top one on the wire. Its entries hold no label, so a reroute leaves them be
 * unless it changes their number. */
bool label_stack_mirror(const struct mpls_index *segment, unsigned depth);

/* The entry's label, or the one that it mirrors. */
uint32_t stack_label_value(const struct stack_label *entry);
