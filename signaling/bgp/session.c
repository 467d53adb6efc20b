#include "signaling/bgp/session.h"

#include <stdio.h>
#include <sys/param.h>

#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/bgp/advertise.h"
#include "signaling/bgp/listeners.h"
#include "signaling/bgp/refusal.h"
#include "signaling/bgp/restart.h"
#include "signaling/bgp/speaker.h"

/* The pause after a failure doubles from the first, until a session has lasted. */
enum { FIRST_PAUSE_MS = 1000, DOUBLINGS_MAX = 16, LASTED_MS = 60 * 1000 };

#define connections_for_each(each, peer)                                                           \
	for (struct bgp_connection **place = (peer)->connections, *each;                           \
	     place < (peer)->connections + ARRAY_SIZE((peer)->connections); place++)               \
		if (((each) = *place))

struct bgp_connection *bgp_session_other(const struct bgp_connection *connection)
{
	struct bgp_connection *const *both = connection->peer->connections;

	return both[both[0] == connection];
}

static struct bgp_connection *foremost(const struct bgp_peer *peer)
{
	struct bgp_connection *a = peer->connections[0], *b = peer->connections[1];

	return !a || (b && b->state > a->state) ? b : a;
}

static void set_reason(struct bgp_peer *peer, const char *reason)
{
	snprintf(peer->reason, sizeof peer->reason, "%s", reason);
}

static void begin_session(struct bgp_peer *peer)
{
	peer->ups++;
	peer->bfd_failed = false;
	families_for_each(family) {
		struct bgp_exchange *exchange = &peer->exchanges[family];

		*exchange =
			(struct bgp_exchange){exchange->received, .kept_from = exchange->kept_from};
	}
	bgp_restart_resume(peer);
	bgp_advertise_begin(peer);
}

static void set_state(struct bgp_peer *peer, enum bgp_state state)
{
	enum bgp_state before = peer->state;

	if (state == before)
		return;
	peer->state = state;
	if (state == BGP_ESTABLISHED || before == BGP_ESTABLISHED)
		peer->changed_ms = clock_ms();
	if (state == BGP_ESTABLISHED)
		begin_session(peer);
	event_raise(EVENT_BGP_STATE, peer, before);
	bgp_wake();
}

static void set_keepalive(struct bgp_peer *peer)
{
	uint32_t third = peer->hold_time / 3;

	peer->keepalive = MIN(peer->config.keepalive ?: third, third);
}

void bgp_session_update(struct bgp_peer *peer)
{
	const struct bgp_connection *connection = foremost(peer);
	enum bgp_state state = connection ? connection->state : BGP_IDLE;

	peer->ends =
		state >= BGP_OPEN_SENT ? *stream_ends(connection->stream) : (struct stream_ends){0};
	if (state < BGP_OPEN_CONFIRM)
		peer->families = peer->hold_time = 0;
	set_keepalive(peer);
	set_state(peer, state);
}

/* RFC 4271 section 10: with jitter, so that two ends do not keep colliding. */
static void pause_before_retry(struct bgp_peer *peer)
{
	uint64_t pause_ms = MIN((uint64_t)FIRST_PAUSE_MS << peer->failures,
				1000ULL * peer->config.connect_retry);

	peer->failures += peer->failures < DOUBLINGS_MAX;
	peer->retry_ms = clock_ms() + pause_ms - random_seed() % (pause_ms / 4);
}

static void note_failure(struct bgp_peer *peer, enum bgp_ending ending, const char *reason)
{
	if (ending == BGP_ENDED_BY_NOTIFICATION && strcmp(reason, peer->reason) != 0)
		bgp_peer_notice(peer, "no session: %s", reason);
	set_reason(peer, reason);
}

static void end_session(struct bgp_peer *peer, enum bgp_ending ending, const char *reason)
{
	bool restarts = ending == BGP_ENDED_BY_TCP && bgp_restart_is_expected(peer);

	if (clock_ms() - peer->changed_ms > LASTED_MS || peer->ups == 1)
		peer->failures = 0;
	set_reason(peer, reason);
	bgp_session_update(peer);
	bgp_advertise_end(peer);
	if (restarts)
		bgp_restart_begin(peer);
	else
		bgp_restart_give_up(peer);
}

