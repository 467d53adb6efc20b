/* BFD packets on their carriers: UDP (RFC 5881), and the associated channel (RFC 5885, 6428). */
#pragma once

#include "dataplane/forward/pipeline.h"
#include "oam/bfd_slot.h"

/* False if it could not be sent. */
bool bfd_emit(struct pipeline *pipeline, const struct bfd_view *view,
	      const struct bfd_packet *packet);

/* Reads a message for the session in `slot`, which may be 0. Returns why it is dropped, or NO_DROP.
 */
enum drop bfd_read_message(uint32_t slot, enum channel_type type, const uint8_t *bytes,
			   unsigned size);

/* The packet's data is a checked IP header, for the router. Takes it if it is for a session. */
bool bfd_take_datagram(struct pipeline *pipeline, const struct packet *packet,
		       const struct fib *fib);
