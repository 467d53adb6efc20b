/* BFD's machine on a simulated clock and wire, and the workers' timers. */
#include "dataplane/oam/agenda.h"
#include "dataplane/oam/earshot.h"
#include "oam/bfd_machine.h"
#include "tests/unit/unit.h"

enum { MS = 1000, SECOND = 1000 * MS, FASTEST = BFD_INTERVAL_MIN_US };

struct end {
	struct bfd_orders orders;
	struct bfd_machine machine;
	bool cut; /* what it sends is lost */
	struct bfd_packet last;
	unsigned sent, verifications, polls;
	uint64_t sent_at, shortest_gap, longest_gap, down_at;
};

static struct end a, b;
static uint64_t now;

static void note(struct end *end, const struct bfd_packet *packet)
{
	uint64_t gap = now - end->sent_at;

	assert_false((packet->flags & BFD_POLL) && (packet->flags & BFD_FINAL));
	end->verifications += packet->verifies;
	if (packet->verifies || (packet->flags & BFD_FINAL))
		return;
	end->polls += !!(packet->flags & BFD_POLL);
	end->shortest_gap = end->sent++ && end->shortest_gap < gap ? end->shortest_gap : gap;
	end->longest_gap = end->longest_gap > gap ? end->longest_gap : gap;
	end->sent_at = now;
	end->last = *packet;
}

static bool turn(struct end *end, struct end *other)
{
	struct bfd_packet packet;
	bool spoke = false;

	bfd_machine_update(&end->machine, &end->orders, now, now);
	if (end->machine.condition.state == BFD_UP)
		end->down_at = 0;
	else
		end->down_at = end->down_at ?: now;
	for (; bfd_machine_speak(&end->machine, &end->orders, now, &packet); spoke = true) {
		note(end, &packet);
		if (end->cut)
			continue;
		bfd_machine_hear(&other->machine, &packet, now);
		bfd_machine_update(&other->machine, &other->orders, now, now);
	}
	return spoke;
}

/* The machines run only when they ask to, so a timer that they forget to name is missed. */
static void pass(uint64_t duration)
{
	for (uint64_t until = now + duration;;) {
		while (turn(&a, &b) + turn(&b, &a))
			;

		uint64_t due_a = bfd_machine_due(&a.machine, &a.orders);
		uint64_t due_b = bfd_machine_due(&b.machine, &b.orders);
		uint64_t due = due_a < due_b ? due_a : due_b;

		assert_true(due > now);
		now = due < until ? due : until;
		if (due > until)
			return;
	}
}

static void measure(uint64_t duration)
{
	a.sent = a.verifications = a.polls = b.sent = 0;
	a.longest_gap = 0;
	pass(duration);
}

static void start(uint32_t interval, uint32_t multiplier, bool verifies)
{
	struct bfd_orders orders = {
		1, {interval, interval, multiplier}, BFD_ENABLED, .verifies = verifies};

	now = 1;
	a = b = (struct end){orders};
	b.orders.discriminator = 2;
	bfd_machine_start(&a.machine, &a.orders, now);
	bfd_machine_start(&b.machine, &b.orders, now);
}

static void assert_end(const struct end *end, enum bfd_state state, unsigned defects, bool failed)
{
	assert_int_equal(end->machine.condition.state, state);
	assert_int_equal(end->machine.condition.defects, defects);
	assert_int_equal(end->machine.condition.failed, failed);
}

static void assert_up(unsigned times)
{
	assert_end(&a, BFD_UP, 0, false);
	assert_end(&b, BFD_UP, 0, false);
	assert_int_equal(a.machine.condition.ups, times);
	assert_int_equal(b.machine.condition.ups, times);
}

static void come_up(uint32_t interval, uint32_t multiplier, bool verifies)
{
	start(interval, multiplier, verifies);
	pass(3 * SECOND);
	assert_up(1);
}

/* RFC 5880 section 6.8.7, RFC 6428 section 3.3. */
static void test_jitter_and_verification(void **state UNUSED)
{
	come_up(FASTEST, 3, true);
	measure(10 * SECOND);
	assert_in_range(a.shortest_gap, FASTEST * 75 / 100, FASTEST * 76 / 100);
	assert_in_range(a.longest_gap, FASTEST * 99 / 100, FASTEST);
	assert_int_equal(a.verifications, 10);
	assert_int_equal(a.polls, 0);

	come_up(100 * MS, 1, false);
	measure(100 * SECOND);
	assert_in_range(a.shortest_gap, 75 * MS, 76 * MS);
	assert_in_range(a.longest_gap, 89 * MS, 90 * MS);
	assert_int_equal(a.verifications, 0);
}

