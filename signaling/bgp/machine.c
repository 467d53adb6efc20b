#include "signaling/bgp/machine.h"

#include <stdio.h>
#include <sys/param.h>

#include "base/clock.h"
#include "signaling/bgp/advertise.h"
#include "signaling/bgp/open.h"
#include "signaling/bgp/receive.h"
#include "signaling/bgp/restart.h"
#include "signaling/bgp/session.h"
#include "signaling/bgp/speaker.h"

/* What a handler is given. It returns false if it has closed the connection. */
struct delivery {
	struct bgp_message message;
	struct reader whole, rest; /* from its start on, and from its end */
	uint64_t end_ns;
};

static bool next_message(struct bgp_connection *connection, struct delivery *delivery,
			 struct bgp_error *error)
{
	delivery->whole = delivery->rest;
	if (!bgp_message_read(&delivery->rest, &delivery->message, error))
		return false;
	connection->peer->counts.messages_in += !connection->routes_done;
	connection->heard_ms = clock_ms();
	connection->is_overdue = false;
	return true;
}

static bool refuse_as(struct bgp_connection *connection, enum bgp_error_kind kind,
		      const char *detail)
{
	return bgp_connection_refuse(connection, &(struct bgp_error){kind}, detail);
}

/* RFC 5492 section 3. */
static bool refuse_families(struct bgp_connection *connection)
{
	uint8_t bytes[UINT8_MAX];
	struct writer lacking = WRITER_INTO(bytes);

	bgp_families_write(&lacking, connection->offered.families);
	return bgp_connection_refuse(connection,
				     &(struct bgp_error){BGP_BAD_CAPABILITY, {bytes, lacking.size}},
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
		bgp_connection_close(other, BGP_ENDED_BY_TCP, "the peer has restarted");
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
		return bgp_connection_refuse(connection, &error, NULL);
	if (!check_open(connection, &open) || !survives_collision(connection, &open))
		return false;
	peer->open = open;
	peer->families = open.families & connection->offered.families;
	peer->hold_time = MIN(open.hold_time, connection->offered.hold_time);
	connection->hold_ms = 1000 * peer->hold_time;
	bgp_connection_send_keepalive(connection);
	bgp_connection_enter(connection, BGP_OPEN_CONFIRM);
	return true;
}

static bool take_confirmation(struct bgp_connection *connection, struct delivery *delivery UNUSED)
{
	struct bgp_connection *other = bgp_session_other(connection);

	if (other)
		bgp_connection_cease(other, BGP_COLLISION);
	bgp_connection_enter(connection, BGP_ESTABLISHED);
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
	return bgp_connection_close_for(connection, error.kind, reason);
}

static bool take_refresh(struct bgp_connection *connection, struct delivery *delivery)
{
	enum bgp_family_id family = bgp_refresh_read(delivery->message.body);

	if (families_have(connection->peer->families, family))
		bgp_advertise_again(connection->peer, family);
	return true;
}

static bool starts_with_update(struct reader bytes)
{
	struct bgp_message message;

	return bgp_message_read(&bytes, &message, &(struct bgp_error){0}) &&
	       message.type == BGP_UPDATE;
}

/* Those that follow it share its transaction, until the slice is over. */
static bool take_updates(struct bgp_connection *connection, struct delivery *delivery)
{
	struct bgp_peer *peer = connection->peer;
	struct bgp_error error = {0};
	struct bgp_update update;

	txn_begin();
	while (bgp_update_read(delivery->message.body, peer->open.four_octet_as, &update, &error)) {
		bgp_receive(peer, &update, &connection->routes_done, delivery->end_ns);
		if (clock_ns() > delivery->end_ns || !starts_with_update(delivery->rest))
			break;
		next_message(connection, delivery, &error);
	}
	if (connection->routes_done)
		delivery->rest = delivery->whole;
	if (!txn_end(true))
		return refuse_as(connection, BGP_OUT_OF_RESOURCES, error_last()->text);
	return !error.kind || bgp_connection_refuse(connection, &error, NULL);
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

	if (states[connection->state].take[type])
		return states[connection->state].take[type](connection, delivery);
	return bgp_connection_refuse(
		connection, &(struct bgp_error){states[connection->state].otherwise, {&type, 1}},
		NULL);
}

size_t bgp_machine_take(void *owner, const uint8_t *bytes, size_t size)
{
	struct bgp_connection *connection = owner;
	struct delivery delivery = {.rest = {bytes, size}, .end_ns = bgp_slice_end()};
	struct bgp_error error = {0};

	bgp_wake();
	while (next_message(connection, &delivery, &error)) {
		if (!take(connection, &delivery))
			return size;
		if (clock_ns() > delivery.end_ns) {
			stream_resume(connection->stream);
			break;
		}
	}
	if (error.kind)
		bgp_connection_refuse(connection, &error, NULL);
	return size - delivery.rest.left;
}
