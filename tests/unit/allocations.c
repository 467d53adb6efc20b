/* Each allocation of a transaction fails in turn, and now and then all that follow it too. The
 * change must be made whole, or be refused for want of memory and leave no trace. The router is
 * that of tests/stored/, which has a row in every table. */
#include <errno.h>
#include <sanitizer/asan_interface.h>

#include "base/clock.h"
#include "base/pages.h"
#include "config/identities.h"
#include "config/load.h"
#include "mgmt/snmp/engine/outbox.h"
#include "mgmt/snmp/engine/record.h"
#include "mgmt/snmp/engine/restore.h"
#include "mgmt/snmp/engine/set.h"
#include "mgmt/snmp/engine/store.h"
#include "net/iface.h"
#include "net/lpm.h"

#include "tests/unit/unit.h"

#include "tests/unit/child.h"

#define SAMPLE UNIT_FOLDER "/../stored/0.1.0"

enum { BINDINGS_MAX = 1000, LASTING_EVERY = 6 };

/* Under AddressSanitizer, all of them would take a minute. */
#if __has_feature(address_sanitizer) || defined(__SANITIZE_ADDRESS__)
enum { STRIDE = 5 };
#else
enum { STRIDE = 1 };
#endif

/* The allocations from `first` to `last` fail. They are numbered from 1. */
static struct {
	unsigned made, first, last;
} fault;

static bool must_fail(void)
{
	if (++fault.made < fault.first || fault.made > fault.last)
		return false;
	errno = ENOMEM;
	(fail)(ERROR_LIMIT, NULL, "out of memory");
	return true;
}

/* meson.build has the linker send pewter's calls here. */
// NOLINTBEGIN(bugprone-reserved-identifier)
#define FAILING(type, name, parameters, arguments)                                                 \
	type __real_##name parameters;                                                             \
	type __wrap_##name parameters;                                                             \
	type __wrap_##name parameters                                                              \
	{                                                                                          \
		return must_fail() ? 0 : __real_##name arguments;                                  \
	}
// NOLINTEND(bugprone-reserved-identifier)

FAILING(void *, malloc, (size_t size), (size))
FAILING(void *, calloc, (size_t count, size_t size), (count, size))
FAILING(void *, realloc, (void *old, size_t size), (old, size))
FAILING(void *, reallocarray, (void *old, size_t count, size_t size), (old, count, size))
FAILING(char *, strdup, (const char *text), (text))
FAILING(FILE *, open_memstream, (char **text, size_t *size), (text, size))
FAILING(void *, pages_map, (size_t size), (size))
FAILING(void *, pool_alloc, (struct pool * pool), (pool))
FAILING(uint32_t, pool_take, (struct pool * pool), (pool))
FAILING(uint32_t, pool_take_now, (struct pool * pool), (pool))

uint64_t clock_ns(void)
{
	return NS_PER_SECOND;
}

/* Digests of all that managers see and that is kept, and counts of what is allocated. */
struct snapshot {
	uint64_t subjects[MIB_COUNT], records, allocated;
};

static void mix(uint64_t *digest, const void *bytes, size_t size)
{
	for (const uint8_t *at = bytes; size > 0; size--)
		*digest = (*digest ^ *at++) * HASH_ODD + 1;
}

/* Some IndexNext objects move on as they are read. */
static bool is_random(enum mib_id column)
{
	return column == bfdSessDiscriminator || column == bfdSessSourceUdpPort ||
	       column == bfdSessDiscMapIndex || column == snmpSetSerialNo ||
	       column == snmpEngineTime || column == sysUpTime ||
	       strstr(mib_name(column), "IndexNext");
}

static uint64_t digest_of(const struct subject *subject)
{
	struct mib_instance found;
	struct oid from;
	uint64_t digest = 0;

	oid_set(&from, mib_definitions[subject->id].oid);
	for (; mib_seek(subject, "", span_of(&from), &found);
	     oid_after(&from, span_of(&found.name))) {
		enum mib_type type = mib_definitions[found.column].type;

		if (is_random(found.column))
			continue;
		mix(&digest, found.name.arcs, found.name.size * sizeof *found.name.arcs);
		if (type == MIB_OID)
			mix(&digest, found.value.arcs, found.value.size * sizeof *found.value.arcs);
		else if (type == MIB_OCTETS)
			mix(&digest, found.value.bytes, found.value.size);
		else
			mix(&digest, &found.value.number, sizeof found.value.number);
	}
	return digest;
}

