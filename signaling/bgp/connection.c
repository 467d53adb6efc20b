#include "signaling/bgp/connection.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/bgp/advertise.h"
#include "signaling/bgp/open.h"
#include "signaling/bgp/receive.h"
#include "signaling/bgp/restart.h"
#include "signaling/bgp/session.h"
#include "signaling/bgp/speaker.h"

/* RFC 4271 section 8.2.2: the hold time until an OPEN has come. */
enum { OPEN_WAIT_MS = 4 * 60 * 1000 };

/* What a handler is given. It returns false if it has closed the connection. */
struct delivery {
	struct bgp_message message;
	struct reader rest;
	uint64_t end_ns;
};

void bgp_connection_send(struct bgp_connection *connection, const struct writer *message)
{
	stream_send(connection->stream, message->bytes, message->size);
	connection->peer->counts.messages_out++;
}

static void send_keepalive(struct bgp_connection *connection)
{
	uint8_t bytes[BGP_HEADER_SIZE];
	struct writer message = WRITER_INTO(bytes);

	bgp_keepalive_write(&message);
	bgp_connection_send(connection, &message);
	connection->keepalive_ms = clock_ms();
}

static bool close_it(struct bgp_connection *connection, enum bgp_ending ending, const char *reason)
{
	bgp_session_lose(connection, ending, reason);
	stream_close(connection->stream);
	free(connection);
	return false;
}

static bool close_for(struct bgp_connection *connection, uint16_t kind, const char *reason)
{
	if (kind == BGP_COLLISION && connection->state != BGP_ESTABLISHED)
		return close_it(connection, BGP_ENDED_AS_SPARE, reason);
	put16(connection->peer->last_error, kind);
	return close_it(connection, BGP_ENDED_BY_NOTIFICATION, reason);
}

static bool refuse(struct bgp_connection *connection, const struct bgp_error *error,
		   const char *detail)
{
	uint8_t bytes[BGP_MESSAGE_MAX];
	struct writer message = WRITER_INTO(bytes);
	char reason[sizeof connection->peer->reason];

	bgp_notification_write(&message, error);
	bgp_connection_send(connection, &message);
	snprintf(reason, sizeof reason, "we sent %s%s%s", bgp_error_text(error->kind).s,
		 detail ? ": " : "", detail ?: "");
	return close_for(connection, error->kind, reason);
}

static bool refuse_as(struct bgp_connection *connection, enum bgp_error_kind kind,
		      const char *detail)
{
	return refuse(connection, &(struct bgp_error){kind}, detail);
}

void bgp_connection_cease(struct bgp_connection *connection, enum bgp_error_kind kind,
			  const char *detail)
{
	if (connection->state == BGP_CONNECT)
		close_it(connection, BGP_ENDED_AS_SPARE, "");
	else
		refuse_as(connection, kind, detail);
}

static void enter(struct bgp_connection *connection, enum bgp_state state)
{
	connection->state = state;
	bgp_session_update(connection->peer);
}

/* RFC 5492 section 3. */
static bool refuse_families(struct bgp_connection *connection)
{
	uint8_t bytes[UINT8_MAX];
	struct writer lacking = WRITER_INTO(bytes);

	bgp_families_write(&lacking, connection->offered.families);
	return refuse(connection, &(struct bgp_error){BGP_BAD_CAPABILITY, {bytes, lacking.size}},
		      "no address family in common");
}

static bool check_open(struct bgp_connection *connection, const struct bgp_open *open)
{
	const struct bgp_open *ours = &connection->offered;

	if (open->as != ours->as)
		return refuse_as(connection, BGP_BAD_AS,
				 text_of("it is in AS %u, not %u", open->as, ours->as).s);
	if (open->identifier == ours->identifier) /* RFC 6286 section 2.2 */
		return refuse_as(connection, BGP_BAD_IDENTIFIER, "it has our router id");
	return (open->families & ours->families) || refuse_families(connection);
}

/* RFC 4271 section 6.8: the one stays that the higher identifier made. An established one stays
 * too, unless the new one says that the peer has restarted (RFC 4724 section 4.2). */
static bool survives_collision(struct bgp_connection *connection, const struct bgp_open *open)
{
	struct bgp_connection *other = bgp_session_other(connection);

	if (!other || other->state == BGP_CONNECT)
		return true;
	if (other->state == BGP_ESTABLISHED && bgp_restart_is_expected(other->peer))
		close_it(other, BGP_ENDED_BY_TCP, "the peer has restarted");
	else if (other->state == BGP_ESTABLISHED ||
		 connection->is_ours != (connection->offered.identifier > open->identifier))
		return refuse_as(connection, BGP_COLLISION, NULL);
	else
		refuse_as(other, BGP_COLLISION, NULL);
	return true;
}

static bool take_open(struct bgp_connection *connection, struct delivery *delivery)
{
	struct bgp_peer *peer = connection->peer;
	struct bgp_error error;
	struct bgp_open open;

	if (!bgp_open_read(delivery->message.body, &open, &error))
		return refuse(connection, &error, NULL);
	if (!check_open(connection, &open) || !survives_collision(connection, &open))
		return false;
	peer->open = open;
	peer->families = open.families & connection->offered.families;
	peer->hold_time = MIN(open.hold_time, connection->offered.hold_time);
	connection->hold_ms = 1000 * peer->hold_time;
	send_keepalive(connection);
	enter(connection, BGP_OPEN_CONFIRM);
	return true;
}

