/* Frames that wait for a neighbour's MAC address. At every limit the oldest frame gives way
 * (RFC 4861 7.2.2), so a neighbour that answers promptly is served whatever else waits. */
#pragma once

#include "dataplane/punt.h"
#include "net/neighbor.h"

enum { WAITING_PER_NEIGHBOR = 32, WAITING_PER_IFACE = 256 };

/* Takes the frame of a PUNT_UNRESOLVED. */
void waiting_add(const struct punt *punt);

bool waiting_for(const struct neighbor *neighbor);

/* Sends its frames if it has a MAC address. If not, drops them and tells their senders. */
void waiting_release(const struct neighbor *neighbor);

/* Releases the frames of neighbours that have been removed or made static meanwhile. */
void waiting_tick(void);

void waiting_close(void);
