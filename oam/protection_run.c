#include <sys/timerfd.h>

#include "base/clock.h"
#include "oam/protection.h"

/* For what nothing announces: memory coming free, or another domain giving up a tunnel. */
enum { RETRY_NS = NS_PER_SECOND / 2 };

/* The event loop's own timers are too coarse for the rapid messages. */
static int timer = -1;
static uint64_t timer_due_ns = UINT64_MAX;

int protection_open_timer(void)
{
	timer = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
	return timer;
}

/* Setting it also makes it unreadable again. */
static void set_timer(uint64_t due_ns)
{
	uint64_t now_ns = clock_ns();
	uint64_t ns = due_ns == UINT64_MAX ? 0 : due_ns > now_ns ? due_ns - now_ns : 1;
	struct itimerspec once = {.it_value = {ns / NS_PER_SECOND, ns % NS_PER_SECOND}};

	timer_due_ns = due_ns;
	timerfd_settime(timer, 0, &once, NULL);
}

static uint64_t due_of(const struct protection *domain)
{
	return domain->status.reason == REASON_TUNNEL_SHARED ? domain->retry_ns
							     : psc_end_due(&domain->end);
}

/* The domain that runs on this channel, other than `but`; and which of its paths that is. */
static struct protection *domain_on(const struct channel *channel, const struct protection *but,
				    enum psc_path *path)
{
	for (const struct me *me = NULL; (me = me_next_on(channel, me));) {
		struct protection *domain = protection_find(me->leg.domain);

		*path = me->leg.path;
		if (domain && domain != but && status_is_up(&domain->status))
			return domain;
	}
	return NULL;
}

static enum reason find_obstacle(const struct protection *domain, struct me *const mes[PSC_PATHS])
{
	if (domain->config.suspended)
		return REASON_NOT_IN_SERVICE;
	if (!mes[PSC_WORKING] || !mes[PSC_PROTECTION])
		return REASON_NO_LEG;
	for (enum psc_path path = 0, its; path < PSC_PATHS; path++) {
		if (!mes[path]->tunnel || !me_channel(mes[path]))
			return REASON_LEG_UNFIT;
		if (domain_on(me_channel(mes[path]), domain, &its))
			return REASON_TUNNEL_SHARED;
	}
	return me_channel(mes[PSC_WORKING]) == me_channel(mes[PSC_PROTECTION]) ? REASON_LEG_UNFIT
									       : REASON_NONE;
}

/* With NULL for both, nothing is steered. */
static void steer(struct protection *domain, struct tunnel *working, struct tunnel *protection)
{
	if (domain->steered && domain->steered != working)
		tunnel_steer(domain->steered, NULL);
	if (working)
		tunnel_steer(working, protection);
	if (domain->steered != working)
		tunnel_keep(&domain->steered, working);
}

void protection_stop(struct protection *domain)
{
	steer(domain, NULL, NULL);
	for (enum psc_path path = 0; path < PSC_PATHS; path++)
		if (protection_me(domain, path))
			leg_set_idle(&protection_me(domain, path)->leg, false);
}

static void send_message(const struct protection *domain)
{
	const struct channel *channel = me_channel(protection_me(domain, PSC_PROTECTION));
	uint8_t bytes[PSC_SIZE];

	psc_encode(&domain->end.sent, bytes);
	channel_send(&channel->ends, CHANNEL_TTL, CHANNEL_PSC, bytes, sizeof bytes);
}

static void report_paths(const struct protection *domain, const struct psc_end *was)
{
	const struct psc_end *end = &domain->end;

	for (enum psc_path path = 0; path < PSC_PATHS; path++) {
		struct me *me = protection_me(domain, path);

		if (!me)
			continue;
		me->leg.failures += end->machine.failed[path] && !was->machine.failed[path];
		if (path == psc_end_path(was) && path != psc_end_path(end)) {
			me->leg.switchovers++;
			me->leg.switched_ms = clock_ms();
			event_raise(EVENT_SWITCHOVER, me, 0);
		}
	}
}

static void report(const struct protection *domain, const struct psc_end *was)
{
	const struct psc_end *end = &domain->end;

	report_paths(domain, was);
	if (status_is_up(&domain->status) &&
	    (end->machine.state != was->machine.state || psc_end_path(end) != psc_end_path(was)))
		event_raise(EVENT_PSC_STATE, domain, 0);
	for (enum psc_mismatch mismatch = 0; mismatch < PSC_MISMATCHES; mismatch++)
		if (end->mismatch[mismatch] != was->mismatch[mismatch])
			event_raise(EVENT_PSC_MISMATCH, domain, mismatch);
	for (enum psc_failure failure = 0; failure < PSC_FAILURES; failure++)
		if (end->failures[failure] != was->failures[failure])
			event_raise(EVENT_PSC_FAILURE, domain, failure);
}