static void test_a_cut_in_one_direction(void **state UNUSED)
{
	for (int verifies = 0; verifies < 2; verifies++) {
		come_up(FASTEST, 3, verifies);
		a.cut = true;

		uint64_t last_heard = b.machine.heard_at;

		pass(10 * SECOND);
		assert_int_equal(b.down_at, last_heard + 3ULL * FASTEST);
		assert_int_equal(a.down_at, b.down_at);
		assert_end(&b, BFD_DOWN, BFD_LOSS, true);
		assert_end(&a, BFD_INIT, BFD_REMOTE_DEFECT, true);
		assert_int_equal(b.last.diagnostic, BFD_TIME_EXPIRED);
		assert_int_equal(b.last.your_discriminator, verifies ? 1 : 0);
		measure(10 * SECOND);
		assert_true(a.shortest_gap >= 750 * MS);
		a.cut = false;
		pass(SECOND);
		assert_up(2);
	}
}

static void test_silence_counts_only_as_far_as_it_was_heard(void **state UNUSED)
{
	come_up(FASTEST, 3, false);

	uint64_t deadline = bfd_machine_deadline(&a.machine);

	bfd_machine_update(&a.machine, &a.orders, now + SECOND, deadline - 1);
	assert_end(&a, BFD_UP, 0, false);
	bfd_machine_update(&a.machine, &a.orders, now + SECOND, deadline);
	assert_end(&a, BFD_DOWN, BFD_LOSS, true);
}

/* A multiplier of 1 leaves no room for a change that takes effect too early. */
static void test_timers_may_change_at_any_time(void **state UNUSED)
{
	static const uint32_t intervals[] = {FASTEST, 10 * MS, 300 * MS, 2 * SECOND};

	come_up(10 * MS, 1, false);
	for (unsigned round = 0; round < 2000; round++) {
		struct bfd_timers *timers = below(2) ? &a.orders.timers : &b.orders.timers;

		*(below(2) ? &timers->tx_us : &timers->rx_us) = intervals[below(4)];
		pass(below(2) ? below(SECOND) : below(MS));
		assert_up(1);
	}
	a.orders.timers = b.orders.timers = (struct bfd_timers){FASTEST, 5 * MS, 1};
	pass(10 * SECOND);
	assert_int_equal(bfd_machine_interval(&a.machine), 5 * MS);
	assert_int_equal(bfd_machine_detection_time(&b.machine), 5 * MS);
}

/* RFC 6428 sections 3.7.3 and 3.7.4.2. */
static void test_a_misconnection_lasts_three_and_a_half_seconds(void **state UNUSED)
{
	come_up(10 * MS, 3, true);
	for (unsigned i = 0; i < 2; i++) {
		bfd_machine_hear_stranger(&a.machine, now);
		pass(3500 * MS - 1);
		assert_end(&a, BFD_DOWN, BFD_MISCONNECTION, true);
		assert_end(&b, BFD_INIT, BFD_REMOTE_DEFECT, true);
		assert_int_equal(a.last.diagnostic, BFD_MISCONNECTIVITY);
	}
	pass(1);
	assert_int_equal(a.machine.condition.defects, 0);
	pass(SECOND);
	assert_up(2);
}

static void test_a_new_session_has_three_seconds(void **state UNUSED)
{
	start(FASTEST, 3, false);
	a.cut = true;
	pass(3 * SECOND - 1);
	assert_end(&a, BFD_INIT, 0, false);
	assert_end(&b, BFD_DOWN, 0, false);
	pass(1);
	assert_end(&a, BFD_INIT, BFD_REMOTE_DEFECT, true);
	assert_end(&b, BFD_DOWN, BFD_LOSS, true);
}

static void test_a_disabled_session_falls_silent_and_fails_nobody(void **state UNUSED)
{
	come_up(FASTEST, 3, true);
	a.orders.admin = BFD_DISABLED;
	measure(60 * SECOND);
	assert_int_equal(a.sent + a.verifications, 3);
	assert_end(&a, BFD_ADMIN_DOWN, 0, false);
	assert_end(&b, BFD_DOWN, 0, false);
	a.orders.admin = BFD_ENABLED;
	pass(SECOND);
	assert_up(2);
}

