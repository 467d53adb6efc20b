/* A TCP port that peers connect to, on every address of one family. */
#pragma once

#include "signaling/stream.h"

struct listener;

/* `accepted` must adopt the stream or close it, now or later. */
struct listener *listener_open(enum family family, uint16_t port,
			       void (*accepted)(struct stream *stream));

/* Only signed segments are taken from `peer`, or with an empty key only unsigned ones. This does
 * not reach a connection that is already open, or waiting to be accepted. */
MUST_CHECK bool listener_set_key(struct listener *listener, const struct address *peer,
				 const char *key);

/* Hands over those that wait, now, so that any later one is known to have had the keys. */
void listener_accept_waiting(struct listener *listener);

void listener_close(struct listener *listener); /* which may be NULL */
