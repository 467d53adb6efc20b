#include "oam/bfd_packet.h"

#include "net/cursor.h"

enum { VERSION = 1, VERSION_SHIFT = 5, STATE_SHIFT = 6, NO_ECHO = 0 };

unsigned bfd_packet_read(struct bfd_packet *packet, const uint8_t *bytes, unsigned size)
{
	struct reader from = {bytes, size};
	uint8_t first = read8(&from), second = read8(&from);

	packet->diagnostic = first & ((1 << VERSION_SHIFT) - 1);
	packet->state = second >> STATE_SHIFT;
	packet->flags = second & ((1 << STATE_SHIFT) - 1);
	packet->timers.multiplier = read8(&from);

	unsigned length = read8(&from);

	packet->my_discriminator = read32(&from);
	packet->your_discriminator = read32(&from);
	packet->timers.tx_us = read32(&from);
	packet->timers.rx_us = read32(&from);
	if (first >> VERSION_SHIFT != VERSION || length < BFD_PACKET_SIZE || length > size)
		return 0;
	if (!packet->timers.multiplier || !packet->my_discriminator ||
	    (packet->flags & (BFD_MULTIPOINT | BFD_AUTHENTICATED)))
		return 0;
	return packet->your_discriminator || packet->state <= BFD_DOWN || packet->verifies ? length
											   : 0;
}

void bfd_packet_write(const struct bfd_packet *packet, uint8_t bytes[BFD_PACKET_SIZE])
{
	struct writer to = {bytes, BFD_PACKET_SIZE};

	write8(&to, VERSION << VERSION_SHIFT | packet->diagnostic);
	write8(&to, packet->state << STATE_SHIFT | packet->flags);
	write8(&to, packet->timers.multiplier);
	write8(&to, BFD_PACKET_SIZE);
	write32(&to, packet->my_discriminator);
	write32(&to, packet->your_discriminator);
	write32(&to, packet->timers.tx_us);
	write32(&to, packet->timers.rx_us);
	write32(&to, NO_ECHO);
}
