/* One cache line of a MAC table. */
#pragma once

#include "net/address.h"

enum {
	MAC_PORT_BITS = 12,
	MAC_PORTS = 1 << MAC_PORT_BITS, /* port 0 is none */
	MAC_STAMPS = 8,
	MAC_STATIC = MAC_STAMPS << MAC_PORT_BITS,
	MAC_SHIFT = 16,
	MAC_BUCKET_ENTRIES = 7,
	MAC_LAST_PLACE = MAC_BUCKET_ENTRIES - 1,
};

struct mac_bucket {
	_Alignas(CACHE_LINE) uint64_t entries[MAC_BUCKET_ENTRIES];
	uint64_t overflow; /* in units of MAC_PORTS, so that it never looks like an entry with a
			      port */
};

static inline mac_t mac_entry_mac(uint64_t entry)
{
	return entry >> MAC_SHIFT;
}

static inline unsigned mac_entry_port(uint64_t entry)
{
	return entry & (MAC_PORTS - 1);
}
