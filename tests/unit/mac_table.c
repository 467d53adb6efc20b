/* The MAC table: against a plain array, under several learners, and as time passes. */
#include <pthread.h>

#include "fdb/mac_search.h"
#include "fdb/upkeep.h"
#include "tests/unit/unit.h"

enum { STATIONS = 600, CAPACITY = 400, PORTS = 4, PORT_LIMIT = 90, LEARNERS = 4 };

/* Pairs share their low 32 bits, which is all that the quick comparison sees. */
static mac_t station(unsigned i)
{
	return (mac_t)(0x200 + i % 2) << 32 | i / 2 * 2654435761U;
}

static unsigned port_of(const struct mac_table *table, mac_t mac)
{
	uint64_t entry = mac_table_find(table, mac);
	const struct mac_bucket *bucket = mac_bucket_of(table, mac);
	uint64_t probe = entry ?: mac_entry_fresh(table, mac, 1);

	for (enum vectors vectors = VECTORS_NONE; vectors <= widest_vectors(); vectors++) {
		uint64_t guess = *mac_bucket_guess(bucket, mac, vectors);

		/* Keys come in pairs with the same low bits, which is all that a guess goes by. */
		if (entry && mac_bucket_holds(bucket, entry, VECTORS_NONE))
			assert_int_equal((uint32_t)mac_entry_mac(guess), (uint32_t)mac);
		assert_int_equal(mac_bucket_holds(bucket, probe, vectors),
				 mac_bucket_holds(bucket, probe, VECTORS_NONE));
		assert_false(mac_bucket_holds(bucket, probe ^ MAC_STATIC, vectors));
	}
	return mac_entry_port(entry);
}

/* The counts must be what is in the table, with no MAC twice. */
static void assert_consistent(const struct mac_table *table)
{
	uint32_t counts[PORTS + 1] = {0}, entries = 0;

	for (unsigned i = 0; i < STATIONS; i++)
		counts[port_of(table, station(i))]++;
	counts[MAC_ANY_PORT] = STATIONS - counts[0];
	for (uint32_t b = 0; b < table->bucket_count; b++)
		for (unsigned i = 0; i < MAC_BUCKET_ENTRIES; i++)
			entries += table->buckets[b].entries[i] != 0;
	assert_int_equal(entries, counts[MAC_ANY_PORT]);
	for (unsigned port = 0; port <= PORTS; port++)
		assert_int_equal(mac_table_count(table, port), counts[port]);
}

static uint32_t limit_of(unsigned port)
{
	return port == 1 ? PORT_LIMIT : 0;
}

static void agrees_with_an_array(void **state UNUSED)
{
	struct mac_table *table = mac_table_create(CAPACITY);
	unsigned where[STATIONS] = {0}, counts[PORTS + 1] = {STATIONS}, refusals = 0;

	for (unsigned round = 0; round < 50000; round++) {
		unsigned i = below(STATIONS), port = below(PORTS + 1);
		bool fits = where[i] == port || ((where[i] || STATIONS - counts[0] < CAPACITY) &&
						 (port != 1 || counts[1] < PORT_LIMIT));

		if (port == 0)
			mac_table_remove(table, station(i));
		else
			assert_int_equal(mac_table_learn(table, station(i), port, limit_of(port)),
					 fits ? MAC_LEARNED : MAC_NO_ROOM);
		if (port == 0 || fits) {
			counts[where[i]]--;
			counts[where[i] = port]++;
		} else if (port != 1 || counts[1] < PORT_LIMIT) {
			refusals++;
		}
		assert_int_equal(port_of(table, station(i)), where[i]);
	}
	assert_consistent(table);
	assert_true(refusals > 0);
	assert_int_equal(mac_table_refusals(table), refusals);
	mac_table_trim(table, MAC_ANY_PORT, 0);
	for (uint32_t b = 0; b < table->bucket_count; b++)
		assert_int_equal(table->buckets[b].overflow, 0);
	mac_table_destroy(table);
}

struct known {
	unsigned port, age; /* port 0: it is not in the table */
	bool is_static;
};

static void forget_learned(struct known *all, unsigned port, unsigned least_age)
{
	for (struct known *one = all; one < all + STATIONS; one++)
		if (!one->is_static && (!port || one->port == port) && one->age >= least_age)
			one->port = 0;
}

static void age(struct mac_table *table, struct known *all)
{
	uint32_t cut = below(table->bucket_count);

	mac_table_step(table);
	mac_table_expire(table, cut, table->bucket_count - cut);
	mac_table_expire(table, 0, cut);
	for (struct known *one = all; one < all + STATIONS; one++)
		one->age++;
	forget_learned(all, MAC_ANY_PORT, MAC_STAMPS - 1);
}

static void learn(struct mac_table *table, mac_t mac, unsigned port, struct known *one)
{
	assert_int_equal(mac_table_learn(table, mac, port, 0),
			 one->is_static && one->port != port ? MAC_STATIC_ELSEWHERE : MAC_LEARNED);
	if (!one->is_static)
		*one = (struct known){port};
}

