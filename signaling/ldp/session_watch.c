/* When a session, or a peer, has no more right to last. */
#include "base/clock.h"
#include "signaling/ldp/connection.h"
#include "signaling/ldp/session.h"

static void dismiss(struct ldp_peer *peer)
{
	bool is_meant = peer->farewell == REASON_LDP_RECONFIGURED;

	if (peer->stream) {
		ldp_session_drop(peer, is_meant ? LDP_SHUTDOWN : LDP_HOLD_EXPIRED, peer->farewell,
				 "");
		return ldp_wake();
	}
	ldp_connection_forget(peer);
	txn_begin();
	ldp_peer_destroy(peer);
	txn_end(true);
}

void ldp_session_doubt(struct ldp_peer *peer, unsigned wait_ms)
{
	struct ldp_session *session = &peer->session;
	uint64_t ends_ms = clock_ms() + wait_ms;

	if (!ldp_peer_is_up(peer) || (session->doubt_ends_ms && session->doubt_ends_ms < ends_ms))
		return;
	session->doubt_ends_ms = ends_ms;
	session->doubted_at = stream_acknowledged(peer->stream);
	session->next_keepalive_ms = 0;
}

/* A peer that is only slow to read has shut its window, and then nothing is on its way. */
static bool has_lost_session(struct ldp_peer *peer, uint64_t now_ms)
{
	struct ldp_session *session = &peer->session;

	if (!session->doubt_ends_ms || !ldp_peer_is_up(peer))
		return false;

	bool has_answered = stream_acknowledged(peer->stream) != session->doubted_at;

	if (!has_answered && now_ms < session->doubt_ends_ms)
		return false;
	session->doubt_ends_ms = 0;
	return !has_answered && stream_awaits_acknowledgement(peer->stream);
}

void ldp_session_watch(struct ldp_peer *peer, uint64_t now_ms)
{
	bool is_late = peer->stream && now_ms >= peer->session.deadline_ms;

	if (peer->adjacencies.count == 0)
		return dismiss(peer);
	if (peer->stream && peer->session.is_broken)
		ldp_session_drop(peer, LDP_INTERNAL_ERROR, REASON_LDP_ERROR_SENT,
				 "Internal Error, for want of memory");
	else if (peer->stream && strcmp(peer->key, ldp_peer_password(peer)) != 0)
		ldp_session_drop(peer, LDP_SHUTDOWN, REASON_LDP_RECONFIGURED, "the password");
	else if (is_late && peer->state == LDP_NONEXISTENT)
		ldp_session_drop(peer, LDP_SUCCESS, REASON_LDP_CONNECTING,
				 "no answer; check routes, passwords and GTSM");
	else if (is_late)
		ldp_session_drop(peer, LDP_KEEPALIVE_EXPIRED, REASON_LDP_SILENT, "");
	else if (has_lost_session(peer, now_ms))
		ldp_session_drop(peer, LDP_SUCCESS, REASON_LDP_DISCONNECTED,
				 "the peer seems to have started again");
	ldp_connection_follow(peer);
}
