/* The stored records, in the journal `rows` of the state directory. A line is one of
 *
 *     row vplsConfigEntry.7 vplsConfigName="blue" vplsConfigRowStatus=1
 *     set ifXEntry.2 ifAlias="uplink" file:ifAlias=""
 *     drop row vplsConfigEntry.7
 *
 * and the last line about a record is the one that counts. */
#pragma once

#include "base/util.h"

/* Call it once, in a transaction. Until then nothing is written. Keeps the pointer. */
MUST_CHECK bool store_open(const char *state_dir);

/* Settles the open transaction, and writes the records and identities that it has changed.
 * Nothing may fail between this and the commit. */
MUST_CHECK bool store_save(void);

/* How many transactions were saved: it moves with every SET and reload that succeeds. */
extern uint64_t store_saves;