/* RFC 5880 section 6.8.7. */
static void test_a_peer_may_ask_for_silence(void **state UNUSED)
{
	for (int on_demand = 0; on_demand < 2; on_demand++) {
		come_up(FASTEST, 3, false);

		struct bfd_packet packet = b.last;

		packet.timers = (struct bfd_timers){60 * SECOND, on_demand ? FASTEST : 0, 3};
		packet.flags = on_demand ? BFD_DEMAND : 0;
		b.cut = a.cut = true;
		bfd_machine_hear(&a.machine, &packet, now);
		measure(10 * SECOND);
		assert_int_equal(a.sent, 0);
		assert_end(&a, BFD_UP, 0, false);
	}
}

/* RFC 5880 section 6.6. */
static void test_a_peer_in_demand_mode_is_polled_for_any_change(void **state UNUSED)
{
	for (int of_multiplier = 0; of_multiplier < 2; of_multiplier++) {
		come_up(FASTEST, 3, false);

		struct bfd_packet packet = b.last;

		packet.timers.tx_us = 60 * SECOND;
		packet.flags = BFD_DEMAND;
		b.cut = a.cut = true;
		bfd_machine_hear(&a.machine, &packet, now);
		if (of_multiplier)
			a.orders.timers.multiplier = 5;
		else
			a.orders.independent = true;
		measure(SECOND);
		assert_true(a.polls > 0);
		assert_int_equal(a.last.timers.multiplier, a.orders.timers.multiplier);
		assert_int_equal(!!(a.last.flags & BFD_INDEPENDENT), a.orders.independent);

		packet.flags |= BFD_FINAL;
		bfd_machine_hear(&a.machine, &packet, now);
		measure(SECOND);
		assert_int_equal(a.sent, 0);
	}
}

static void test_the_agenda_gives_the_earliest(void **state UNUSED)
{
	enum { COUNT = 100 };
	struct appointment all[COUNT] = {0}, *heap[COUNT + 1];
	struct agenda agenda = {.heap = heap};

	for (unsigned round = 0; round < 100000; round++) {
		uint64_t earliest = AGENDA_NEVER;

		agenda_set(&agenda, below(3) || !agenda.count ? &all[below(COUNT)] : heap[1],
			   below(3) ? below(1000) : AGENDA_NEVER);
		for (unsigned i = 0; i < COUNT; i++)
			if (all[i].place && all[i].due < earliest)
				earliest = all[i].due;
		assert_int_equal(agenda_next_due(&agenda), earliest);
	}
}

static void step(struct earshot *all, unsigned worker, bool busy, unsigned rounds)
{
	while (rounds-- > 0)
		earshot_step(&all[worker], all, 2, busy, now);
}

static void test_a_loss_waits_for_every_workers_queues(void **state UNUSED)
{
	struct earshot all[2] = {0};

	earshot_ask(all, 2, now = 5);
	for (unsigned round = 0; round < 2; round++) {
		step(all, 1, true, 100);
		step(all, 0, false, 100);
		assert_int_equal(all[0].heard_until, 0);
		step(all, 1, round, 200); /* the second time it never runs dry */
		step(all, 0, false, 1);
	}
	assert_int_equal(all[0].heard_until, 5);

	earshot_ask(all, 2, now = 9);
	now += SECOND;
	step(all, 0, false, 4);
	assert_int_equal(all[0].heard_until, 9);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_jitter_and_verification),
		cmocka_unit_test(test_a_cut_in_one_direction),
		cmocka_unit_test(test_silence_counts_only_as_far_as_it_was_heard),
		cmocka_unit_test(test_timers_may_change_at_any_time),
		cmocka_unit_test(test_a_misconnection_lasts_three_and_a_half_seconds),
		cmocka_unit_test(test_a_new_session_has_three_seconds),
		cmocka_unit_test(test_a_disabled_session_falls_silent_and_fails_nobody),
		cmocka_unit_test(test_a_peer_may_ask_for_silence),
		cmocka_unit_test(test_a_peer_in_demand_mode_is_polled_for_any_change),
		cmocka_unit_test(test_the_agenda_gives_the_earliest),
		cmocka_unit_test(test_a_loss_waits_for_every_workers_queues),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
