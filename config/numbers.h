/* The numbers of the file's objects: the one that the file gives, or else the remembered one.
 * Throughout, `given` is 0 where the file gives none. */
#pragma once

#include "config/identities.h"

/* The name that an object's numbers are remembered under. */
struct holder {
	char name[TEXT_SIZE + 16];
};

struct holder holder_named(const char *kind, const char *name);

/* First claim every number that is given, so that each wins over what was remembered. */
MUST_CHECK bool number_claim(enum identity_space space, struct holder holder, uint32_t given);

/* Whether an object may then keep the number that it has. */
bool number_stays(enum identity_space space, struct holder holder, uint32_t given, uint32_t has);

/* The number for a new object; 0 on failure. */
uint32_t number_take(enum identity_space space, struct holder holder, uint32_t given);
