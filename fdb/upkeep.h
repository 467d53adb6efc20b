/* What services need as time passes: ageing, watching what the workers have learned, and the
 * pseudowires' history. */
#pragma once

#include "fdb/bridge.h"

enum { FDB_TICK_MS = 20 };

/* Call it every FDB_TICK_MS, outside any transaction. Each call does a bounded slice. */
void fdb_tick(uint64_t now_ms);

/* Raises the watermark and limit events that are due. */
void bridge_check_levels(struct bridge *bridge);

/* Removes learned MACs of one port, or of MAC_ANY_PORT, until `keep` entries are left. */
void bridge_trim(struct bridge *bridge, unsigned port, uint32_t keep);