static void statics_ageing_flushes_and_copies_agree_with_an_array(void **state UNUSED)
{
	struct mac_table *table = mac_table_create(STATIONS);
	struct known all[STATIONS] = {0};

	for (unsigned round = 1; round <= 50000; round++) {
		unsigned i = below(STATIONS), port = 1 + below(PORTS), choice = below(1000);

		if (choice < 900) {
			learn(table, station(i), port, &all[i]);
		} else if (choice < 910) {
			mac_table_add_static(table, station(i), port);
			all[i] = (struct known){port, .is_static = true};
		} else if (choice < 990) {
			mac_table_remove(table, station(i));
			all[i] = (struct known){0};
		} else if (choice < 997) {
			age(table, all);
		} else if (choice < 998) {
			mac_table_trim(table, port, 0);
			forget_learned(all, port, 0);
		} else {
			struct mac_table *old = table;

			mac_table_copy(table = mac_table_create(STATIONS + below(STATIONS)), old);
			mac_table_destroy(old);
		}
		for (i = 0; round % 100 == 0 && i < STATIONS; i++)
			assert_int_equal(mac_entry_port(mac_table_find(table, station(i))),
					 all[i].port);
	}
	assert_consistent(table);
	mac_table_destroy(table);
}

static void a_trim_takes_just_enough_and_only_from_its_port(void **state UNUSED)
{
	struct mac_table *table = mac_table_create(STATIONS);
	const uint32_t each = STATIONS / PORTS;

	for (unsigned i = 0; i < STATIONS; i++)
		mac_table_learn(table, station(i), 1 + i % PORTS, 0);
	for (int keep = each - 1; keep >= 0; keep -= 1 + keep / 2) {
		mac_table_trim(table, 2, keep);
		assert_int_equal(mac_table_count(table, 2), keep);
		assert_int_equal(mac_table_count(table, MAC_ANY_PORT), STATIONS - each + keep);
		assert_consistent(table);
	}
	mac_table_trim(table, MAC_ANY_PORT, each);
	assert_int_equal(mac_table_count(table, MAC_ANY_PORT), each);
	assert_consistent(table);
	mac_table_destroy(table);
}

static void one_ports_macs_are_listed_or_kept(void **state UNUSED)
{
	const uint32_t each = STATIONS / PORTS;
	mac_t listed[STATIONS];

	for (unsigned port = 1; port <= PORTS; port++) {
		struct mac_table *table = mac_table_create(STATIONS);

		for (unsigned i = 0; i < STATIONS; i++)
			mac_table_learn(table, station(i), 1 + i % PORTS, 0);
		mac_table_add_static(table, station(port % PORTS), 1 + port % PORTS);
		assert_int_equal(mac_table_list(table, 1 + port % PORTS, listed, STATIONS),
				 each - 1);
		assert_int_equal(mac_table_list(table, port, listed, each - 1), each - 1);
		mac_table_keep_only(table, port);
		assert_int_equal(mac_table_count(table, MAC_ANY_PORT), each + 1);
		for (unsigned i = 0; i < each - 1; i++)
			assert_int_equal(mac_entry_port(mac_table_find(table, listed[i])), port);
		assert_consistent(table);
		mac_table_destroy(table);
	}
}

static unsigned learners_left, excesses;

static void *learn_all(void *table)
{
	uint64_t turn = (uintptr_t)&table;

	for (unsigned round = 0; round < 200000; round++) {
		unsigned port = 1 + hash_mix(turn++, HASH_ODD) % PORTS;

		mac_table_learn(table, station(round % STATIONS), port, limit_of(port));
		if (mac_table_count(table, MAC_ANY_PORT) > CAPACITY ||
		    mac_table_count(table, 1) > PORT_LIMIT)
			ATOMIC_ADD(excesses, 1);
	}
	ATOMIC_ADD(learners_left, -1);
	return NULL;
}

static void counts_stay_exact_under_several_learners(void **state UNUSED)
{
	struct mac_table *table = mac_table_create(CAPACITY);
	pthread_t learners[LEARNERS];

	learners_left = LEARNERS;
	for (unsigned i = 0; i < LEARNERS; i++)
		assert_int_equal(pthread_create(&learners[i], NULL, learn_all, table), 0);
	while (LOAD(learners_left) > 1)
		mac_table_trim(table, below(PORTS + 1), 0);
	for (unsigned i = 0; i < LEARNERS; i++)
		pthread_join(learners[i], NULL);
	assert_int_equal(excesses, 0);
	assert_consistent(table);
	mac_table_destroy(table);
}

static struct bridge *vpls(uint32_t capacity, uint32_t aging)
{
	struct bridge_config config = bridge_defaults(BRIDGE_VPLS);
	struct bridge *bridge;