static void announce(void *subject, uintptr_t detail UNUSED)
{
	struct protection *domain = subject;
	struct psc_end was = domain->end;

	if (domain->refresh.state == TASK_CANCELLED)
		return;
	domain->end = domain->next.end;
	if (domain->next.sends)
		send_message(domain);
	domain->retry_ns = clock_ns() + RETRY_NS;
	if (due_of(domain) < timer_due_ns)
		set_timer(due_of(domain));
	report(domain, &was);
}

/* With BFD shut down at either end, no confirmation will come. */
static bool is_unconfirmed(const struct bfd *session)
{
	return !status_is_up(&session->status) && session->config.admin == BFD_ENABLED &&
	       !(session->condition.state == BFD_DOWN &&
		 session->condition.remote_state == BFD_ADMIN_DOWN);
}

static void run(struct protection *domain, struct me *const mes[PSC_PATHS])
{
	struct psc_input input = {
		.now_ns = clock_ns(),
		.defect = {mes[PSC_WORKING]->signal_failed, mes[PSC_PROTECTION]->signal_failed},
		.unconfirmed = is_unconfirmed(me_session(mes[PSC_WORKING])),
		.message = domain->heard,
		.arrived_on = domain->heard_on,
	};

	domain->next.end = domain->end;
	domain->next.sends = psc_end_run(&domain->next.end, &domain->config.psc, &input);

	enum psc_path used = psc_end_path(&domain->next.end);

	if (used == PSC_PROTECTION)
		steer(domain, mes[PSC_WORKING]->tunnel, mes[PSC_PROTECTION]->tunnel);
	else
		steer(domain, NULL, NULL);
	for (enum psc_path path = 0; path < PSC_PATHS; path++)
		leg_set_idle(&mes[path]->leg, path != used);
}

static void rest(struct protection *domain)
{
	protection_stop(domain);
	domain->next.end = PSC_END_START;
	domain->next.sends = false;
	memcpy(domain->next.end.failures, domain->end.failures, sizeof domain->end.failures);
}

bool protection_refresh(struct task *task)
{
	struct protection *domain = OWNER_OF(task, struct protection, refresh);
	struct me *mes[PSC_PATHS];

	for (enum psc_path path = 0; path < PSC_PATHS; path++) {
		mes[path] = protection_me(domain, path);
		if (mes[path])
			watch_start(&domain->on_mes[path], &mes[path]->watchers, task);
		else
			watch_stop(&domain->on_mes[path]);
	}

	enum reason obstacle = find_obstacle(domain, mes);

	status_set(&domain->status, obstacle, EVENT_PROTECTION_STATUS, domain);
	if (obstacle == REASON_NONE)
		run(domain, mes);
	else
		rest(domain);
	if (domain->next.txn != txn_number())
		txn_at(TXN_ANNOUNCE, announce, domain, 0);
	domain->next.txn = txn_number();
	return true;
}

void protection_tick(void)
{
	uint64_t now_ns = clock_ns(), first_ns = UINT64_MAX;

	txn_begin();
	index_for_each(domain, &protections, struct protection) {
		if (due_of(domain) <= now_ns)
			task_schedule(&domain->refresh);
		else if (due_of(domain) < first_ns)
			first_ns = due_of(domain);
	}
	set_timer(first_ns);
	if (!txn_end(true))
		set_timer(now_ns + RETRY_NS);
}

static enum drop hear(const struct channel_message *arrived)
{
	enum psc_path path;
	struct protection *domain =
		arrived->channel ? domain_on(arrived->channel, NULL, &path) : NULL;
	struct psc_message message;

	if (!domain)
		return DROP_NO_LISTENER;

	enum psc_verdict verdict = psc_decode(arrived->bytes, arrived->size, &message);

	if (verdict != PSC_VALID)
		return verdict == PSC_MALFORMED ? DROP_BAD_PSC : DROP_UNKNOWN_PSC;
	domain->heard = &message;
	domain->heard_on = path;
	txn_begin();
	task_schedule(&domain->refresh);

	bool taken = txn_end(true);

	domain->heard = NULL;
	return taken ? CHANNEL_HEARD : DROP_NO_BUFFER;
}

__attribute__((constructor)) static void listen_for_psc(void)
{
	static struct channel_listener listener = {CHANNEL_PSC, hear};

	channel_listen(&listener);
}
