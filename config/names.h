/* The names that objects go by in a printed file. There each needs one of its own, though a manager
 * may have given it none, or another's. */
#pragma once

#include "fdb/bridge.h"
#include "oam/protection.h"

struct names;

struct name {
	char s[TEXT_SIZE];
};

/* Notes those that are in use now; NULL on failure. */
struct names *names_gather(void);
void names_free(struct names *names);

struct name name_of_tunnel(const struct names *names, const struct tunnel *tunnel);
struct name name_of_service(const struct names *names, const struct bridge *bridge);
struct name name_of_meg(const struct names *names, const struct meg *meg);
struct name name_of_protection(const struct names *names, const struct protection *domain);