static bool take_confirmation(struct bgp_connection *connection, struct delivery *delivery UNUSED)
{
	struct bgp_connection *other = bgp_session_other(connection);

	if (other)
		bgp_connection_cease(other, BGP_COLLISION, NULL);
	enter(connection, BGP_ESTABLISHED);
	return true;
}

static bool take_keepalive(struct bgp_connection *connection UNUSED,
			   struct delivery *delivery UNUSED)
{
	return true;
}

static bool take_notification(struct bgp_connection *connection, struct delivery *delivery)
{
	struct bgp_error error = bgp_notification_read(delivery->message.body);
	struct reader remark = bgp_error_remark(&error);
	char reason[sizeof connection->peer->reason];

	snprintf(reason, sizeof reason, "the peer sent %s%s%.*s", bgp_error_text(error.kind).s,
		 remark.left ? ": " : "", (int)remark.left,
		 remark.left ? (const char *)remark.at : "");
	return close_for(connection, error.kind, reason);
}

static bool take_refresh(struct bgp_connection *connection, struct delivery *delivery)
{
	enum bgp_family_id family = bgp_refresh_read(delivery->message.body);

	if (families_have(connection->peer->families, family))
		bgp_advertise_again(connection->peer, family);
	return true;
}

static bool next_update(struct bgp_connection *connection, struct delivery *delivery)
{
	struct reader rest = delivery->rest;

	if (clock_ns() > delivery->end_ns ||
	    !bgp_message_read(&rest, &delivery->message, &(struct bgp_error){0}) ||
	    delivery->message.type != BGP_UPDATE)
		return false;
	delivery->rest = rest;
	connection->peer->counts.messages_in++;
	return true;
}

/* Those that follow it share its transaction, until the slice is over. */
static bool take_updates(struct bgp_connection *connection, struct delivery *delivery)
{
	struct bgp_peer *peer = connection->peer;
	struct bgp_error error = {0};
	struct bgp_update update;

	txn_begin();
	while (bgp_update_read(delivery->message.body, peer->open.four_octet_as, &update, &error)) {
		bgp_receive(peer, &update);
		if (!next_update(connection, delivery))
			break;
	}
	if (!txn_end(true))
		return refuse_as(connection, BGP_OUT_OF_RESOURCES, error_last()->text);
	return !error.kind || refuse(connection, &error, NULL);
}

/* Any other message is out of turn (RFC 6608). */
static const struct {
	enum bgp_error_kind otherwise;
	bool (*take[BGP_TYPES])(struct bgp_connection *connection, struct delivery *delivery);
} states[] = {
	[BGP_OPEN_SENT] = {BGP_NOT_IN_OPEN_SENT,
			   {[BGP_OPEN] = take_open, [BGP_NOTIFICATION] = take_notification}},
	[BGP_OPEN_CONFIRM] =
		{BGP_NOT_IN_OPEN_CONFIRM,
		 {[BGP_KEEPALIVE] = take_confirmation, [BGP_NOTIFICATION] = take_notification}},
	[BGP_ESTABLISHED] = {BGP_NOT_IN_ESTABLISHED,
			     {[BGP_KEEPALIVE] = take_keepalive,
			      [BGP_UPDATE] = take_updates,
			      [BGP_REFRESH] = take_refresh,
			      [BGP_NOTIFICATION] = take_notification}},
};

static bool take(struct bgp_connection *connection, struct delivery *delivery)
{
	uint8_t type = delivery->message.type;

	connection->peer->counts.messages_in++;
	connection->heard_ms = clock_ms();
	connection->is_overdue = false;
	if (states[connection->state].take[type])
		return states[connection->state].take[type](connection, delivery);
	return refuse(connection,
		      &(struct bgp_error){states[connection->state].otherwise, {&type, 1}}, NULL);
}

static size_t on_received(void *owner, const uint8_t *bytes, size_t size)
{
	struct bgp_connection *connection = owner;
	struct delivery delivery = {.rest = {bytes, size}, .end_ns = bgp_slice_end()};
	struct bgp_error error = {0};

	bgp_wake();
	while (bgp_message_read(&delivery.rest, &delivery.message, &error)) {
		if (!take(connection, &delivery))
			return size;
		if (clock_ns() > delivery.end_ns) {
			stream_resume(connection->stream);
			break;
		}
	}
	if (error.kind)
		refuse(connection, &error, NULL);
	return size - delivery.rest.left;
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
	enter(connection, BGP_OPEN_SENT);
}

static void on_drained(void *owner UNUSED)
{
	bgp_wake();
}

static void on_ended(void *owner, const char *cause)
{
	close_it(owner, BGP_ENDED_BY_TCP, cause);
}

static const struct stream_calls calls = {on_connected, on_received, on_drained, on_ended};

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
		close_it(connection, BGP_ENDED_BY_TCP, error_last()->text);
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
		refuse_as(connection, BGP_HOLD_EXPIRED, NULL);
	else
		close_it(connection, BGP_ENDED_BY_TCP,
			 *connection->peer->running.key ? "no answer, or the passwords differ"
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
		send_keepalive(connection);
	return MIN(expires_ms, connection->keepalive_ms + every_ms);
}
