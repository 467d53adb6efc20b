#include "signaling/stream.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/event.h>
#include <linux/sockios.h>
#include <netinet/ip.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "signaling/signaling.h"
#include "signaling/socket_address.h"

struct stream {
	int socket;
	struct stream_ends ends;
	const struct stream_calls *calls;
	void *owner;
	struct event *readable, *writable;
	struct evbuffer *output;
	uint64_t written; /* to the socket */
	bool connecting, was_full, overflowed, resuming;
	bool delivering, closed; /* one that is closed during a delivery is freed after it */
	size_t input_size;
	uint8_t input[STREAM_INPUT_MAX];
};

static bool set_option(int socket, int level, int name, int value)
{
	return setsockopt(socket, level, name, &value, sizeof value) == 0;
}

static bool set_options(int socket, enum family family)
{
	bool ok = family == FAMILY_IPV6
			  ? set_option(socket, IPPROTO_IPV6, IPV6_V6ONLY, 1) &&
				    set_option(socket, IPPROTO_IPV6, IPV6_UNICAST_HOPS, MAXTTL) &&
				    set_option(socket, IPPROTO_IPV6, IPV6_TCLASS, IPTOS_CLASS_CS6)
			  : set_option(socket, IPPROTO_IP, IP_TTL, MAXTTL) &&
				    set_option(socket, IPPROTO_IP, IP_TOS, IPTOS_CLASS_CS6);

	return ok && set_option(socket, SOL_SOCKET, SO_REUSEADDR, 1) &&
	       set_option(socket, IPPROTO_IP, IP_FREEBIND, 1) &&
	       set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
}

