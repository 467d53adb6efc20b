/* What pewter gives Linux that does not vanish with the taps: the router id, and routes that
 * discard. They are removed at a stop, and after a crash at the next start. */
#pragma once

#include "signaling/kernel/netns.h"

/* No other pewterd may have taps there. */
void leftovers_remove(const struct netns *netns);
