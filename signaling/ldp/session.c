#include "signaling/ldp/session.h"

#include "base/clock.h"
#include "signaling/ldp/addresses.h"
#include "signaling/ldp/client.h"
#include "signaling/ldp/connection.h"
#include "signaling/ldp/labels.h"

enum { SET_UP_MS = 15000, KIND_BITS = 8 };

static void raise_event(void *peer, uintptr_t packed)
{
	event_raise(packed & ((1 << KIND_BITS) - 1), peer, packed >> KIND_BITS);
}

void ldp_peer_raise(struct ldp_peer *peer, enum event_kind kind, uint64_t detail)
{
	txn_at(TXN_ANNOUNCE, raise_event, peer, detail << KIND_BITS | kind);
}

void ldp_session_enter(struct ldp_peer *peer, enum ldp_state state)
{
	TXN_SET(peer->state, state);
	TXN_SET(peer->state_changed_ms, clock_ms());
	TXN_SET(ldp_figures.peers_changed_ms, clock_ms());
	ldp_wake_at_commit();
}

void ldp_send_init(struct ldp_peer *peer)
{
	struct writer message = ldp_begin(peer, LDP_INIT);

	ldp_init_write(&message, &(struct ldp_init){.keepalive_time = peer->session.keepalive_time,
						    .max_pdu = LDP_PDU_MAX,
						    .capabilities = LDP_CAN_ALL,
						    .receiver = peer->id});
	ldp_send(peer, &message);
}

void ldp_send_keepalive(struct ldp_peer *peer)
{
	struct writer message = ldp_begin(peer, LDP_KEEPALIVE);

	ldp_send(peer, &message);
	peer->session.next_keepalive_ms = clock_ms() + peer->session.keepalive_time * 1000ULL / 3;
}

static void send_notice(struct ldp_peer *peer, enum ldp_status code,
			const struct ldp_message *about)
{
	struct writer message = ldp_begin(peer, LDP_NOTIFICATION);

	ldp_notice_write(&message, code, about, false);
	ldp_send(peer, &message);
}

static void hang_up(void *peer, uintptr_t was_refused)
{
	ldp_outbox_flush(peer);
	ldp_connection_close(peer, was_refused);
}

static void end(struct ldp_peer *peer, enum reason reason, const char *detail, bool by_notification)
{
	bool was_up = ldp_peer_is_up(peer);
	bool was_refused = by_notification && !was_up && peer->state != LDP_NONEXISTENT;

	if (peer->state != LDP_NONEXISTENT)
		ldp_session_enter(peer, LDP_NONEXISTENT);
	TXN_SET(peer->detail, text_of("%s", detail));
	status_set(&peer->status, reason, EVENT_LDP_SESSION, peer);
	txn_at(TXN_ANNOUNCE, hang_up, peer, was_refused);
	if (was_refused) {
		TXN_SET(peer->failed_inits, peer->failed_inits + 1);
		TXN_SET(ldp_figures.failed_inits, ldp_figures.failed_inits + 1);
		ldp_peer_raise(peer, EVENT_LDP_INIT_FAILED, 0);
	}
	if (was_up)
		ldp_client.down(peer);
	ldp_addresses_forget(peer);
	ldp_labels_forget(peer);
}

/* Without the peer's Init there can be no session (RFC 5036 section 2.5.4), nor without a
 * capability that it insists on (RFC 5561 section 6), though these notifications do not say so. */
static bool ends_session(enum ldp_status code, const struct ldp_message *about)
{
	return ldp_status_is_fatal(code) || code == LDP_UNSUPPORTED_CAPABILITY ||
	       (about && about->type == LDP_INIT);
}

void ldp_session_complain(struct ldp_peer *peer, enum ldp_status code,
			  const struct ldp_message *about)
{
	send_notice(peer, code, about);
	if (ends_session(code, about))
		end(peer, REASON_LDP_ERROR_SENT, ldp_status_text(code).s, true);
	else
		ldp_peer_raise(peer, EVENT_LDP_NOTICE, code | LDP_NOTICE_SENT);
}

void ldp_session_obey(struct ldp_peer *peer, uint32_t code)
{
	/* RFC 5036 section 3.5.1.1: during set-up a Shutdown is answered with one. */
	if (code == LDP_SHUTDOWN && !ldp_peer_is_up(peer))
		send_notice(peer, LDP_SHUTDOWN, NULL);
	if (code == LDP_SHUTDOWN)
		end(peer, REASON_PEER_DOWN, "", true);
	else
		end(peer, REASON_LDP_ERROR_RECEIVED, ldp_status_text(code).s, true);
}

/* Even an end may need memory, for the routes that lose their labels. Then it is tried again. */
void ldp_session_drop(struct ldp_peer *peer, enum ldp_status code, enum reason reason,
		      const char *detail)
{
	txn_begin();
	if (code != LDP_SUCCESS)
		send_notice(peer, code, NULL);
	end(peer, reason, detail, false);
	peer->session.is_broken = !txn_end(true);
}

void ldp_session_start(struct ldp_peer *peer)
{
	uint64_t now_ms = clock_ms();

	peer->session = (struct ldp_session){
		.created_ms = now_ms,
		.deadline_ms = now_ms + SET_UP_MS,
		.keepalive_time = ldp_config.keepalive_time,
		.max_pdu = LDP_PDU_MAX,
		.has_gtsm = peer->session.has_gtsm,
	};
	txn_begin();
	ldp_session_enter(peer, LDP_INITIALIZED);
	if (peer->is_active) {
		ldp_send_init(peer);
		ldp_session_enter(peer, LDP_OPENSENT);
	}
	TXN_SET(peer->detail, (struct text){""});
	status_set(&peer->status, REASON_LDP_INITIALIZING, EVENT_LDP_SESSION, peer);
	peer->session.is_broken = !txn_end(true);
}

/* Prefixes come first, since pseudowires need their LSPs. */
static bool speak(struct ldp_peer *peer, uint64_t now_ms)
{
	if (now_ms >= peer->session.next_keepalive_ms)
		ldp_send_keepalive(peer);
	return ldp_labels_speak(peer) && ldp_client.speak(peer);
}

void ldp_session_speak(struct ldp_peer *peer, uint64_t now_ms)
{
	ldp_outbox_flush(peer);
	if (!ldp_peer_is_up(peer) || peer->session.is_broken)
		return;
	txn_begin();
	peer->session.is_broken |= !txn_end(speak(peer, now_ms));
	ldp_outbox_flush(peer);
}

void ldp_session_abandon(struct ldp_peer *peer)
{
	txn_begin();
	send_notice(peer, LDP_SHUTDOWN, NULL);
	txn_end(true);
	hang_up(peer, false);
}
