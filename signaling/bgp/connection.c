#include "signaling/bgp/connection.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/bgp/machine.h"
#include "signaling/bgp/message.h"
#include "signaling/bgp/open.h"
#include "signaling/bgp/session.h"
#include "signaling/bgp/speaker.h"

/* RFC 4271 section 8.2.2: the hold time until an OPEN has come. */
enum { OPEN_WAIT_MS = 4 * 60 * 1000 };

void bgp_connection_send(struct bgp_connection *connection, const struct writer *message)
{
	stream_send(connection->stream, message->bytes, message->size);
	connection->peer->counts.messages_out++;
}

void bgp_connection_send_keepalive(struct bgp_connection *connection)
{
	uint8_t bytes[BGP_HEADER_SIZE];
	struct writer message = WRITER_INTO(bytes);

	bgp_keepalive_write(&message);
	bgp_connection_send(connection, &message);
	connection->keepalive_ms = clock_ms();
}

bool bgp_connection_close(struct bgp_connection *connection, enum bgp_ending ending,
			  const char *reason)
{
	bgp_session_lose(connection, ending, reason);
	stream_close(connection->stream);
	free(connection);
	return false;
}

bool bgp_connection_close_for(struct bgp_connection *connection, uint16_t kind, const char *reason)
{
	if (kind == BGP_COLLISION && connection->state != BGP_ESTABLISHED)
		return bgp_connection_close(connection, BGP_ENDED_AS_SPARE, reason);
	put16(connection->peer->last_error, kind);
	return bgp_connection_close(connection, BGP_ENDED_BY_NOTIFICATION, reason);
}

bool bgp_connection_refuse(struct bgp_connection *connection, const struct bgp_error *error,
			   const char *detail)
{
	uint8_t bytes[BGP_MESSAGE_MAX];
	struct writer message = WRITER_INTO(bytes);
	char reason[sizeof connection->peer->reason];

	bgp_notification_write(&message, error);
	bgp_connection_send(connection, &message);
	snprintf(reason, sizeof reason, "we sent %s%s%s", bgp_error_text(error->kind).s,
		 detail ? ": " : "", detail ?: "");
	return bgp_connection_close_for(connection, error->kind, reason);
}

void bgp_connection_cease(struct bgp_connection *connection, enum bgp_error_kind kind)
{
	if (connection->state == BGP_CONNECT)
		bgp_connection_close(connection, BGP_ENDED_AS_SPARE, "");
	else
		bgp_connection_refuse(connection, &(struct bgp_error){kind}, NULL);
}

void bgp_connection_enter(struct bgp_connection *connection, enum bgp_state state)
{
	connection->state = state;
	bgp_session_update(connection->peer);
}

static void on_connected(void *owner)
{
	struct bgp_connection *connection = owner;
	const struct bgp_peer_config *config = &connection->peer->running;
	uint8_t bytes[BGP_MESSAGE_MAX];
	struct writer message = WRITER_INTO(bytes);

	connection->offered = (struct bgp_open){.as = bgp_config.as,
						.identifier = get32(router_id.bytes),
						.hold_time = config->hold_time,
						.families = config->families,
						.graceful_restart = config->graceful_restart};
	connection->heard_ms = clock_ms();
	connection->hold_ms = OPEN_WAIT_MS;
	connection->is_overdue = false;
	bgp_open_write(&message, &connection->offered);
	bgp_connection_send(connection, &message);
	bgp_connection_enter(connection, BGP_OPEN_SENT);
}

static void on_drained(void *owner UNUSED)
{
	bgp_wake();
}

static void on_ended(void *owner, const char *cause)
{
	bgp_connection_close(owner, BGP_ENDED_BY_TCP, cause);
}

static const struct stream_calls calls = {on_connected, bgp_machine_take, on_drained, on_ended};

static struct bgp_connection *create(struct bgp_peer *peer, bool is_ours)
{
	struct bgp_connection *connection = malloc(sizeof *connection);

	if (!connection)
		return NULL;
	*connection = (struct bgp_connection){peer,
					      NULL,
					      is_ours,
					      BGP_CONNECT,
					      .hold_ms = 1000 * peer->config.connect_retry,
					      .heard_ms = clock_ms()};
	peer->connections[peer->connections[0] != NULL] = connection;
	return connection;
}

void bgp_connection_make(struct bgp_peer *peer)
{
	struct bgp_connection *connection = create(peer, true);
	struct stream_ends ends = {peer->running.local, peer->address, 0, BGP_PORT};

	if (!connection)
		return;
	if (!ends.local.family && peer->address.family == router_id.family)
		ends.local = router_id;
	connection->stream = stream_connect(&ends, peer->running.key, &calls, connection);
	if (connection->stream)
		bgp_session_update(peer);
	else
		bgp_connection_close(connection, BGP_ENDED_BY_TCP, error_last()->text);
}

void bgp_connection_accept(struct bgp_peer *peer, struct stream *stream)
{
	struct bgp_connection *connection = create(peer, false);

	if (!connection)
		return stream_close(stream);
	connection->stream = stream;
	stream_adopt(stream, &calls, connection);
	on_connected(connection);
}

static void expire(struct bgp_connection *connection)
{
	if (connection->state != BGP_CONNECT)
		bgp_connection_refuse(connection, &(struct bgp_error){BGP_HOLD_EXPIRED}, NULL);
	else
		bgp_connection_close(connection, BGP_ENDED_BY_TCP,
				     *connection->peer->running.key
					     ? "no answer, or the passwords differ"
					     : "no answer");
}

uint64_t bgp_connection_tend(struct bgp_connection *connection)
{
	uint64_t now_ms = clock_ms(), expires_ms = connection->heard_ms + connection->hold_ms;
	uint64_t every_ms = 1000ULL * connection->peer->keepalive;

	if (!connection->hold_ms)
		return BGP_NEVER;
	if (connection->is_overdue) {
		expire(connection);
		return 0;
	}
	/* One more turn of the loop reads what came while this thread was busy. */
	connection->is_overdue = now_ms >= expires_ms;
	if (connection->state < BGP_OPEN_CONFIRM)
		return expires_ms;
	if (now_ms >= connection->keepalive_ms + every_ms)
		bgp_connection_send_keepalive(connection);
	return MIN(expires_ms, connection->keepalive_ms + every_ms);
}
