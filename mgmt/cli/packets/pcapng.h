/* Writes the blocks of a pcapng file (draft-ietf-opsawg-pcapng), in this machine's byte order.
 * Errors are left in the stream. DPDK's writer is of no use here, since it takes mbufs. */
#pragma once

#include <stdio.h>

#include "base/util.h"

enum { PCAPNG_SNAP_MAX = 262144 };

struct pcapng_packet {
	uint32_t interface; /* its place among those written */
	uint64_t time_us;
	bool outbound;
	uint32_t length, size;
	const void *bytes;
};

void pcapng_write_section(FILE *file, const char *application);
void pcapng_write_interface(FILE *file, const char *name, uint32_t snap_length);
void pcapng_write_packet(FILE *file, const struct pcapng_packet *packet);
void pcapng_write_statistics(FILE *file, uint32_t interface, uint64_t time_us, uint64_t written,
			     uint64_t missed);
