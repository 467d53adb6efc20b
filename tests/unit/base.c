/* Transactions, and the small tools beside them. */
#include "base/clock.h"
#include "base/counter.h"
#include "base/index.h"
#include "base/log.h"
#include "base/policer.h"
#include "base/pool.h"
#include "tests/unit/unit.h"

struct item {
	struct index_node node;
	struct link link;
	uint32_t key;
};

static int item_order(const void *item, const void *key)
{
	return ORDER(((const struct item *)item)->key, ((const struct item *)key)->key);
}

static void toggle(struct index *index, struct list *list, struct item *item)
{
	if (index_find(index, item)) {
		index_remove(index, item);
		list_remove(&item->link);
	} else {
		index_add(index, item);
		list_add(list, &item->link);
	}
}

static void only_committed_changes_stay(void **state UNUSED)
{
	enum { ITEMS = 200 };
	static struct item items[ITEMS];
	struct index index = INDEX_OF(struct item, node, item_order);
	struct list list = {0};
	bool present[ITEMS] = {0};

	for (unsigned i = 0; i < ITEMS; i++)
		items[i].key = i;
	for (unsigned round = 0; round < 500; round++) {
		bool commits = below(2);
		unsigned listed = 0, next = ITEMS;

		txn_begin();
		for (unsigned changes = below(40); changes > 0; changes--) {
			unsigned i = below(ITEMS);

			toggle(&index, &list, &items[i]);
			present[i] ^= commits;
		}
		assert_int_equal(txn_end(commits), commits);
		for (unsigned i = ITEMS; i-- > 0;) {
			next = present[i] ? i : next;
			assert_ptr_equal(index_from(&index, &items[i]),
					 next < ITEMS ? &items[next] : NULL);
		}
		for (unsigned i = 0; i < ITEMS; i++) {
			const struct item *like = &items[below(8) ? i : below(ITEMS)];

			assert_ptr_equal(index_step(&index, item_order, like),
					 index_from(&index, like));
		}
		list_for_each(item, &list, struct item, link)
			listed += present[item->key] ? 1 : ITEMS;
		assert_int_equal(listed, index.count);
	}
}

static void workers_see_nothing_before_the_commit(void **state UNUSED)
{
	uint32_t published = 1;
	char name[13] = "first";

	for (int commits = 0; commits <= 1; commits++) {
		txn_begin();
		txn_publish32(&published, 2);
		txn_save(name, sizeof name);
		memcpy(name, "twelve bytes", sizeof name);
		assert_true(txn_settle());
		assert_int_equal(published, 1);
		txn_end(commits);
		assert_int_equal(published, commits ? 2 : 1);
		assert_string_equal(name, commits ? "twelve bytes" : "first");
	}
}

static unsigned runs;

static bool count_run(struct task *task UNUSED)
{
	runs++;
	return true;
}

static void a_task_runs_once_and_survives_an_abort(void **state UNUSED)
{
	struct task task = {count_run};

	txn_begin();
	task_schedule(&task);
	task_cancel(&task);
	txn_abort();
	COMMIT((task_schedule(&task), task_schedule(&task), true));
	assert_int_equal(runs, 1);
	COMMIT((task_schedule(&task), task_cancel(&task), true));
	assert_int_equal(runs, 1);
}

static void a_full_pool_names_its_limit_and_loses_nothing(void **state UNUSED)
{
	struct pool pool = {"widgets", 8, 3};
	uint32_t first;

	pool_open(&pool);
	COMMIT(first = pool_take(&pool));
	REFUSE(pool_take(&pool) != 0 && pool_take(&pool) != 0, "limit of 2 widgets");
	assert_int_equal(pool.used, 1);

	/* Workers may hold it until the commit is over. */
	COMMIT((pool_retire(&pool, first), pool_take(&pool) != first));
	assert_int_equal(pool.used, 1);
}

static void counters_sum_threads_and_start_from_zero(void **state UNUSED)
{
	struct counter_bank *one = counter_bank_create(), *two = counter_bank_create();
	counter_t counter, again;

	COMMIT(counter = counter_create());
	counter_add(one, counter, UINT32_MAX);
	counter_add(two, counter, 2);
	assert_int_equal(counter_read(counter).packets, 2);
	assert_int_equal(counter_read(counter).octets, (1ULL << 32) + 1);
	COMMIT((counter_destroy(counter), true));
	COMMIT(again = counter_create());
	assert_int_equal(again, counter);
	assert_int_equal(counter_read(again).octets, 0);
}

static void a_policer_admits_its_burst_and_then_its_rate(void **state UNUSED)
{
	struct policer policer = {0};
	unsigned admitted = 0;

	for (uint64_t now = 0; now <= 2 * NS_PER_SECOND; now += NS_PER_SECOND / 10000)
		admitted += policer_admit(&policer, now, 100, 7);
	assert_int_equal(admitted, 7 + 200);
}

static void text_cannot_steer_a_terminal(void **state UNUSED)
{
	const char *cases[][2] = {
		{"caf\xc3\xa9 \xf0\x9f\x98\x80", "caf\xc3\xa9 \xf0\x9f\x98\x80"},
		{"a\nb\x1b[2J\x7f", "a\\x0ab\\x1b[2J\\x7f"},
		{"\xc2\x9b", "\\xc2\\x9b"},                       /* a C1 control */
		{"\xc0\xaf", "\\xc0\\xaf"},                       /* overlong */
		{"\xed\xa0\x80", "\\xed\\xa0\\x80"},              /* a surrogate */
		{"\xe2\x82", "\\xe2\\x82"},                       /* cut short */
		{"\xf4\x90\x80\x80", "\\xf4\\x90\\x80\\x80"},     /* past U+10FFFF */
		{"\xe2\x80\x8f", "\\xe2\\x80\\x8f"},              /* a right-to-left mark */
		{"\xe2\x80\xa8", "\\xe2\\x80\\xa8"},              /* a line separator */
		{"\xd7\x90\xe2\x80\x8c", "\xd7\x90\xe2\x80\x8c"}, /* alef, and a non-joiner */
	};
	char escaped[32];

	for (unsigned i = 0; i < ARRAY_SIZE(cases); i++) {
		escape_text(escaped, sizeof escaped, cases[i][0]);
		assert_string_equal(escaped, cases[i][1]);
	}
	escape_text(escaped, 5, "abc\xc3\xa9");
	assert_string_equal(escaped, "abc");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_committed_changes_stay),
		cmocka_unit_test(workers_see_nothing_before_the_commit),
		cmocka_unit_test(a_task_runs_once_and_survives_an_abort),
		cmocka_unit_test(a_full_pool_names_its_limit_and_loses_nothing),
		cmocka_unit_test(counters_sum_threads_and_start_from_zero),
		cmocka_unit_test(a_policer_admits_its_burst_and_then_its_rate),
		cmocka_unit_test(text_cannot_steer_a_terminal),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
