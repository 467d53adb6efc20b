#include "mgmt/snmp/oid.h"

#include <string.h>
#include <sys/param.h>

int span_order(struct span a, struct span b)
{
	for (unsigned i = 0; i < a.size && i < b.size; i++)
		if (a.arcs[i] != b.arcs[i])
			return ORDER(a.arcs[i], b.arcs[i]);
	return ORDER(a.size, b.size);
}

bool span_starts_with(struct span span, struct span prefix)
{
	return span.size >= prefix.size &&
	       (!prefix.size || !memcmp(span.arcs, prefix.arcs, prefix.size * sizeof *span.arcs));
}

/* Lengthens the name by as much of `*size` as fits, and returns where that goes. */
static uint32_t *extend(struct oid *name, size_t *size)
{
	uint32_t *end = name->arcs + name->size;

	*size = MIN(*size, OID_MAX - name->size);
	name->size += *size;
	return end;
}

void oid_add_span(struct oid *name, struct span span)
{
	size_t size = span.size;
	uint32_t *end = extend(name, &size);

	if (size)
		memmove(end, span.arcs, size * sizeof *end);
}

void oid_add_fixed(struct oid *name, const void *bytes, size_t size)
{
	uint32_t *end = extend(name, &size);

	for (size_t i = 0; i < size; i++)
		end[i] = ((const uint8_t *)bytes)[i];
}

void oid_add_string(struct oid *name, const void *bytes, size_t size)
{
	oid_add(name, size);
	oid_add_fixed(name, bytes, size);
}

void oid_add_address(struct oid *name, const struct address *address)
{
	oid_add(name, address->family);
	oid_add_string(name, address->bytes, family_size(address->family));
}

void oid_set(struct oid *name, struct span span)
{
	name->size = 0;
	oid_add_span(name, span);
}

struct span oid_after(struct oid *next, struct span span)
{
	oid_set(next, span);
	oid_add(next, 0);
	return span_of(next);
}