static void take(struct snapshot *snapshot)
{
	lpm_collect(); /* an abort leaves that to the next commit */
	*snapshot = (struct snapshot){.allocated = txn_allocations + pages_mappings};
	for (const struct pool *pool = pools; pool; pool = pool->next)
		snapshot->allocated += pool->used;
	for_each_subject(subject)
		snapshot->subjects[subject->id] = digest_of(subject);
	index_for_each(record, &records, struct record) {
		mix(&snapshot->records, record->text, strlen(record->text));
		mix(&snapshot->records, &record->state, sizeof record->state);
	}
}

static void assert_is(const struct snapshot *wanted)
{
	static struct snapshot now;

	take(&now);
	for_each_subject(subject)
		if (now.subjects[subject->id] != wanted->subjects[subject->id])
			fail_msg("%s differs", mib_name(subject->id));
	assert_int_equal(now.records, wanted->records);
	assert_int_equal(now.allocated, wanted->allocated);
}

static struct bytes read_whole(const char *path)
{
	struct bytes bytes;

	assert_true(file_read(path, 1 << 20, &bytes));
	return bytes;
}

static void write_whole(const char *path, struct bytes bytes)
{
	FILE *out = fopen(path, "w");

	assert_non_null(out);
	assert_int_equal(fwrite(bytes.at, 1, bytes.size, out), bytes.size);
	fclose(out);
}

static bool (*change)(void);
static struct snapshot before;
static struct bytes rows_before;
static struct {
	struct snapshot after;
	unsigned allocations, refusals, turn;
} * shared;

static void learn_outcome(void)
{
	fault.made = 0;
	if (!change())
		fail_with_last_error();
	shared->allocations = fault.made;
	take(&shared->after);
}

static unsigned first_to_fail(unsigned turn)
{
	return 1 + turn - (turn + 1) / LASTING_EVERY;
}

static bool change_with_next_fault(void)
{
	unsigned turn = shared->turn;

	shared->turn += STRIDE;
	fault.made = 0;
	fault.first = first_to_fail(turn);
	fault.last = (turn + 1) % LASTING_EVERY ? fault.first : UINT32_MAX;
	fprintf(stderr, "allocations %u to %u fail\n", fault.first, fault.last);

	bool is_made = change();

	fault.last = 0;
	return is_made;
}

/* That is when the fault is past the last allocation, or hits one that can be done without. */
static void try_until_made(void)
{
	while (!change_with_next_fault()) {
		if (!strstr(error_last()->text, "memory"))
			fail_with_last_error();
		assert_is(&before);

		struct bytes rows = read_whole("rows");

		assert_string_equal(rows.at, rows_before.at);
		free(rows.at);
		shared->refusals++;
	}
	assert_is(&shared->after);
}

/* Leaves the change made. */
static void fail_each_allocation(bool (*transaction)(void))
{
	struct bytes identities = read_whole("identities");

	change = transaction;
	rows_before = read_whole("rows");
	shared->refusals = shared->turn = 0;
	shared->allocations = UINT32_MAX;
	take(&before);
	for (void (*work)(void) = learn_outcome; first_to_fail(shared->turn) <= shared->allocations;
	     work = try_until_made) {
		in_child(work);
		write_whole("rows", rows_before);
		write_whole("identities", identities);
	}
	print_message("%u allocations, %u refusals\n", shared->allocations, shared->refusals);
	assert_true(shared->refusals > 0);
	assert_true(change());
	free(identities.at);
	free(rows_before.at);
}

static struct settings settings;

static bool set_links(bool up)
{
	index_for_each(iface, &ifaces, struct iface)
		if (iface->kind == IFACE_PORT)
			iface_set_link(iface, &(struct link_state){up, .mac = 2});
	return true;
}

