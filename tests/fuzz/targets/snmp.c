/* The SNMP engine, from names and values as net-snmp has decoded them. Each part is a request:
 *
 *     request = operation, bindings
 *     binding = column, and unless its bit 7 says "the same row": table (2 bytes), arcs; value
 *     arcs    = count, and that many numbers
 *     number  = one byte, or 0xff and four
 *
 * A table is named by the CRC of its name, and a column by its last arc, so that kept inputs keep
 * their meaning as tables are added. */
#include <stdlib.h>
#include <zlib.h>

#include "base/clock.h"
#include "config/load.h"
#include "mgmt/snmp/engine/record.h"
#include "mgmt/snmp/engine/restore.h"
#include "mgmt/snmp/engine/row_status.h"
#include "mgmt/snmp/engine/set.h"
#include "mgmt/snmp/engine/setting.h"
#include "mgmt/snmp/engine/store.h"
#include "tests/fuzz/manager.h"
#include "tests/fuzz/router.h"

enum operation { SET, SET_AND_RELOAD, SET_AND_WAIT, READ, READ_IN_CONTEXT, OPERATIONS };
enum { SAME_ROW = 0x80, BINDINGS_MAX = 32, STEPS = 3, CONTEXT_SIZE = 33 };

struct name {
	const struct subject *subject;
	struct oid index, whole;
};

static struct set_binding bindings[BINDINGS_MAX];
static const struct subject *by_crc[1 << 16];
static char *files_text;

static uint32_t take_number(struct reader *from)
{
	uint8_t small = read8(from);

	return small == UINT8_MAX ? read32(from) : small;
}

static void take_arcs(struct reader *from, struct oid *arcs)
{
	arcs->size = 0;
	for (unsigned left = read8(from); left > 0; left--)
		oid_add(arcs, take_number(from));
}

static void take_name(struct reader *from, struct name *name)
{
	uint8_t column = read8(from);

	if (!(column & SAME_ROW) || !name->subject) {
		name->subject = by_crc[read16(from)];
		take_arcs(from, &name->index);
	}
	oid_set(&name->whole, mib_definitions[name->subject->id].oid);
	if (name->subject->table->entry)
		oid_add(&name->whole, column & ~SAME_ROW);
	oid_add_span(&name->whole, span_of(&name->index));
}

static bool take_value(struct reader *from, struct mib_binding *binding)
{
	enum mib_type type = mib_definitions[binding->column].type;
	struct oid arcs;

	if (type == MIB_OID) {
		take_arcs(from, &arcs);
		return mib_arcs(&binding->value, span_of(&arcs));
	}

	uint32_t number = take_number(from);

	if (type != MIB_OCTETS && type != MIB_IP_ADDRESS)
		return mib_number(&binding->value,
				  type == MIB_INTEGER ? (int32_t)number : (int64_t)number);

	struct reader octets = read_part(from, number);

	return number <= MIB_OCTETS_MAX && !octets.failed &&
	       mib_octets(&binding->value, octets.at, octets.left);
}

/* As agent/handler.c does. 0 if a binding is refused. */
static size_t take_bindings(struct reader from)
{
	struct name name = {0};
	size_t count = 0;

	for (; from.left && count < BINDINGS_MAX; count++) {
		struct mib_binding *binding = &bindings[count].binding;
		bool is_instance;

		take_name(&from, &name);
		bindings[count] = (struct set_binding){.place = count};
		binding->column = mib_resolve(name.subject, "", span_of(&name.whole),
					      &binding->index, &is_instance);
		if (!binding->column || mib_definitions[binding->column].access != MIB_WRITABLE ||
		    !take_value(&from, binding) || !set_check(binding) || !is_instance)
			return 0;
	}
	return count;
}

/* The trial must leave nothing behind, and foretell the outcome. */
static bool set(struct reader request)
{
	size_t count = take_bindings(request), allocations = txn_allocations;

	if (!count)
		return false;

	struct set_result trial = set_apply(bindings, count, false);

	REQUIRE(txn_allocations == allocations && trial.place < count);
	if (trial.error)
		return false;
	MUST(set_apply(bindings, count, true).error == MIB_NO_ERROR);
	for (size_t i = 0; i < count; i++)
		manager_walk(subject_of(bindings[i].binding.column), "",
			     mib_definitions[bindings[i].binding.column].oid, STEPS);
	return true;
}

