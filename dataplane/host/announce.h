/* Tells a link of the router's addresses when it comes up or they change, so that neighbours drop
 * the MAC of whatever had them before; and defends them against other claimants. */
#pragma once

#include "dataplane/host/arrival.h"

void announce_tick(struct iface *iface, uint64_t now_ms);

/* The station at `mac` says that it has one of our addresses. Returns the reason to drop that. */
enum drop announce_conflict(struct iface *iface, const struct address *own, mac_t mac);