static bool start(void)
{
	txn_begin();
	return txn_end(load_file(SAMPLE "/pewter.conf", NULL, &settings) &&
		       mib_restore(".", &settings.snmp) && set_links(true) && store_save());
}

static bool take_links_down(void)
{
	txn_begin();
	return txn_end(set_links(false));
}

static bool bring_links_up(void)
{
	txn_begin();
	return txn_end(set_links(true));
}

static struct plan *plan;

static bool load(struct reloading *reloading)
{
	return plan_apply(plan, NULL, &reloading->next);
}

static bool reload(const char *path)
{
	bool ok = (plan = plan_read(path)) && mib_stage_reload(&(struct reloading){load}) &&
		  txn_end(store_save());

	plan_free(plan);
	return ok;
}

static bool reload_another_file(void)
{
	return reload(UNIT_FOLDER "/allocations.conf");
}

static bool reload_the_first_file(void)
{
	return reload(SAMPLE "/pewter.conf");
}

static struct request {
	struct set_binding bindings[BINDINGS_MAX];
	size_t count;
} making, destroying;

static void add(struct request *request, const struct record *record, enum mib_id column,
		struct mib_value value)
{
	struct set_binding *added = &request->bindings[request->count];

	assert_true(request->count < BINDINGS_MAX);
	*added = (struct set_binding){{column, .value = value}, request->count++};
	oid_set(&added->binding.index, record->key.index);
}

/* The SETs that destroy the active rows, and that make them again with all the settings. */
static void compose_requests(void)
{
	static struct record_cells cells;

	index_for_each(record, &records, struct record) {
		const struct subject *subject = record->key.subject;
		enum mib_id status = record->key.kind == RECORD_ROW ? subject->status : MIB_NONE;

		if (record->state.draft)
			continue;
		record_read(record, subject, &cells);
		if (status) {
			add(&destroying, record, status, (struct mib_value){ROW_DESTROY});
			cells_put_number(&cells.own, status, ROW_CREATE_AND_GO);
		}
		for_each_column(column, subject)
			if (cells_get(&cells.own, column))
				add(&making, record, column, *cells_get(&cells.own, column));
	}
}

static bool set(struct request *request)
{
	enum mib_error error = set_apply(request->bindings, request->count, true).error;

	if (error && error != MIB_RESOURCE_UNAVAILABLE && error != MIB_COMMIT_FAILED)
		fail_with_last_error();
	return !error;
}

static bool destroy_rows(void)
{
	return set(&destroying);
}

static bool make_rows(void)
{
	return set(&making);
}

static void at_start_up(void **state UNUSED)
{
	fail_each_allocation(start);
	assert_int_equal(record_counts.aside, 0);
}

static void as_links_fail_and_return(void **state UNUSED)
{
	fail_each_allocation(take_links_down);
	fail_each_allocation(bring_links_up);
}

static void in_reloads(void **state UNUSED)
{
	fail_each_allocation(reload_another_file);
	assert_true(record_counts.aside > 0);
	fail_each_allocation(reload_the_first_file);
	assert_int_equal(record_counts.aside, 0);
}

static void in_sets(void **state UNUSED)
{
	char *numbers = identities_copy();

	compose_requests();
	fail_each_allocation(destroy_rows);
	COMMIT(identities_take_back(numbers) && store_save()); /* other rows point to them */
	free(numbers);
	fail_each_allocation(make_rows);
}

static void wake_nobody(void)
{
}

static int set_up(void **state UNUSED)
{
	static struct event_listener notifier = {tables_hear};
	struct bytes rows = read_whole(SAMPLE "/state/rows");
	struct bytes identities = read_whole(SAMPLE "/state/identities");

	shared = shared_memory(sizeof *shared);
	enter_scratch_folder();
	write_whole("rows", rows);
	write_whole("identities", identities);
	free(rows.at);
	free(identities.at);
	catalog_close();
	outbox_open(wake_nobody);
	event_listen(&notifier);
	return !identities_load(".");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(at_start_up),
		cmocka_unit_test(as_links_fail_and_return),
		cmocka_unit_test(in_reloads),
		cmocka_unit_test(in_sets),
	};

	return cmocka_run_group_tests(tests, set_up, remove_scratch_folder);
}