int stream_socket(enum family family, const struct address *local, uint16_t port)
{
	union socket_address at =
		socket_address_of(local->family ? local : &(struct address){family}, port);
	int made = socket(at.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (made >= 0 && set_options(made, family) && bind(made, &at.any, sizeof at) == 0)
		return made;
	fail(ERROR_SYSTEM, NULL, "cannot open TCP port %u: %s", port, strerror(errno));
	if (made >= 0)
		close(made);
	return -1;
}

bool stream_socket_sign(int socket, const struct address *peer, const char *key)
{
	union socket_address address = socket_address_of(peer, 0);
	struct tcp_md5sig signature = {.tcpm_keylen = strnlen(key, STREAM_KEY_MAX)};

	memcpy(&signature.tcpm_addr, &address, sizeof address);
	memcpy(signature.tcpm_key, key, signature.tcpm_keylen);
	return setsockopt(socket, IPPROTO_TCP, TCP_MD5SIG, &signature, sizeof signature) == 0 ||
	       (!*key && (errno == ENOENT || errno == ENOPROTOOPT)) ||
	       fail(ERROR_SYSTEM, NULL, "cannot set the TCP-MD5 key for %s: %s",
		    address_text(peer).s, strerror(errno));
}

static void find_ends(struct stream *stream)
{
	union socket_address local = {0}, remote = {0};

	if (getsockname(stream->socket, &local.any, &(socklen_t){sizeof local}) == 0 &&
	    getpeername(stream->socket, &remote.any, &(socklen_t){sizeof remote}) == 0)
		stream->ends =
			(struct stream_ends){address_of_socket(&local), address_of_socket(&remote),
					     port_of_socket(&local), port_of_socket(&remote)};
}

static void end(struct stream *stream, const char *cause)
{
	event_del(stream->readable);
	event_del(stream->writable);
	stream->calls->ended(stream->owner, cause);
}

static void deliver(struct stream *stream)
{
	stream->delivering = true;

	size_t taken = stream->calls->received(stream->owner, stream->input, stream->input_size);

	stream->delivering = false;
	if (stream->closed)
		return free(stream);
	stream->input_size -= taken;
	memmove(stream->input, stream->input + taken, stream->input_size);
	if (stream->input_size == STREAM_INPUT_MAX && !stream->resuming)
		end(stream, "a message is too long");
}

static void on_readable(evutil_socket_t socket, short what UNUSED, void *context)
{
	struct stream *stream = context;

	if (stream->resuming) {
		stream->resuming = false;
		event_remove_timer(stream->readable);
		/* A timeout of zero ends even a persistent event. */
		event_add(stream->readable, NULL);
		return deliver(stream);
	}

	ssize_t size = recv(socket, stream->input + stream->input_size,
			    STREAM_INPUT_MAX - stream->input_size, 0);

	if (size > 0) {
		stream->input_size += size;
		deliver(stream);
	} else if (size == 0) {
		end(stream, "the peer closed the connection");
	} else if (errno != EAGAIN && errno != EINTR) {
		end(stream, strerror(errno));
	}
}

static void finish_connecting(struct stream *stream)
{
	int error = 0;

	getsockopt(stream->socket, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
	if (error)
		return end(stream, strerror(error));
	stream->connecting = false;
	find_ends(stream);
	event_add(stream->readable, NULL);
	stream->calls->connected(stream->owner);
}

static bool flush(struct stream *stream)
{
	if (!evbuffer_get_length(stream->output))
		return true;

	int size = evbuffer_write(stream->output, stream->socket);

	if (size < 0)
		return errno == EAGAIN || errno == EINTR;
	stream->written += size;
	return true;
}

static void on_writable(evutil_socket_t socket UNUSED, short what UNUSED, void *context)
{
	struct stream *stream = context;

	if (stream->overflowed)
		return end(stream, "the peer does not read what it is sent");
	if (stream->connecting)
		return finish_connecting(stream);
	if (!flush(stream))
		return end(stream, strerror(errno));
	if (evbuffer_get_length(stream->output) > 0)
		return;
	event_del(stream->writable);
	if (stream->was_full && stream->calls->drained) {
		stream->was_full = false;
		stream->calls->drained(stream->owner);
	}
}

struct stream *stream_of_socket(int socket)
{
	struct stream *stream = calloc(1, sizeof *stream);

	if (!stream) {
		close(socket);
		return fail_null(ERROR_LIMIT, NULL, "out of memory");
	}
	stream->socket = socket;
	stream->readable =
		event_new(signaling_loop, socket, EV_READ | EV_PERSIST, on_readable, stream);
	stream->writable =
		event_new(signaling_loop, socket, EV_WRITE | EV_PERSIST, on_writable, stream);
	stream->output = evbuffer_new();
	find_ends(stream);
	if (stream->readable && stream->writable && stream->output)
		return stream;
	stream_close(stream);
	return fail_null(ERROR_LIMIT, NULL, "out of memory");
}

struct stream *stream_connect(const struct stream_ends *ends, const char *key,
			      const struct stream_calls *calls, void *owner)
{
	union socket_address to = socket_address_of(&ends->remote, ends->remote_port);
	int socket = stream_socket(ends->remote.family, &ends->local, ends->local_port);
	struct stream *stream = socket < 0 ? NULL : stream_of_socket(socket);

	if (!stream)
		return NULL;
	stream->ends = *ends;
	stream->calls = calls;
	stream->owner = owner;
	stream->connecting = true;
	if ((!*key || stream_socket_sign(socket, &ends->remote, key)) &&
	    (connect(socket, &to.any, sizeof to) == 0 || errno == EINPROGRESS ||
	     fail(ERROR_SYSTEM, NULL, "%s", strerror(errno)))) {
		event_add(stream->writable, NULL);
		return stream;
	}
	stream_close(stream);
	return NULL;
}

void stream_adopt(struct stream *stream, const struct stream_calls *calls, void *owner)
{
	stream->calls = calls;
	stream->owner = owner;
	if (!stream->connecting)
		event_add(stream->readable, NULL);
}

const struct stream_ends *stream_ends(const struct stream *stream)
{
	return &stream->ends;
}

void stream_resume(struct stream *stream)
{
	stream->resuming = true;
	event_add(stream->readable, &(struct timeval){0});
}

bool stream_sign(struct stream *stream, const char *key)
{
	return stream_socket_sign(stream->socket, &stream->ends.remote, key);
}

static void require_ttl(struct stream *stream, int least)
{
	if (stream->ends.remote.family == FAMILY_IPV6)
		set_option(stream->socket, IPPROTO_IPV6, IPV6_MINHOPCOUNT, least);
	else
		set_option(stream->socket, IPPROTO_IP, IP_MINTTL, least);
}

void stream_require_adjacent(struct stream *stream)
{
	require_ttl(stream, MAXTTL);
}

void stream_allow_distant(struct stream *stream)
{
	require_ttl(stream, 0);
}

void stream_send(struct stream *stream, const void *bytes, size_t size)
{
	stream->overflowed = stream->overflowed ||
			     evbuffer_get_length(stream->output) + size > STREAM_OUTPUT_MAX ||
			     evbuffer_add(stream->output, bytes, size) != 0;
	stream->was_full |= stream_is_full(stream);
	if (!stream->calls)
		return;
	if (stream->overflowed)
		event_active(stream->writable, EV_WRITE, 0);
	else
		event_add(stream->writable, NULL);
}

bool stream_is_full(const struct stream *stream)
{
	return evbuffer_get_length(stream->output) >= STREAM_OUTPUT_FULL;
}

uint64_t stream_acknowledged(const struct stream *stream)
{
	int queued = 0;

	ioctl(stream->socket, SIOCOUTQ, &queued);
	return stream->written - queued;
}

bool stream_awaits_acknowledgement(const struct stream *stream)
{
	struct tcp_info info;

	return getsockopt(stream->socket, IPPROTO_TCP, TCP_INFO, &info,
			  &(socklen_t){sizeof info}) == 0 &&
	       info.tcpi_unacked > 0;
}

void stream_close(struct stream *stream)
{
	if (!stream)
		return;
	if (stream->output) {
		flush(stream);
		evbuffer_free(stream->output);
	}
	if (stream->readable)
		event_free(stream->readable);
	if (stream->writable)
		event_free(stream->writable);
	/* Unread input would make Linux reset the connection, and the last words would be lost. */
	recv(stream->socket, NULL, STREAM_OUTPUT_MAX, MSG_TRUNC);
	close(stream->socket);
	stream->closed = true;
	if (!stream->delivering)
		free(stream);
}
