#include "config/numbers.h"

#include <stdio.h>

struct holder holder_named(const char *kind, const char *name)
{
	struct holder holder;

	snprintf(holder.name, sizeof holder.name, "%s:%s", kind, name);
	return holder;
}

bool number_claim(enum identity_space space, struct holder holder, uint32_t given)
{
	return !given || identity_reserve(space, OWNER_FILE, holder.name, given);
}

bool number_stays(enum identity_space space, struct holder holder, uint32_t given, uint32_t has)
{
	return has == (given ?: identity_find(space, OWNER_FILE, holder.name));
}

uint32_t number_take(enum identity_space space, struct holder holder, uint32_t given)
{
	return given ?: identity_assign(space, OWNER_FILE, holder.name);
}
