/* Forgetting learned MACs at a peer's word (RFC 4762 section 6.2.2). It happens at the commit, and
 * leaves static ones alone. */
#pragma once

#include "fdb/bridge_port.h"

/* All of a VPLS's but those of this port. */
void bridge_flush_all_but(struct bridge_port *port);

/* These, on whichever port they are. Copies the list. */
MUST_CHECK bool bridge_flush_listed(struct bridge *bridge, const mac_t *macs, size_t count);
