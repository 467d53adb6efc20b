/* IPv6 Neighbor Discovery (RFC 4861): neighbour solicitations and advertisements. */
#pragma once

#include "dataplane/host/arrival.h"
#include "dataplane/host/datagram.h"

/* Takes either message, once its checksum has been checked. */
enum drop nd_receive(const struct arrival *arrival, const struct datagram *datagram);

/* Asks `mac`, or with 0 the target's solicited-node group. */
void nd_solicit(const struct iface *iface, const struct address *target, mac_t mac);

void nd_announce(const struct iface *iface, const struct address *own);
