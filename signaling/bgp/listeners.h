/* TCP port 179, which is open in each IP version for as long as a neighbour has that version. */
#pragma once

#include "net/address.h"

/* Returns when to come back, by clock_ms(). */
uint64_t bgp_listeners_tend(void);

void bgp_listeners_set_key(const struct address *peer, const char *key);
void bgp_listeners_close(void);