static void get(struct reader request, bool in_context)
{
	char context[CONTEXT_SIZE] = "";
	struct name name = {0};
	struct mib_value value;
	struct oid index;
	bool is_instance;

	if (in_context)
		read_bytes(&request, context, read8(&request) % sizeof context);
	if (!mib_has_context(context))
		return;
	for (unsigned count = 0; request.left && count < BINDINGS_MAX; count++) {
		take_name(&request, &name);

		enum mib_id column = mib_resolve(name.subject, context, span_of(&name.whole),
						 &index, &is_instance);

		if (column && is_instance)
			mib_read(column, span_of(&index), &value);
		manager_walk(name.subject, context, span_of(&name.whole), STEPS);
	}
}

static bool load_same_file(struct reloading *reloading)
{
	return load_file(ROUTER_FILE, &router.settings, &reloading->next);
}

static void reload(void)
{
	static struct reloading reloading = {load_same_file};

	MUST(mib_stage_reload(&reloading) && txn_end(store_save()));
}

static bool lift(void *record)
{
	if (!setting_lift(record))
		return false;
	record_remove(record);
	return true;
}

static void lift_settings(void)
{
	txn_begin();
	for_each_subject(subject)
		for_each_record(record, (&(struct record_key){subject, RECORD_SETTING,
							      span_of(&(struct oid){0})}))
			txn_try(lift, record);
	MUST(txn_end(store_save()));
}

static void destroy_rows(void)
{
	struct set_binding *all = calloc(records.count + 1, sizeof *all);
	size_t count = 0;

	REQUIRE(all);
	index_for_each(record, &records, struct record) {
		if (record->key.kind != RECORD_ROW)
			continue;
		all[count].binding = (struct mib_binding){record->key.subject->status,
							  .value.number = ROW_DESTROY};
		oid_set(&all[count++].binding.index, record->key.index);
	}
	if (count && set_apply(all, count, true).error)
		while (count--)
			set_apply(&all[count], 1, true);
	free(all);
}

/* Whatever managers have made, they can remove, and then the router is as the file has it. */
static void take_everything_back(void)
{
	for (unsigned round = 0; records.count; round++) {
		if (round == BINDINGS_MAX)
			report_finding(
				"%s cannot be removed: %s",
				record_key_text(&((struct record *)index_first(&records))->key),
				error_last()->text);
		destroy_rows();
		lift_settings();
	}

	char *text = configuration_text();

	if (strcmp(text, files_text) != 0)
		report_finding("the configuration was\n%s\nand has become\n%s", files_text, text);
	free(text);
}

/* What `show config` prints of the managers' work must be a file that loads. */
static void check_printed(char *text)
{
	struct settings settings;

	txn_begin();
	if (!load_file(sandbox_write("printed.conf", text, strlen(text)), NULL, &settings) ||
	    !txn_settle())
		report_finding("%s\nin what was printed:\n%s", error_last()->text, text);
	txn_abort();
	free(text);
}

static void play(struct reader input)
{
	bool has_changed = false;

	for_each_part(request, input)
	{
		enum operation operation = read8(&request) % OPERATIONS;

		if (operation >= READ) {
			get(request, operation == READ_IN_CONTEXT);
		} else if (set(request)) {
			has_changed = true;
			if (operation == SET_AND_RELOAD)
				reload();
			if (operation == SET_AND_WAIT)
				clock_advance(WAITING_ROW_MS);
			set_expire_rows(clock_ms());
			router_turn();
		}
	}
	if (!has_changed)
		return;

	char *text = configuration_text();

	take_everything_back();
	if (strcmp(text, files_text) != 0)
		check_printed(text);
	else
		free(text);
	router_check_buffers();
}

/* Some things are made once and kept, such as a port's table of VLANs. A leak grows again. */
static void run(struct reader input)
{
	size_t allocations = txn_allocations;

	play(input);
	if (txn_allocations <= allocations)
		return;
	allocations = txn_allocations;
	play(input);
	REQUIRE(txn_allocations <= allocations);
}

/* A CRC that no table has stands for the table before it. */
static void list_tables(void)
{
	const struct subject *last = *subjects();

	for_each_subject(subject) {
		const char *name = mib_name(subject->id);

		by_crc[(uint16_t)crc32(0, (const Bytef *)name, strlen(name))] = subject;
	}
	for (size_t crc = 0; crc < ARRAY_SIZE(by_crc); crc++)
		last = by_crc[crc] = by_crc[crc] ?: last;
}

static void start(void)
{
	router_start();
	list_tables();
	MUST(store_open(sandbox_folder));
	files_text = configuration_text();
}

const struct target snmp_target = {"snmp", start, run};