	config.mac_capacity = capacity;
	config.mac_aging = aging;
	COMMIT(bridge = bridge_create(BRIDGE_VPLS, 1, 1, &config, ORIGIN(OWNER_FILE)));
	return bridge;
}

static void a_silent_mac_goes_after_one_to_one_and_a_quarter_ageing_times(void **state UNUSED)
{
	for (uint32_t aging = 1; aging <= 300; aging *= 17) {
		struct bridge *bridge = vpls(CAPACITY, aging);
		uint64_t now = 1000000;

		for (unsigned i = 0; i < 20; i++) {
			for (unsigned wait = below(50 * aging); wait > 0; wait--)
				fdb_tick(now += FDB_TICK_MS);

			uint64_t learned = now;

			mac_table_learn(bridge->macs, station(0), 1, 0);
			while (port_of(bridge->macs, station(0)) && now < learned + 2000 * aging) {
				mac_table_learn(bridge->macs, station(1), 1, 0);
				fdb_tick(now += FDB_TICK_MS);
				assert_int_equal(port_of(bridge->macs, station(1)), 1);
			}
			assert_in_range(now - learned, 1000 * aging, 1250 * aging);
		}
		COMMIT((bridge_destroy(bridge), true));
	}
}

static void a_walk_is_in_order_and_follows_a_new_capacity(void **state UNUSED)
{
	struct bridge *bridge = vpls(STATIONS, 0);
	struct bridge_config config = bridge->config;

	for (unsigned i = 0; i < STATIONS; i++) {
		mac_table_learn(bridge->macs, station(i), 1, 0);
		assert_int_equal(mac_entry_mac(bridge_mac_from(bridge, station(i))), station(i));
	}
	for (config.mac_capacity = 2 * STATIONS; config.mac_capacity > 100;
	     config.mac_capacity /= 3) {
		unsigned seen = 0;
		uint64_t entry;

		COMMIT(bridge_configure(bridge, &config));
		for (mac_t from = 0; (entry = bridge_mac_from(bridge, from));
		     from = mac_entry_mac(entry) + 1) {
			assert_true(mac_entry_mac(entry) >= from);
			seen++;
		}
		assert_int_equal(seen,
				 config.mac_capacity < STATIONS ? config.mac_capacity : STATIONS);
		assert_consistent(bridge->macs);
	}
	COMMIT((bridge_destroy(bridge), true));
}

/* Seeks from anywhere sort the keys piece by piece; then most of the table goes. */
static void seeks_in_a_large_table_agree_with_arithmetic(void **state UNUSED)
{
	enum { MANY = 200000, STEP = 10, KEPT_EVERY = 5000 };
	struct mac_table *table = mac_table_create(MANY);
	struct mac_order order = {0};

	for (mac_t n = 1; n <= MANY; n++)
		mac_table_learn(table, n * STEP, n % KEPT_EVERY ? 1 : 2, 0);
	for (mac_t step = STEP; step <= (mac_t)STEP * KEPT_EVERY; step *= KEPT_EVERY) {
		for (unsigned i = 0; i < MANY; i++) {
			mac_t from = 1 + below(MANY * STEP);

			assert_int_equal(mac_entry_mac(mac_order_seek(&order, table, from)),
					 (from + step - 1) / step * step);
		}
		assert_int_equal(mac_order_seek(&order, table, MANY * STEP + 1), 0);
		mac_table_trim(table, 1, 0);
	}
	mac_order_forget(&order);
	mac_table_destroy(table);
}

static void a_static_mac_takes_room_and_stays(void **state UNUSED)
{
	struct mac_table *table = mac_table_create(2);

	mac_table_learn(table, station(0), 1, 0);
	mac_table_learn(table, station(1), 1, 0);
	mac_table_add_static(table, station(2), 2);
	assert_int_equal(mac_table_count(table, MAC_ANY_PORT), 2);
	assert_int_equal(mac_table_learn(table, station(2), 1, 0), MAC_STATIC_ELSEWHERE);
	mac_table_trim(table, MAC_ANY_PORT, 0);
	assert_int_equal(port_of(table, station(2)), 2);
	assert_consistent(table);
	mac_table_destroy(table);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(agrees_with_an_array),
		cmocka_unit_test(statics_ageing_flushes_and_copies_agree_with_an_array),
		cmocka_unit_test(a_trim_takes_just_enough_and_only_from_its_port),
		cmocka_unit_test(one_ports_macs_are_listed_or_kept),
		cmocka_unit_test(counts_stay_exact_under_several_learners),
		cmocka_unit_test(a_silent_mac_goes_after_one_to_one_and_a_quarter_ageing_times),
		cmocka_unit_test(a_walk_is_in_order_and_follows_a_new_capacity),
		cmocka_unit_test(seeks_in_a_large_table_agree_with_arithmetic),
		cmocka_unit_test(a_static_mac_takes_room_and_stays),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
