/* Readers and learners, as workers are, beside the one writer. It is built with ThreadSanitizer. */
#include <pthread.h>
#include <sched.h>

#include "base/rcu.h"
#include "fdb/mac_search.h"
#include "fdb/mac_table.h"
#include "net/iface_address.h"
#include "net/neighbor.h"
#include "net/rib.h"
#include "tests/unit/unit.h"

enum { WORKERS = 3, ROUNDS = 500, STATIONS = 300, CAPACITY = 200, PORTS = 4, PORT_LIMIT = 40 };
enum { ROUTES = 40, ANCHOR_PORT = PORTS + 1 };

#define ANCHOR 0x02ffffffffffULL /* a static MAC, which must always be found */

static struct iface *links[2];
static struct mac_table *macs;
static bool working;
static unsigned long turns, wrong_answers;

static void expect(bool truth)
{
	if (!truth)
		ATOMIC_ADD(wrong_answers, 1);
}

static mac_t station(uint64_t number)
{
	return 0x020000000001 + number % STATIONS;
}

/* Every address of 10.0.0.0/8 has a route at all times, and every route leads out of a link. */
static void route_one(uint64_t random)
{
	uint8_t address[] = {10, random >> 8 & 3, random >> 16 & 3, random >> 24};
	const struct action *action = action_at(lpm_lookup(&global_rib.fib.ipv4, address));

	if (action->kind == ACTION_SHARE)
		action = action_at(action->members[random % action->count]);
	expect(action->kind == ACTION_SEND);
	if (action->kind != ACTION_SEND)
		return;

	const struct ways *ways = FOLLOW(*action->ways);

	for (const struct way *way = ways->at; way < ways->at + ways->count; way++)
		expect(way->iface == links[way->port] && way->header_size == ETHER_HEADER);
}

static void bridge_one(uint64_t random)
{
	struct mac_table *table = FOLLOW(macs);
	unsigned port = 1 + (random >> 32) % PORTS;
	mac_t source = station(random);

	if (!mac_bucket_holds(mac_bucket_of(table, source), mac_entry_fresh(table, source, port),
			      VECTORS_NONE))
		mac_table_learn(table, source, port, port == 1 ? PORT_LIMIT : 0);
	expect(mac_entry_port(mac_table_find(table, station(random >> 16))) <= PORTS);
	expect(mac_entry_port(mac_table_find(table, ANCHOR)) == ANCHOR_PORT);
	expect(mac_table_count(table, MAC_ANY_PORT) <= CAPACITY);
	expect(mac_table_count(table, 1) <= PORT_LIMIT);
}

static void *work(void *number)
{
	unsigned id = (uintptr_t)number;

	rcu_online(id);
	for (uint64_t turn = (uint64_t)id << 32; LOAD(working); turn++) {
		uint64_t random = hash_mix(turn * HASH_ODD, HASH_ODD);

		route_one(random);
		bridge_one(random);
		rcu_quiescent(id);
		/* Relaxed, or it would order the threads and so hide races. */
		__atomic_add_fetch(&turns, 1, __ATOMIC_RELAXED);
		if (turn % 32 == 0) { /* it naps, as there may be fewer CPUs than threads */
			rcu_offline(id);
			nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
			rcu_online(id);
		}
	}
	rcu_offline(id);
	return NULL;
}

static struct address neighbor_of(unsigned link)
{
	return (struct address){FAMILY_IPV4, {192, 0, link, 2}};
}

static bool add_link(unsigned link)
{
	struct prefix own = {{FAMILY_IPV4, {192, 0, link, 1}}, 24};
	struct address neighbor = neighbor_of(link);

	links[link] = port_create(1 + link, text_of("p%u", link).s, &(struct device_config){0},
				  ORIGIN(OWNER_FILE));
	assert_non_null(links[link]);
	iface_set_link(links[link], &(struct link_state){.up = true, .mac = 2});
	return iface_address_add(links[link], &own, ORIGIN(OWNER_FILE)) &&
	       neighbor_set_static(links[link], &neighbor, 4, ORIGIN(OWNER_FILE));
}

static struct route *add_route(struct prefix prefix, unsigned link)
{
	struct route like = {
		.via = neighbor_of(link), .origin = ORIGIN(OWNER_FILE), .kind = ROUTE_STATIC};

	like.nexthop = nexthop_get(&global_rib, &like.via, 0);
	return route_add(&global_rib, &prefix, &like);
}

static bool toggle_route(unsigned number)
{
	uint64_t random = hash_mix(HASH_ODD * (1 + number / 2), HASH_ODD);
	struct address address = {FAMILY_IPV4, {10, random & 3, random >> 8 & 3, random >> 16}};
	struct prefix prefix = prefix_network(&address, 14 + (random >> 32) % 19);
	struct address via = neighbor_of(number % 2);
	struct route *route = route_find(&global_rib, &prefix, &via);

	if (route)
		route_remove(route);
	return route || add_route(prefix, number % 2);
}

/* Some transactions are aborted, and a new MAC on the link rewrites its path. */
static void change_routes(void)
{
	txn_begin();
	for (unsigned changes = 1 + below(6); changes > 0; changes--)
		assert_true(toggle_route(below(ROUTES)));
	if (!below(4))
		iface_set_link(links[1], &(struct link_state){.up = true, .mac = 2 + 2 * below(9)});
	assert_true(txn_settle());
	txn_end(below(5));
}

static void replace_table(void)
{
	struct mac_table *old = macs, *new = mac_table_create(CAPACITY);

	STORE(old->frozen, true);
	rcu_synchronize();
	mac_table_copy(new, old);
	STORE(macs, new);
	rcu_synchronize();
	mac_table_destroy(old);
}

static void change_macs(void)
{
	mac_table_remove(macs, station(below(STATIONS)));
	mac_table_step(macs);
	mac_table_expire(macs, 0, macs->bucket_count);
	if (!below(8))
		mac_table_trim(macs, below(PORTS + 1), 0);
	if (!below(30))
		replace_table();
}

static void workers_and_the_writer_share_the_tables(void **state UNUSED)
{
	pthread_t workers[WORKERS];
	uint32_t found = 0;

	COMMIT(add_link(0) && add_link(1) && add_route(net("10.0.0.0/8"), 0));
	macs = mac_table_create(CAPACITY);
	mac_table_add_static(macs, ANCHOR, ANCHOR_PORT);
	working = true;
	for (uintptr_t id = 0; id < WORKERS; id++) {
		rcu_register(id);
		assert_int_equal(pthread_create(&workers[id], NULL, work, (void *)id), 0);
	}
	for (unsigned long round = 0; round < ROUNDS; round++) {
		while (__atomic_load_n(&turns, __ATOMIC_RELAXED) < 100 * round)
			sched_yield();
		change_routes();
		change_macs();
	}
	STORE(working, false);
	for (unsigned id = 0; id < WORKERS; id++)
		pthread_join(workers[id], NULL);
	assert_int_equal(wrong_answers, 0);
	for (unsigned i = 0; i < STATIONS; i++)
		found += mac_table_find(macs, station(i)) != 0;
	assert_int_equal(mac_table_count(macs, MAC_ANY_PORT), found + 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(workers_and_the_writer_share_the_tables),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
