#include "mgmt/snmp/engine/restore.h"

#include "base/log.h"
#include "mgmt/snmp/engine/read.h"
#include "mgmt/snmp/engine/row_status.h"
#include "mgmt/snmp/engine/setting.h"
#include "mgmt/snmp/engine/store.h"
#include "vrf/limits.h"

enum { REPORTS_MAX = 100 };

/* Which rows a reload takes out of the file's way. */
enum eviction { EVICT_NONE, EVICT_MARKED, EVICT_ALL };

#define EVERY(subject, kind) (&(struct record_key){subject, kind, {(const uint32_t[]){0}, 0}})

static bool restore(void *subject)
{
	struct record *record = subject;

	return record->key.kind == RECORD_ROW ? row_restore(record) : setting_restore(record);
}

static bool evict(void *record)
{
	return row_evict(record);
}

static bool lift(void *record)
{
	return setting_lift(record);
}

/* One may need another, so it goes round while that helps. */
static void restore_aside(enum record_kind last)
{
	for (uint32_t before = UINT32_MAX; record_counts.aside && record_counts.aside < before;) {
		before = record_counts.aside;
		for_each_subject(subject)
			for (enum record_kind kind = RECORD_ROW; kind <= last; kind++)
				for_each_record(record, EVERY(subject, kind))
					if (record->state.aside)
						txn_try(restore, record);
	}
}

static void print_report(void *text, uintptr_t detail UNUSED)
{
	log_warning("%s", (const char *)text);
}

static void report(const char *what, const char *why)
{
	enum { SIZE = 1024 };
	char *text = txn_alloc(SIZE);

	if (!text)
		return;
	snprintf(text, SIZE, "%s set aside: %s", what, why);
	txn_at(TXN_ANNOUNCE, print_report, text, 0);
	txn_free(text);
}

static void report_aside(void)
{
	unsigned count = 0;

	index_for_each(record, &records, struct record)
		if (record->state.aside && count++ < REPORTS_MAX && !txn_try(restore, record))
			report(record_key_text(&record->key), error_last()->text);
	if (count > REPORTS_MAX)
		report(text_of("%u more rows", count - REPORTS_MAX).s, "they are not listed");
}

/* Everything but the rows that are still in force goes through the tables again. */
static void lay_over_file(const struct snmp_settings *settings)
{
	mib_set_switches(settings->notifications);
	vrf_set_illegal_label_threshold(settings->illegal_label_threshold);
	index_for_each(record, &records, struct record)
		if (record->key.kind == RECORD_SETTING || !row_is_in_force(record))
			record_set_aside(record);
	restore_aside(RECORD_SETTING);
	report_aside();
}

bool mib_restore(const char *state_dir, const struct snmp_settings *settings)
{
	if (!store_open(state_dir))
		return false;
	lay_over_file(settings);
	return true;
}

static void make_way(enum eviction eviction)
{
	const struct subject *const *first = subjects(), *const *end = first, *const * at;

	while (*end)
		end++;
	for (at = end; at-- > first;)
		for_each_record(record, EVERY(*at, RECORD_ROW))
			if (eviction == EVICT_ALL ||
			    (eviction == EVICT_MARKED && record->in_the_way))
				txn_try(evict, record);
	for (at = end; at-- > first;)
		for_each_record(record, EVERY(*at, RECORD_SETTING))
			txn_try(lift, record);
}

/* Leaves a transaction open only if it succeeds. */
static bool attempt(struct reloading *reloading, enum eviction eviction)
{
	txn_begin();
	make_way(eviction);
	if (!reloading->load(reloading))
		return txn_end(false);
	lay_over_file(&reloading->next.snmp);
	return true;
}

/* A row may fit the file only under a manager's setting, as one with a label that the setting
 * freed. It too must make way while the file is read. */
static bool mark_rows_that_need_settings(struct reloading *reloading)
{
	txn_begin();
	make_way(EVICT_ALL);
	if (!reloading->load(reloading))
		return txn_end(false);
	restore_aside(RECORD_ROW);
	index_for_each(record, &records, struct record)
		record->in_the_way |= record->state.aside;
	txn_abort();
	return true;
}

/* The model says only that the file conflicts with something. So the file is tried alone, the
 * rows that then cannot come back are marked, and only those are disturbed. */
static bool attempt_with_evictions(struct reloading *reloading)
{
	if (!attempt(reloading, EVICT_ALL))
		return false;
	index_for_each(record, &records, struct record)
		record->in_the_way = record->state.aside;
	txn_abort();
	return attempt(reloading, EVICT_MARKED) ||
	       (mark_rows_that_need_settings(reloading) && attempt(reloading, EVICT_MARKED)) ||
	       attempt(reloading, EVICT_ALL);
}

bool mib_stage_reload(struct reloading *reloading)
{
	return attempt(reloading, EVICT_NONE) ||
	       (records.count && attempt_with_evictions(reloading));
}

void mib_discard_aside(void)
{
	index_for_each(record, &records, struct record)
		if (record->state.aside)
			record_remove(record);
}
