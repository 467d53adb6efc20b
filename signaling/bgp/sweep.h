/* Walks over the tables, for changes that may concern any path. */
#pragma once

#include "signaling/bgp/family.h"

/* After the commit, and in slices, every path is offered to the family's `review`. */
void bgp_table_review(enum bgp_family_id family);

/* Likewise removes the paths that are given up or no longer wanted. Needs no transaction. */
void bgp_table_sweep(enum bgp_family_id family);

/* Does one slice of both. Returns when to come back, by clock_ms(). */
uint64_t bgp_tables_work(void);
