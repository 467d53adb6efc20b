/* LDP's round, which brings sockets and sessions into line with the model and the clock. It runs on
 * a timer and whenever something wakes it, so nothing else has a timer of its own. */
#include "base/clock.h"
#include "base/log.h"
#include "signaling/alarm.h"
#include "signaling/ldp/client.h"
#include "signaling/ldp/connection.h"
#include "signaling/ldp/forwarding.h"
#include "signaling/ldp/hello_socket.h"
#include "signaling/ldp/session.h"

enum { ROUND_MS = 100, REOPEN_MS = 1000 };

struct ldp_figures ldp_figures;

static void run_round(void);
static struct alarm rounds = {run_round};

bool ldp_is_in_use(void)
{
	return ldp_config.enabled || ldp_sources.count > 0;
}

void ldp_wake(void)
{
	alarm_wake(&rounds);
}

void ldp_wake_at_commit(void)
{
	alarm_wake_at_commit(&rounds);
}

static void close_ports(void)
{
	ldp_listener_close();
	ldp_hello_socket_close();
}

static void open_ports(uint64_t now_ms)
{
	static uint64_t failed_ms;

	if (ldp_hello_socket_is_open() || (failed_ms && now_ms < failed_ms + REOPEN_MS))
		return;
	if (ldp_listener_open() && ldp_hello_socket_open()) {
		failed_ms = 0;
		return;
	}
	if (!failed_ms)
		log_error("LDP: %s", error_last()->text);
	failed_ms = now_ms;
	close_ports();
}

/* A peer's key is set before it is greeted, and it is greeted before it is called. */
static void run_round(void)
{
	uint64_t now_ms = clock_ms();

	if (ldp_is_in_use())
		open_ports(now_ms);
	txn_begin();
	ldp_discovery_prune(now_ms);
	txn_end(true);
	index_for_each(peer, &ldp_peers, struct ldp_peer)
		ldp_session_watch(peer, now_ms);
	ldp_hellos_send(now_ms);
	ldp_connections_make(now_ms);
	txn_begin();
	ldp_targets_report();
	ldp_forwarding_feed_starved();
	txn_end(true);
	index_for_each(peer, &ldp_peers, struct ldp_peer)
		ldp_session_speak(peer, now_ms);
	if (!ldp_is_in_use() && ldp_peers.count == 0)
		close_ports();
	else
		alarm_set(&rounds, clock_ms() + ROUND_MS);
}

bool ldp_start(void)
{
	return alarm_start(&rounds);
}

void ldp_stop(void)
{
	if (!rounds.timer)
		return;
	index_for_each(peer, &ldp_peers, struct ldp_peer)
		ldp_session_abandon(peer);
	close_ports();
	alarm_stop(&rounds);
}
