/* A pseudowire's history, with the clock in the test's hands. */
#include <setjmp.h>
#include <stdarg.h>

#include "fdb/pw.h"
#include "fdb/pw_history.h"

/* Last, because it has a fail() of its own. */
#include <cmocka.h>

#define QUARTER_MS (15 * 60 * 1000ULL)
#define DAY_MS (96 * QUARTER_MS)

static struct counter_bank *bank;
static struct pw *pw;

static int create(void **state UNUSED)
{
	struct pw_config config = pw_defaults();

	bank = bank ?: counter_bank_create();
	txn_begin();
	pw = pw_create(1, 1, &config, ORIGIN(OWNER_FILE));
	if (!txn_end(pw))
		return -1;
	pw_histories_tick(0);
	return 0;
}

static int destroy(void **state UNUSED)
{
	txn_begin();
	pw_destroy(pw);
	return txn_end(true) ? 0 : -1;
}

static void receive(unsigned frames)
{
	while (frames--)
		counter_add(bank, pw->iface->counters + IFACE_IN, 100);
}

static void an_interval_ends_on_the_quarter(void **state UNUSED)
{
	receive(3);
	counter_add(bank, pw->iface->counters + IFACE_OUT, 70);
	pw_histories_tick(QUARTER_MS - 1);
	assert_int_equal(pw_history_depth(pw, PERIOD_QUARTER), 0);
	pw_histories_tick(QUARTER_MS);
	receive(2);
	assert_int_equal(pw_history_depth(pw, PERIOD_QUARTER), 1);

	struct pw_interval past = pw_history_read(pw, PERIOD_QUARTER, 1, QUARTER_MS + 5000);
	struct pw_interval running = pw_history_read(pw, PERIOD_QUARTER, 0, QUARTER_MS + 5000);

	assert_int_equal(past.in.packets, 3);
	assert_int_equal(past.in.octets, 300);
	assert_int_equal(past.out.packets, 1);
	assert_int_equal(past.out.octets, 70);
	assert_int_equal(running.in.packets, 2);
	assert_int_equal(running.out.packets, 0);
	assert_int_equal(running.ms, 5000);
	assert_int_equal(pw_history_read(pw, PERIOD_DAY, 0, QUARTER_MS + 5000).in.packets, 5);
}

static void the_last_96_quarters_are_kept(void **state UNUSED)
{
	for (unsigned quarter = 1; quarter <= 250; quarter++) {
		receive(quarter);
		pw_histories_tick(quarter * QUARTER_MS);
	}
	assert_int_equal(pw_history_depth(pw, PERIOD_QUARTER), 96);
	for (unsigned back = 1; back <= 96; back++) {
		struct pw_interval past = pw_history_read(pw, PERIOD_QUARTER, back, 0);

		assert_int_equal(past.in.packets, 251 - back);
		assert_int_equal(past.ms, QUARTER_MS);
		assert_true(past.valid);
	}
}

static void the_last_30_days_are_kept(void **state UNUSED)
{
	for (unsigned quarter = 0; quarter < 40 * 96; quarter++) {
		receive(quarter / 96 + 1);
		pw_histories_tick((quarter + 1) * QUARTER_MS);
	}
	assert_int_equal(pw_history_depth(pw, PERIOD_DAY), 30);
	for (unsigned back = 1; back <= 30; back++) {
		struct pw_interval past = pw_history_read(pw, PERIOD_DAY, back, 0);

		assert_int_equal(past.in.packets, 96 * (41 - back));
		assert_int_equal(past.ms, DAY_MS);
		assert_true(past.valid);
	}
}

static void a_stall_loses_no_traffic_but_spoils_its_intervals(void **state UNUSED)
{
	pw_histories_tick(QUARTER_MS);
	receive(7);
	pw_histories_tick(4 * QUARTER_MS);
	assert_int_equal(pw_history_depth(pw, PERIOD_QUARTER), 4);
	for (unsigned back = 1; back <= 3; back++) {
		struct pw_interval past = pw_history_read(pw, PERIOD_QUARTER, back, 0);

		assert_int_equal(past.in.packets, back == 3 ? 7 : 0);
		assert_false(past.valid);
	}
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, create, destroy)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(an_interval_ends_on_the_quarter),
		TEST(the_last_96_quarters_are_kept),
		TEST(the_last_30_days_are_kept),
		TEST(a_stall_loses_no_traffic_but_spoils_its_intervals),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
