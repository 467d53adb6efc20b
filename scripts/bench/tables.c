/* Pewter's MAC and route tables beside rte_hash and rte_fib. Both get the same keys, and must give
 * the same answers. Lookups are in bursts of 64, in random order.
 *
 * usage: bench-tables macs COUNT
 *        bench-tables routes        with prefixes of one family on standard input
 * prints, for each table: name, million additions a second, million lookups a second, bytes
 */
#include <err.h>
#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_fib.h>
#include <rte_fib6.h>
#include <rte_hash.h>
#include <rte_hash_crc.h>
#include <rte_malloc.h>
#include <rte_vect.h>
#include <stdlib.h>

#include "base/clock.h"
#include "fdb/mac_search.h"
#include "fdb/mac_table.h"
#include "net/lpm.h"
#include "net/wire.h"
#include "scripts/bench/sample.h"

enum { BURST = 64, PROBES = 1 << 21, ROUNDS = 5, ANSWERS = 100, IPV6_SIZE = 16 };

struct contender {
	const char *name;
	void (*create)(void);
	bool (*add)(size_t key, uint32_t answer);
	void (*look_up)(size_t first_probe, uint64_t *answers);
	size_t (*size)(void);
};

static size_t key_count;
static mac_t *macs, *mac_probes;
static struct prefixes prefixes;
static uint8_t (*address_probes)[IPV6_SIZE], (*ipv4_probes)[4];

static struct mac_table *mac_table;
static struct lpm lpm;
static struct rte_hash *hash;
static struct rte_fib *fib;
static struct rte_fib6 *fib6;
static size_t heap_at_start;

static size_t heap_size(void)
{
	struct rte_malloc_socket_stats stats;

	rte_malloc_get_socket_stats(0, &stats);
	return stats.heap_allocsz_bytes - heap_at_start;
}

static void *made(void *table)
{
	if (!table)
		errx(EXIT_FAILURE, "DPDK made no table: %s", rte_strerror(rte_errno));
	return table;
}

static void own_macs_create(void)
{
	must((mac_table = mac_table_create(key_count)));
}

static bool own_macs_add(size_t key, uint32_t answer)
{
	return mac_table_learn(mac_table, macs[key], answer, 0) == MAC_LEARNED;
}

static void own_macs_look_up(size_t first, uint64_t *answers)
{
	const mac_t *burst = mac_probes + first;
	const struct mac_bucket *buckets[BURST];

	for (unsigned i = 0; i < BURST; i++)
		__builtin_prefetch(buckets[i] = mac_bucket_of(mac_table, burst[i]));
	for (unsigned i = 0; i < BURST; i++) {
		uint64_t guess = *mac_bucket_guess(buckets[i], burst[i], VECTORS_128);

		answers[i] = mac_entry_port(LIKELY(mac_entry_mac(guess) == burst[i])
						    ? guess
						    : mac_table_find(mac_table, burst[i]));
	}
}

static size_t own_macs_size(void)
{
	return sizeof *mac_table + mac_table->bucket_count * sizeof *mac_table->buckets;
}

/* As workers would need it: all of them add, readers take no lock, and the capacity is sure. */
static void hash_create(void)
{
	hash = made(rte_hash_create(&(struct rte_hash_parameters){
		.name = "macs",
		.entries = key_count,
		.key_len = sizeof(mac_t),
		.hash_func = rte_hash_crc,
		.extra_flag = RTE_HASH_EXTRA_FLAGS_RW_CONCURRENCY_LF |
			      RTE_HASH_EXTRA_FLAGS_MULTI_WRITER_ADD |
			      RTE_HASH_EXTRA_FLAGS_EXT_TABLE,
	}));
}

static bool hash_add(size_t key, uint32_t answer)
{
	return rte_hash_add_key_data(hash, &macs[key], (void *)(uintptr_t)answer) == 0;
}

static void hash_look_up(size_t first, uint64_t *answers)
{
	const void *keys[BURST];
	void *found[BURST];
	uint64_t hits;

	for (unsigned i = 0; i < BURST; i++)
		keys[i] = &mac_probes[first + i];
	rte_hash_lookup_bulk_data(hash, keys, BURST, &hits, found);
	memcpy(answers, found, sizeof found);
}

static bool is_ipv4(void)
{
	return prefixes.at->address.family == FAMILY_IPV4;
}

static bool own_routes_add(size_t key, uint32_t answer)
{
	must(lpm_reserve(&lpm, &prefixes.at[key]));
	lpm_set(&lpm, &prefixes.at[key], answer);
	return true;
}

static void own_routes_look_up(size_t first, uint64_t *answers)
{
	size_t size = family_size(prefixes.at->address.family);
	const uint8_t *address = is_ipv4() ? ipv4_probes[first] : address_probes[first];

	for (unsigned i = 0; i < BURST; i++)
		answers[i] = lpm_lookup(&lpm, address + i * size);
}

static size_t own_routes_size(void)
{
	return (size_t)lpm_pool.used * lpm_pool.item_size +
	       (size_t)lpm_small_pool.used * lpm_small_pool.item_size;
}

