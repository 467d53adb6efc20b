#include "mgmt/snmp/oid.h"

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
	       span_order((struct span){span.arcs, prefix.size}, prefix) == 0;
}

void oid_add_span(struct oid *name, struct span span)
{
	for (unsigned i = 0; i < span.size; i++)
		oid_add(name, span.arcs[i]);
}

void oid_add_fixed(struct oid *name, const void *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		oid_add(name, ((const uint8_t *)bytes)[i]);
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
