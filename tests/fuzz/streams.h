/* In the place of signaling/stream.c and listener.c: connections with no sockets. */
#pragma once

#include "tests/fuzz/fuzz.h"

/* Given all that the router sends, a call of stream_send() at a time. */
extern void (*streams_inspect)(uint16_t port, struct reader sent);

/* Answers the router's call to `peer`, if there is one, or else calls it. */
void streams_connect(const struct address *peer, uint16_t port);

/* These act on the latest connection, if there is one. */
void streams_say(const struct address *peer, uint16_t port, struct reader bytes);
void streams_hang_up(const struct address *peer, uint16_t port);

void streams_hang_up_all(void);

/* While this is on, peers do not read. */
void streams_stall(bool stalled);
