/* OPEN (RFC 4271 section 4.2) and its capabilities (RFC 5492). */
#pragma once

#include "signaling/bgp/notification.h"
#include "signaling/bgp/peer.h"

/* Checks all that does not depend on our own settings. */
MUST_CHECK bool bgp_open_read(struct reader body, struct bgp_open *open, struct bgp_error *error);

/* Graceful restart is offered for no family: we keep a peer's routes, but not our own state. */
void bgp_open_write(struct writer *to, const struct bgp_open *open);

/* The multiprotocol capabilities alone, as a notification lists those that the peer lacks. */
void bgp_families_write(struct writer *to, unsigned families);
