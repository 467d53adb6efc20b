/* Object identifiers, and rows' indexes written as RFC 2578 section 7.7 has them. */
#pragma once

#include "net/address.h"

enum { OID_MAX = 128 };

struct oid {
	unsigned size;
	uint32_t arcs[OID_MAX];
};

/* Part of an OID that lies elsewhere. */
struct span {
	const uint32_t *arcs;
	unsigned size;
};

#define OID(...) ((struct oid){sizeof((uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t), {__VA_ARGS__}})

static inline struct span span_of(const struct oid *name)
{
	return (struct span){name->arcs, name->size};
}

static inline struct span span_after(struct span span, unsigned skipped)
{
	return (struct span){span.arcs + skipped, span.size - skipped};
}

int span_order(struct span a, struct span b);
bool span_starts_with(struct span span, struct span prefix);

/* Each of these appends. What does not fit is left out. */
static inline void oid_add(struct oid *name, uint32_t arc)
{
	if (name->size < OID_MAX)
		name->arcs[name->size++] = arc;
}

void oid_add_span(struct oid *name, struct span span);
void oid_add_fixed(struct oid *name, const void *bytes, size_t size);  /* with no length */
void oid_add_string(struct oid *name, const void *bytes, size_t size); /* after its length */
void oid_add_address(struct oid *name, const struct address *address); /* type, length, octets */

void oid_set(struct oid *name, struct span span);

/* Makes `next` the very next OID after `span`, and returns it. */
struct span oid_after(struct oid *next, struct span span);
