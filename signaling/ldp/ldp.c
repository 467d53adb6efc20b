/* LDP's round, which brings sockets and sessions into line with the model and the clock. It runs on
 * a timer and whenever something wakes it, so nothing else has a timer of its own. */
#include <event2/event.h>

#include "base/clock.h"
#include "base/log.h"
#include "signaling/ldp/client.h"
#include "signaling/ldp/connection.h"
#include "signaling/ldp/hello_socket.h"
#include "signaling/ldp/session.h"
#include "signaling/signaling.h"

enum { ROUND_MS = 100, REOPEN_MS = 1000 };

struct ldp_figures ldp_figures;

static void *timer; /* libevent's, whose name for it the model's events have too */
static bool is_awake;

bool ldp_is_in_use(void)
{
	return ldp_config.enabled || ldp_sources.count > 0;
}

/* A timer, unlike an active event, lets the rest of the loop have its turn first. */
static void sleep_for(unsigned ms)
{
	event_add(timer, &(struct timeval){.tv_usec = ms * 1000L});
}

void ldp_wake(void)
{
	if (timer && !is_awake)
		sleep_for(0);
	is_awake = true;
}

static void wake(void *subject UNUSED, uintptr_t detail UNUSED)
{
	ldp_wake();
}

void ldp_wake_at_commit(void)
{
	txn_at(TXN_ANNOUNCE, wake, NULL, 0);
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
static void run_round(evutil_socket_t none UNUSED, short what UNUSED, void *context UNUSED)
{
	uint64_t now_ms = clock_ms();

	is_awake = false;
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
	txn_end(true);
	index_for_each(peer, &ldp_peers, struct ldp_peer)
		ldp_session_speak(peer, now_ms);
	if (!ldp_is_in_use() && ldp_peers.count == 0)
		close_ports();
	else if (!is_awake)
		sleep_for(ROUND_MS);
}

bool ldp_start(void)
{
	timer = evtimer_new(signaling_loop, run_round, NULL);
	if (!timer)
		return fail(ERROR_LIMIT, NULL, "out of memory");
	sleep_for(0);
	return true;
}

void ldp_stop(void)
{
	if (!timer)
		return;
	index_for_each(peer, &ldp_peers, struct ldp_peer)
		ldp_session_abandon(peer);
	close_ports();
	event_free(timer);
	timer = NULL;
}
