/* Who made an object, and how long it lasts. Every object that can be provisioned has this. */
#pragma once

#include "base/util.h"

enum owner {
	OWNER_SELF, /* pewter made it for another object, and removes it with that */
	OWNER_FILE,
	OWNER_SNMP,
	OWNER_KERNEL, /* this one and the rest are signalled: read-only, and never stored */
	OWNER_LDP,
	OWNER_BGP,
};

struct origin {
	uint8_t owner;
	bool stored;  /* survives a restart in the state directory; the model does not read it */
	uint8_t mark; /* for the owner's own use: a reload marks what the file still has */
};

#define ORIGIN(who) ((struct origin){.owner = (who)})

static inline bool origin_is_signalled(struct origin origin)
{
	return origin.owner >= OWNER_KERNEL;
}

/* Names and descriptions hold up to 255 bytes, as SnmpAdminString does. */
enum { TEXT_SIZE = 256 };
