/* IndexNext objects that give another free index each time they are read, so that two managers
 * are never offered the same one. */
#pragma once

#include "config/identities.h"
#include "mgmt/snmp/mib.h"

struct index_offer {
	enum identity_space space;
	enum mib_id entry;
	uint32_t highest;
	bool (*is_taken)(uint32_t index);
	uint32_t latest;
};

/* 0 if none is left. */
uint32_t index_offer_next(struct index_offer *offer);
