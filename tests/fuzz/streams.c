#include "tests/fuzz/streams.h"

#include <bsd/sys/queue.h>
#include <stdlib.h>

#include "net/iface_address.h"
#include "signaling/listener.h"

enum { EPHEMERAL_PORT = 50000 };

struct stream {
	LIST_ENTRY(stream) link;
	struct stream_ends ends;
	const struct stream_calls *calls; /* NULL until it is adopted */
	void *owner;
	bool is_connected, has_ended, is_closed;
	uint64_t acknowledged;
	size_t unread_size;
	uint8_t unread[1 << 14];
};

struct listener {
	LIST_ENTRY(listener) link;
	uint16_t port;
	void (*accepted)(struct stream *stream);
};

void (*streams_inspect)(uint16_t port, struct reader sent);

static LIST_HEAD(, stream) streams;
static LIST_HEAD(, listener) listeners;
static struct stream *delivering;
static bool is_stalled;

static struct stream *create(struct stream_ends ends)
{
	struct stream *stream = calloc(1, sizeof *stream);

	REQUIRE(stream);
	stream->ends = ends;
	LIST_INSERT_HEAD(&streams, stream, link);
	return stream;
}

static uint16_t port_of(const struct stream *stream)
{
	return stream->ends.local_port ?: stream->ends.remote_port;
}

static struct stream *find(const struct address *peer, uint16_t port, bool connected)
{
	struct stream *stream;

	LIST_FOREACH(stream, &streams, link)
	if (port_of(stream) == port && !address_order(&stream->ends.remote, peer) &&
	    stream->is_connected == connected && !stream->has_ended)
		break;
	return stream;
}

void streams_connect(const struct address *peer, uint16_t port)
{
	struct stream *stream = find(peer, port, false);
	struct listener *listener;

	if (stream) {
		stream->is_connected = true;
		return stream->calls->connected(stream->owner);
	}
	LIST_FOREACH(listener, &listeners, link)
	if (listener->port == port) {
		stream = create((struct stream_ends){router_id, *peer, port, EPHEMERAL_PORT});
		stream->is_connected = true;
		return listener->accepted(stream);
	}
}

void streams_say(const struct address *peer, uint16_t port, struct reader bytes)
{
	struct stream *stream = find(peer, port, true);

	if (!stream || !bytes.left || bytes.left > sizeof stream->unread - stream->unread_size)
		return;
	memcpy(stream->unread + stream->unread_size, bytes.at, bytes.left);
	stream->unread_size += bytes.left;
	if (!stream->calls)
		return;

	uint8_t *copy = exact_copy((struct reader){stream->unread, stream->unread_size});

	delivering = stream;

	size_t taken = stream->calls->received(stream->owner, copy, stream->unread_size);

	delivering = NULL;
	free(copy);
	if (stream->is_closed)
		return free(stream);
	REQUIRE(taken <= stream->unread_size);
	stream->unread_size -= taken;
	memmove(stream->unread, stream->unread + taken, stream->unread_size);
}

static void end(struct stream *stream)
{
	stream->has_ended = true;
	if (stream->calls)
		stream->calls->ended(stream->owner, "the peer closed the connection");
}

void streams_hang_up(const struct address *peer, uint16_t port)
{
	struct stream *stream = find(peer, port, true) ?: find(peer, port, false);

	if (stream)
		end(stream);
}

/* An owner may close any of its streams when one ends. */
void streams_hang_up_all(void)
{
	for (struct stream *stream = LIST_FIRST(&streams); stream;) {
		if (stream->has_ended) {
			stream = LIST_NEXT(stream, link);
		} else {
			end(stream);
			stream = LIST_FIRST(&streams);
		}
	}
}

void streams_stall(bool stalled)
{
	struct stream *stream;
	bool drains = is_stalled && !stalled;

	is_stalled = stalled;
	LIST_FOREACH(stream, &streams, link)
	if (drains && stream->calls && stream->calls->drained && stream->is_connected)
		stream->calls->drained(stream->owner);
}

struct stream *stream_connect(const struct stream_ends *ends, const char *key UNUSED,
			      const struct stream_calls *calls, void *owner)
{
	struct stream *stream = create(*ends);

	stream_adopt(stream, calls, owner);
	return stream;
}

void stream_adopt(struct stream *stream, const struct stream_calls *calls, void *owner)
{
	stream->calls = calls;
	stream->owner = owner;
}

const struct stream_ends *stream_ends(const struct stream *stream)
{
	return &stream->ends;
}

void stream_send(struct stream *stream, const void *bytes, size_t size)
{
	streams_inspect(port_of(stream), (struct reader){bytes, size});
	stream->acknowledged += is_stalled ? 0 : size;
}

bool stream_is_full(const struct stream *stream UNUSED)
{
	return is_stalled;
}

uint64_t stream_acknowledged(const struct stream *stream)
{
	return stream->acknowledged;
}

bool stream_awaits_acknowledgement(const struct stream *stream UNUSED)
{
	return is_stalled;
}

void stream_close(struct stream *stream)
{
	if (!stream)
		return;
	REQUIRE(!stream->is_closed);
	LIST_REMOVE(stream, link);
	stream->is_closed = true;
	if (stream != delivering)
		free(stream);
}

/* The clock stands still during a delivery, so no slice of work runs out. */
void stream_resume(struct stream *stream UNUSED)
{
}

bool stream_sign(struct stream *stream UNUSED, const char *key UNUSED)
{
	return true;
}

void stream_require_adjacent(struct stream *stream UNUSED)
{
}

void stream_allow_distant(struct stream *stream UNUSED)
{
}

struct listener *listener_open(enum family family UNUSED, uint16_t port,
			       void (*accepted)(struct stream *stream))
{
	struct listener *listener = malloc(sizeof *listener);

	REQUIRE(listener);
	*listener = (struct listener){.port = port, .accepted = accepted};
	LIST_INSERT_HEAD(&listeners, listener, link);
	return listener;
}

bool listener_set_key(struct listener *listener UNUSED, const struct address *peer UNUSED,
		      const char *key UNUSED)
{
	return true;
}

void listener_accept_waiting(struct listener *listener UNUSED)
{
}

void listener_close(struct listener *listener)
{
	if (listener)
		LIST_REMOVE(listener, link);
	free(listener);
}
