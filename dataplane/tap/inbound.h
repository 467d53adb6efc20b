/* To Linux: what is for the router and is none of pewter's own business. Linux never sees ARP, ND
 * or a ping, so nothing is answered twice. */
#pragma once

#include "dataplane/host/arrival.h"
#include "dataplane/host/datagram.h"

/* Each is false if no tap takes it. */

/* For an address of the router. Linux must have that address too. */
bool tap_deliver(const struct arrival *arrival, const struct datagram *datagram);

/* For a group on the link, or for all. */
bool tap_deliver_to_group(const struct arrival *arrival, const struct datagram *datagram);

/* The frame of a PUNT_OSI. */
bool tap_deliver_frame(const struct arrival *arrival, const uint8_t *frame, unsigned size);