void bgp_session_lose(struct bgp_connection *connection, enum bgp_ending ending, const char *reason)
{
	struct bgp_peer *peer = connection->peer;
	bool is_last = !bgp_session_other(connection);

	peer->connections[peer->connections[0] != connection] = NULL;
	if (connection->state == BGP_ESTABLISHED)
		end_session(peer, ending, reason);
	else if (ending == BGP_ENDED_BY_NOTIFICATION || (ending == BGP_ENDED_BY_TCP && is_last))
		note_failure(peer, ending, reason);
	if (is_last)
		pause_before_retry(peer);
	/* An attempt that nobody answered leaves it waiting, as it was. */
	if (is_last && connection->state == BGP_CONNECT)
		set_state(peer, BGP_ACTIVE);
	else
		bgp_session_update(peer);
}

void bgp_session_cease(struct bgp_peer *peer, enum bgp_error_kind kind)
{
	connections_for_each(connection, peer)
		bgp_connection_cease(connection, kind);
	set_state(peer, BGP_IDLE);
	bgp_restart_give_up(peer);
}

bool bgp_session_refresh(struct bgp_peer *peer)
{
	if (peer->state != BGP_ESTABLISHED || !peer->open.route_refresh)
		return fail(ERROR_CONFLICT, NULL, "%s has no session with route refresh",
			    address_text(&peer->address).s);
	families_for_each(family) {
		peer->exchanges[family].wants_refresh = true;
		bgp_advertise_again(peer, family);
	}
	return true;
}

static bool runs_as_configured(const struct bgp_peer *peer)
{
	const struct bgp_peer_config *a = &peer->running, *b = &peer->config;

	return peer->running_as == bgp_config.as &&
	       peer->running_identifier == get32(router_id.bytes) && a->enabled == b->enabled &&
	       address_order(&a->local, &b->local) == 0 && strcmp(a->key, b->key) == 0 &&
	       a->families == b->families && a->hold_time == b->hold_time &&
	       a->graceful_restart == b->graceful_restart;
}

static void follow_settings(struct bgp_peer *peer)
{
	set_keepalive(peer);
	if (runs_as_configured(peer))
		return;
	bgp_session_cease(peer, peer->config.enabled ? BGP_RECONFIGURED : BGP_SHUTDOWN);
	set_reason(peer, !peer->config.enabled  ? reason_text(REASON_ADMIN_DOWN)
			 : peer->config.passive ? "the peer has not connected"
						: "no answer yet");
	peer->running = peer->config;
	peer->running_as = bgp_config.as;
	peer->running_identifier = get32(router_id.bytes);
	peer->retry_ms = peer->failures = 0;
	bgp_listeners_set_key(&peer->address, peer->running.key);
}

void bgp_session_accept(struct bgp_peer *peer, struct stream *stream)
{
	follow_settings(peer);
	if (!peer->running.enabled ||
	    (*peer->running.key && !stream_sign(stream, peer->running.key)))
		return stream_close(stream);
	/* The peer has given up any that it began before. */
	connections_for_each(connection, peer)
		if (!connection->is_ours && connection->state != BGP_ESTABLISHED)
			bgp_connection_cease(connection, BGP_COLLISION);
	bgp_connection_accept(peer, stream);
}

static uint64_t tend_unconnected(struct bgp_peer *peer)
{
	if (!peer->running.enabled)
		return BGP_NEVER;
	if (peer->config.passive || clock_ms() < peer->retry_ms) {
		set_state(peer, BGP_ACTIVE);
		return peer->config.passive ? BGP_NEVER : peer->retry_ms;
	}
	bgp_connection_make(peer);
	return 0;
}

uint64_t bgp_session_tend(struct bgp_peer *peer, uint64_t end_ns)
{
	follow_settings(peer);
	if (peer->bfd_failed && peer->state == BGP_ESTABLISHED)
		bgp_session_cease(peer, BGP_BFD_DOWN);

	uint64_t due_ms = bgp_restart_tend(peer);

	connections_for_each(connection, peer)
		due_ms = bgp_sooner(due_ms, bgp_connection_tend(connection));
	if (!foremost(peer))
		return bgp_sooner(due_ms, tend_unconnected(peer));
	if (peer->state != BGP_ESTABLISHED)
		return due_ms;
	bgp_ask_for_routes(foremost(peer));
	return bgp_sooner(due_ms, bgp_advertise(foremost(peer), end_ns));
}
