/* BFD's control packet (RFC 5880 section 4.1). */
#pragma once

#include "oam/bfd.h"

enum { BFD_PACKET_SIZE = 24 };

enum bfd_flag {
	BFD_POLL = 1 << 5,
	BFD_FINAL = 1 << 4,
	BFD_INDEPENDENT = 1 << 3,
	BFD_AUTHENTICATED = 1 << 2,
	BFD_DEMAND = 1 << 1,
	BFD_MULTIPOINT = 1 << 0,
};

struct bfd_packet {
	uint8_t state, diagnostic, flags;
	bool verifies; /* it is RFC 6428's CV message, whose state and flags mean nothing */
	uint32_t my_discriminator, your_discriminator;
	struct bfd_timers timers;
};

/* Returns its length; or 0 if RFC 5880 section 6.8.6 has it discarded, whichever session it is for.
 * The caller has set `verifies`. */
unsigned bfd_packet_read(struct bfd_packet *packet, const uint8_t *bytes, unsigned size);

void bfd_packet_write(const struct bfd_packet *packet, uint8_t bytes[BFD_PACKET_SIZE]);
