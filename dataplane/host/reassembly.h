/* Reassembly of fragments for the router itself (RFC 791, RFC 8200 4.5), apart for each VRF.
 * DPDK's rte_ip_frag does not fit: it takes eight fragments at most, knows no VRFs, and allows no
 * other IPv6 extension header. */
#pragma once

#include "dataplane/host/arrival.h"
#include "dataplane/host/datagram.h"

/* At either limit the oldest gives way: honest fragments come close together. */
enum { REASSEMBLIES_MAX = 256, REASSEMBLIES_PER_TABLE = 16, REASSEMBLY_TIMEOUT_MS = 60000 };

/* Copies the fragment. If it was the last one missing, sets `whole`, which lasts until the next
 * call. */
enum drop reassembly_add(const struct punt *punt, const struct datagram *fragment,
			 struct datagram *whole);

void reassembly_tick(uint64_t now_ms);
void reassembly_close(void);