/* rte_fib cannot grow. It is given about what these routes need, which a router would not know. */
static void fib_create(void)
{
	if (is_ipv4())
		fib = made(rte_fib_create("routes", 0,
					  &(struct rte_fib_conf){
						  .type = RTE_FIB_DIR24_8,
						  .max_routes = key_count,
						  .dir24_8 = {RTE_FIB_DIR24_8_4B, 256},
					  }));
	else
		fib6 = made(rte_fib6_create("routes", 0,
					    &(struct rte_fib6_conf){
						    .type = RTE_FIB6_TRIE,
						    .max_routes = key_count,
						    .trie = {RTE_FIB6_TRIE_4B, 2 * key_count},
					    }));
}

static bool fib_add(size_t key, uint32_t answer)
{
	const struct prefix *prefix = &prefixes.at[key];

	return !(fib ? rte_fib_add(fib, get32(prefix->address.bytes), prefix->length, answer)
		     : rte_fib6_add(fib6, prefix->address.bytes, prefix->length, answer));
}

static void fib_look_up(size_t first, uint64_t *answers)
{
	uint32_t addresses[BURST];

	if (fib6) {
		rte_fib6_lookup_bulk(fib6, address_probes + first, answers, BURST);
		return;
	}
	for (unsigned i = 0; i < BURST; i++)
		addresses[i] = get32(ipv4_probes[first + i]);
	rte_fib_lookup_bulk(fib, addresses, answers, BURST);
}

/* Returns a digest of its answers. */
static uint64_t measure(const struct contender *table)
{
	uint64_t answers[BURST], digest = 0;
	double fastest = 0;

	if (table->create)
		table->create();

	uint64_t start_ns = clock_ns();

	for (size_t key = 0; key < key_count; key++)
		if (!table->add(key, 1 + key % ANSWERS))
			errx(EXIT_FAILURE, "%s has no room for key %zu", table->name, key);

	double additions = key_count / seconds_since(start_ns);

	for (unsigned round = 0; round < ROUNDS; round++) {
		start_ns = clock_ns();
		for (size_t first = 0; first < PROBES; first += BURST) {
			table->look_up(first, answers);
			for (unsigned i = 0; i < BURST; i++)
				digest += answers[i];
		}
		fastest = RTE_MAX(fastest, PROBES / seconds_since(start_ns));
	}
	printf("%s %.2f %.1f %zu\n", table->name, additions / 1e6, fastest / 1e6, table->size());
	return digest;
}

static void compare(const struct contender *ours, const struct contender *theirs)
{
	uint64_t digest = measure(ours);

	if (measure(theirs) != digest)
		errx(EXIT_FAILURE, "%s and %s give different answers", ours->name, theirs->name);
}

static void compare_macs(void)
{
	macs = array_of(key_count, sizeof *macs);
	mac_probes = array_of(PROBES, sizeof *mac_probes);
	for (size_t i = 0; i < key_count; i++)
		macs[i] = 0x060000000000 | (uint32_t)(i * 2654435761U);
	for (size_t i = 0; i < PROBES; i++)
		mac_probes[i] = macs[draw() % key_count];
	compare(&(struct contender){"pewter", own_macs_create, own_macs_add, own_macs_look_up,
				    own_macs_size},
		&(struct contender){"rte_hash", hash_create, hash_add, hash_look_up, heap_size});
}

static void compare_routes(void)
{
	prefixes = prefixes_read();
	key_count = prefixes.count;
	address_probes = array_of(PROBES, sizeof *address_probes);
	ipv4_probes = array_of(PROBES, sizeof *ipv4_probes);
	for (size_t i = 0; i < PROBES; i++) {
		const uint8_t *address = prefixes.at[draw() % key_count].address.bytes;

		memcpy(address_probes[i], address, sizeof *address_probes);
		memcpy(ipv4_probes[i], address, sizeof *ipv4_probes);
	}
	compare(&(struct contender){"pewter", NULL, own_routes_add, own_routes_look_up,
				    own_routes_size},
		&(struct contender){"rte_fib", fib_create, fib_add, fib_look_up, heap_size});
}

int main(int argc, char **argv)
{
	char *eal[] = {argv[0], "--no-pci", "--in-memory", "--no-telemetry", "--log-level=*:error"};

	key_count = argc == 3 && !strcmp(argv[1], "macs") ? strtoul(argv[2], NULL, 10) : 0;
	if (!key_count && (argc != 2 || strcmp(argv[1], "routes") != 0))
		errx(2, "usage: macs COUNT | routes");
	if (rte_eal_init(ARRAY_SIZE(eal), eal) < 0)
		errx(EXIT_FAILURE, "DPDK cannot start: %s", rte_strerror(rte_errno));
	rte_vect_set_max_simd_bitwidth(RTE_VECT_SIMD_512);
	heap_at_start = heap_size();
	if (key_count)
		compare_macs();
	else
		compare_routes();
	return EXIT_SUCCESS;
}
