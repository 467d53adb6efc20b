/* BFD for a peer (RFC 5882). Its session ends when any BFD session to its address fails, whether
 * that was made for it or is one of the `bfd` section. */
#pragma once

#include "signaling/bgp/peer.h"

/* Makes, changes or removes the peer's own, as its settings say. */
MUST_CHECK bool bgp_liveness_configure(struct bgp_peer *peer);
void bgp_liveness_close(struct bgp_peer *peer);

void bgp_liveness_start(void);
