/* Cuts an IP packet into fragments, each a copy in one segment with the usual headroom. */
#pragma once

#include <rte_mbuf.h>

#include "net/address.h"

enum { FRAGMENTS_MAX = 256 };

/* Returns how many, or a negative errno. The packet stays the caller's. An IPv6 packet must have
 * no extension header that routers read. */
int fragment(struct rte_mbuf *packet, enum family family, int room,
	     struct rte_mbuf *fragments[FRAGMENTS_MAX]);
