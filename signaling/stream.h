/* TCP for LDP and BGP: Linux's sockets, with signatures (RFC 2385) and TTL checks (RFC 5082).
 *
 * A stream holds a bounded amount either way. Its owner hears only from the loop, never from inside
 * a call that it makes, and may close the stream at any time. */
#pragma once

#include "base/error.h"
#include "net/address.h"

enum {
	STREAM_KEY_MAX = 80,          /* Linux's limit */
	STREAM_INPUT_MAX = 1 << 17,   /* so also the most work that one call is given */
	STREAM_OUTPUT_FULL = 1 << 18, /* from here on, what can wait should wait for `drained` */
	STREAM_OUTPUT_MAX = 1 << 24,  /* past this, the stream fails */
};

struct stream;

struct stream_calls {
	void (*connected)(void *owner); /* after stream_connect() */

	/* Returns how many bytes it took. The rest comes again, with what follows it. */
	size_t (*received)(void *owner, const uint8_t *bytes, size_t size);
	void (*drained)(void *owner);                  /* may be NULL */
	void (*ended)(void *owner, const char *cause); /* the owner must still close it */
};

struct stream_ends {
	struct address local, remote; /* for a new stream, no local address leaves it to Linux */
	uint16_t local_port, remote_port;
};

/* `key` may be empty. All is sent with a TTL of 255. */
struct stream *stream_connect(const struct stream_ends *ends, const char *key,
			      const struct stream_calls *calls, void *owner);

/* Starts to read an accepted stream, or hands one to another owner. */
void stream_adopt(struct stream *stream, const struct stream_calls *calls, void *owner);

const struct stream_ends *stream_ends(const struct stream *stream);

/* From inside `received`: the rest comes again in the next turn of the loop, with nothing added. */
void stream_resume(struct stream *stream);

/* For an accepted stream, which may be older than its listener's key. */
MUST_CHECK bool stream_sign(struct stream *stream, const char *key);

/* From now on, takes only segments that have crossed no router. */
void stream_require_adjacent(struct stream *stream);
void stream_allow_distant(struct stream *stream); /* undoes that */

void stream_send(struct stream *stream, const void *bytes, size_t size);
bool stream_is_full(const struct stream *stream);

/* How many bytes the far end's TCP has acknowledged, and whether any are on their way to it. */
uint64_t stream_acknowledged(const struct stream *stream);
bool stream_awaits_acknowledgement(const struct stream *stream);

/* Sends what Linux will take at once, such as a last notification. It may be NULL. */
void stream_close(struct stream *stream);

/* For a socket that a listener has accepted. Closes it on failure. */
struct stream *stream_of_socket(int socket);

/* A socket as streams need it, bound to an address that may be yet to appear; -1 on failure. */
int stream_socket(enum family family, const struct address *local, uint16_t port);

/* An empty key removes the peer's. */
MUST_CHECK bool stream_socket_sign(int socket, const struct address *peer, const char *key);
