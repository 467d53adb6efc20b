#include "signaling/ldp/connection.h"

#include <stdio.h>

#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/ldp/session.h"
#include "signaling/listener.h"

enum {
	CONNECT_MS = 8000,
	RETRY_MAX_S = 8,
	BACKOFF_FIRST_S = 15, /* RFC 5036 section 2.5.3 */
	BACKOFF_MAX_S = 120,
	CALLERS_MAX = 64,
	CALLER_MS = LDP_DOUBT_MS + 1000,
	NOTICE_SIZE = 32,
};

/* A connection may overtake the hello that explains it, so it is left unread for a while. */
static struct caller {
	struct stream *stream; /* or NULL */
	uint64_t deadline_ms;
} callers[CALLERS_MAX];

static struct listener *listener;

static void on_connected(void *peer)
{
	ldp_session_start(peer);
}

static size_t on_received(void *peer, const uint8_t *bytes, size_t size)
{
	return ldp_session_read(peer, (struct reader){bytes, size});
}

static void on_drained(void *peer UNUSED)
{
	ldp_wake();
}

static void on_ended(void *owner, const char *cause)
{
	struct ldp_peer *peer = owner;

	ldp_session_drop(peer, LDP_SUCCESS,
			 peer->state == LDP_NONEXISTENT ? REASON_LDP_CONNECTING
							: REASON_LDP_DISCONNECTED,
			 cause);
}

static const struct stream_calls calls = {on_connected, on_received, on_drained, on_ended};

static bool has_agreed_on_gtsm(const struct ldp_peer *peer)
{
	index_for_each(adjacency, &peer->adjacencies, struct ldp_adjacency)
		if (adjacency->has_gtsm && ldp_source_offers_gtsm(adjacency->source))
			return true;
	return false;
}

static void attach(struct ldp_peer *peer, struct stream *stream)
{
	peer->stream = stream;
	peer->session.is_broken = false;
	peer->session.has_gtsm = has_agreed_on_gtsm(peer);
	if (peer->session.has_gtsm)
		stream_require_adjacent(stream);
}

static void call(struct ldp_peer *peer, uint64_t now_ms)
{
	struct stream_ends ends = {peer->own_id, peer->transport, .remote_port = LDP_PORT};
	struct stream *stream = stream_connect(&ends, peer->key, &calls, peer);

	if (!stream)
		return ldp_session_drop(peer, LDP_SUCCESS, REASON_LDP_CONNECTING,
					error_last()->text);
	attach(peer, stream);
	peer->session.deadline_ms = now_ms + CONNECT_MS;
}

static void hang_up(struct caller *caller)
{
	stream_close(caller->stream);
	caller->stream = NULL;
}

static void reject(struct stream *stream)
{
	uint8_t bytes[NOTICE_SIZE];
	struct writer to = WRITER_INTO(bytes);
	size_t pdu = ldp_pdu_open(&to, &router_id);
	size_t message = ldp_message_open(&to, LDP_NOTIFICATION, 1);

	ldp_notice_write(&to, LDP_REJECTED_NO_HELLO, NULL, false);
	write_length(&to, message);
	write_length(&to, pdu);
	stream_send(stream, bytes, to.size);
	ldp_figures.sent[LDP_REJECTED_NO_HELLO]++;
	ldp_figures.failed_inits++;
}

static struct ldp_peer *peer_of(const struct caller *caller)
{
	return ldp_peer_of_transport(&stream_ends(caller->stream)->remote);
}

static void answer(struct caller *caller, uint64_t now_ms)
{
	struct ldp_peer *peer = peer_of(caller);

	if (peer && peer->is_keyed && !peer->is_active && !peer->stream &&
	    peer->adjacencies.count > 0) {
		attach(peer, caller->stream);
		stream_adopt(peer->stream, &calls, peer);
		caller->stream = NULL;
		ldp_session_start(peer);
	} else if (now_ms >= caller->deadline_ms) {
		if (!peer)
			reject(caller->stream);
		hang_up(caller);
	}
}

/* The oldest gives way. Those that can be matched have been by now, unless they came just now. */
static struct caller *vacancy(void)
{
	struct caller *oldest = callers;

	for (struct caller *caller = callers; caller < callers + CALLERS_MAX; caller++) {
		if (!caller->stream)
			return caller;
		if (caller->deadline_ms < oldest->deadline_ms)
			oldest = caller;
	}
	hang_up(oldest);
	return oldest;
}

/* A second connection does not end a session that the peer still has. */
static void on_accepted(struct stream *stream)
{
	struct caller *caller = vacancy();

	*caller = (struct caller){stream, clock_ms() + CALLER_MS};

	struct ldp_peer *peer = peer_of(caller);

	if (peer)
		ldp_session_doubt(peer, LDP_DOUBT_MS);
	ldp_wake();
}

void ldp_connections_make(uint64_t now_ms)
{
	index_for_each(peer, &ldp_peers, struct ldp_peer)
		if (peer->is_active && peer->is_keyed && !peer->stream &&
		    peer->adjacencies.count > 0 && now_ms >= peer->retry_ms)
			call(peer, now_ms);
	for (struct caller *caller = callers; caller < callers + CALLERS_MAX; caller++)
		if (caller->stream)
			answer(caller, now_ms);
}

/* Connections that were made without the key must not pass for the peer's. */
static void set_key(struct ldp_peer *peer, const char *key)
{
	bool changes = strcmp(peer->key, key) != 0;

	peer->is_keyed = peer->is_active || listener_set_key(listener, &peer->transport, key);
	if (!peer->is_keyed) {
		peer->detail = text_of("%s", error_last()->text);
		return;
	}
	snprintf(peer->key, sizeof peer->key, "%s", key);
	if (!changes)
		return;
	listener_accept_waiting(listener);
	for (struct caller *caller = callers; caller < callers + CALLERS_MAX; caller++)
		if (caller->stream && peer_of(caller) == peer)
			hang_up(caller);
}

/* RFC 6720 section 3: a session that outlives its link must be let come another way. */
void ldp_connection_follow(struct ldp_peer *peer)
{
	const char *key = ldp_peer_password(peer);

	if (!peer->stream && (!peer->is_keyed || strcmp(peer->key, key) != 0))
		set_key(peer, key);
	if (peer->stream && peer->session.has_gtsm && !has_agreed_on_gtsm(peer)) {
		stream_allow_distant(peer->stream);
		peer->session.has_gtsm = false;
	}
}

void ldp_connection_close(struct ldp_peer *peer, bool was_refused)
{
	uint32_t least = was_refused ? BACKOFF_FIRST_S : 1;
	uint32_t most = was_refused ? BACKOFF_MAX_S : RETRY_MAX_S;
	uint32_t doubled = 2 * peer->backoff_s;

	stream_close(peer->stream);
	peer->stream = NULL;
	peer->session.has_gtsm = false;
	peer->backoff_s = doubled < least ? least : doubled > most ? most : doubled;
	peer->retry_ms = clock_ms() + peer->backoff_s * 1000ULL;
	index_for_each(adjacency, &peer->adjacencies, struct ldp_adjacency)
		adjacency->is_greeted = false;
	ldp_wake();
}

void ldp_connection_forget(struct ldp_peer *peer)
{
	set_key(peer, "");
}

bool ldp_listener_open(void)
{
	return (listener = listener_open(FAMILY_IPV4, LDP_PORT, on_accepted));
}

void ldp_listener_close(void)
{
	for (struct caller *caller = callers; caller < callers + CALLERS_MAX; caller++)
		hang_up(caller);
	listener_close(listener);
	listener = NULL;
}
