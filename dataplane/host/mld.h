/* The listener's side of MLD (RFC 2710, RFC 3810). A switch that snoops on it passes neighbour
 * solicitations only to ports that have reported their solicited-node groups. */
#pragma once

#include "dataplane/host/arrival.h"
#include "dataplane/host/datagram.h"

enum drop mld_receive_query(const struct arrival *arrival, const struct datagram *query);

/* Reports all the groups of the interface, unasked. */
void mld_join(const struct iface *iface);
