/* UDP (RFC 768), as much as the router's own messages need. */
#pragma once

#include "dataplane/host/datagram.h"
#include "net/cursor.h"

enum { UDP_HEADER = 8 };

struct udp {
	uint16_t source_port, destination_port;
	struct reader data;
};

/* False unless its length and checksum are right. */
static inline bool udp_read(const struct datagram *datagram, struct udp *udp)
{
	struct reader from = {datagram->payload, datagram->payload_size};

	udp->source_port = read16(&from);
	udp->destination_port = read16(&from);

	unsigned length = read16(&from), checksum = read16(&from);

	udp->data = read_part(&from, (size_t)length - UDP_HEADER);
	if (from.failed)
		return false;
	/* Only IPv4 may leave the checksum out (RFC 8200 8.1). */
	return checksum ? !checksum_of_payload(&datagram->source, &datagram->destination,
					       IPPROTO_UDP, datagram->payload, length)
			: datagram->family == FAMILY_IPV4;
}

/* The length and the checksum are filled in when it is sent. */
static inline void udp_write_header(struct writer *to, uint16_t source, uint16_t destination)
{
	write16(to, source);
	write16(to, destination);
	write32(to, 0);
}
