/* An ME's part in protection: which path of which domain it watches, and what has happened there.
 * Every ME has one. The domain is named by its index, and need not exist. */
#pragma once

#include "base/error.h"
#include "base/index.h"
#include "oam/psc_machine.h"

struct protection_leg {
	struct index_node by_place;
	uint32_t domain; /* 0: none */
	enum psc_path path;

	uint32_t failures, switchovers; /* the second counts traffic leaving this path */
	uint64_t switched_ms;           /* when it last did; 0 if never */
	uint64_t earlier_idle_ms, idle_since_ms;
	bool idle; /* its domain runs, with traffic on the other path */
};

struct protection_leg *leg_find(uint32_t domain, enum psc_path path);

/* Fails if another ME has that place. */
MUST_CHECK bool leg_assign(struct protection_leg *leg, uint32_t domain, enum psc_path path);
void leg_release(struct protection_leg *leg);

void leg_set_idle(struct protection_leg *leg, bool idle);
uint64_t leg_idle_ms(const struct protection_leg *leg);

const char *leg_path_text(enum psc_path path);
