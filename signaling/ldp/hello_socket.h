/* The UDP socket that hellos go through, and when they are sent. Not for a transaction. */
#pragma once

#include "signaling/ldp/discovery.h"

MUST_CHECK bool ldp_hello_socket_open(void);
void ldp_hello_socket_close(void);
bool ldp_hello_socket_is_open(void);

/* Those that are due. */
void ldp_hellos_send(uint64_t now_ms);

/* Tells the peers at once that the configuration has changed. */
void ldp_hellos_renew(void);

/* Stops listening on its interface. */
void ldp_hellos_leave(struct ldp_source *source);

/* Until its next hello, at most a third of the shortest hold time that it has agreed on. */
unsigned ldp_hello_interval_ms(const struct ldp_source *source);
