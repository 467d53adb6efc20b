/* Label stacks (RFC 3813): labels that a cross-connect pushes beneath its out-segment's. */
#pragma once

#include "base/index.h"
#include "base/origin.h"
#include "lsr/mpls_index.h"
#include "net/wire.h"

struct stack_label_config {
	bool suspended;
	uint32_t label;
};

struct stack_label {
	struct index_node node;
	struct mpls_index stack;
	uint32_t position; /* the lowest is outermost */
	struct origin origin;
	struct stack_label_config config;
};

extern struct index stack_labels; /* by stack and position */

struct stack_label *stack_label_find(const struct mpls_index *stack, uint32_t position);
struct stack_label *stack_label_create(const struct mpls_index *stack, uint32_t position,
				       const struct stack_label_config *config,
				       struct origin origin);
MUST_CHECK bool stack_label_configure(struct stack_label *entry,
				      const struct stack_label_config *config);
void stack_label_destroy(struct stack_label *entry);

/* The stack's labels that are in service. */
struct labels label_stack_read(const struct mpls_index *stack);
