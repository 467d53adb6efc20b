/* The work that Linux leaves for a NIC, and that nobody does when the wire is a veth: finishing
 * checksums, and cutting super-frames into segments. */
#pragma once

#include <linux/virtio_net.h>

#include "base/util.h"

/* Finishes the checksum that `work` asks for, if it asks for one. */
void checksum_finish(uint8_t *frame, size_t size, const struct virtio_net_hdr *work);

/* For drivers that are not told. Linux begins a TCP or UDP checksum with the sum of the
 * pseudo-header; where a finished one happens to equal that, finishing it again changes nothing. */
void checksum_finish_if_begun(uint8_t *frame, size_t size);

struct transport {
	size_t ip, start, end; /* offsets of the IP header, its payload, and what follows that */
	uint8_t protocol;
	bool ipv6;
};

/* A TCP or UDP super-frame that is being cut up. */
struct segments {
	const uint8_t *frame;
	struct transport transport;
	size_t headers, each; /* bytes before the payload; bytes of payload in a segment */
	size_t next;          /* where the next segment's payload starts */
};

/* False if it is of a kind that cannot be cut, or into segments larger than `room`. */
MUST_CHECK bool segments_begin(struct segments *segments, const uint8_t *frame, size_t size,
			       const struct virtio_net_hdr *work, size_t room);

static inline bool segments_remain(const struct segments *segments)
{
	return segments->next < segments->transport.end;
}

/* Writes the next segment, and returns its size. */
size_t segments_next(struct segments *segments, uint8_t *segment);
