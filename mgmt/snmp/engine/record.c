#include "mgmt/snmp/engine/record.h"

#include <stdlib.h>

#include "base/clock.h"

#define FILE_MARK "file:"

enum { KEY_TEXT_SIZE = 400 };

static int key_order(const void *item, const void *like)
{
	const struct record_key *a = &((const struct record *)item)->key, *b = like;

	return ORDER(a->subject->id, b->subject->id)
		       ?: ORDER(a->kind, b->kind) ?: span_order(a->index, b->index);
}

static int record_order(const void *item, const void *like)
{
	return key_order(item, &((const struct record *)like)->key);
}

struct index records = INDEX_OF(struct record, node, record_order);
struct index pending_records = INDEX_OF(struct record, as_pending, record_order);
struct record_counts record_counts;

/* The stored records that the open transaction has added or removed, the latest first. */
static struct record *changed;

struct record *record_within(const struct record_key *key, const struct record *after)
{
	struct record *record =
		after ? index_next(&records, after) : index_seek(&records, key_order, key);

	return record && record->key.subject == key->subject && record->key.kind == key->kind &&
			       span_starts_with(record->key.index, key->index)
		       ? record
		       : NULL;
}

struct record *record_find(const struct record_key *key)
{
	struct record *record = record_within(key, NULL);

	return record && record->key.index.size == key->index.size ? record : NULL;
}

const struct record *record_draft_from(const struct subject *subject, struct span from)
{
	const struct record *record = index_seek(&pending_records, key_order,
						 &(struct record_key){subject, RECORD_ROW, from});

	while (record && record->key.subject == subject && !record->state.draft)
		record = index_next(&pending_records, record);
	return record && record->key.subject == subject ? record : NULL;
}

bool mib_is_reserved(enum mib_id entry, const struct oid *index)
{
	const struct subject *subject = subject_of(entry);

	return subject &&
	       record_within(&(struct record_key){subject, RECORD_ROW, span_of(index)}, NULL);
}

static bool parse(const char *text, struct record_cells *cells)
{
	static const char file_mark[] = FILE_MARK;
	char word[4 * MIB_OCTETS_MAX + TEXT_SIZE];

	for (size_t size; *text++ == ' '; text += size) {
		size = strcspn(text, " ");
		snprintf(word, sizeof word, "%.*s", (int)size, text);

		bool is_files = strncmp(word, file_mark, sizeof file_mark - 1) == 0;

		if (!(is_files ? cells_parse(&cells->file, word + sizeof file_mark - 1)
			       : cells_parse(&cells->own, word)))
			return false;
	}
	return true;
}

bool record_read(const struct record *record, const struct subject *subject,
		 struct record_cells *cells)
{
	cells_start(&cells->own, subject);
	cells_start(&cells->file, subject);
	return !record || parse(record->text, cells);
}

static void forget_changes(void *subject UNUSED, uintptr_t detail UNUSED)
{
	for (; changed; changed = changed->changed_before)
		changed->is_changed = false;
}

static void note_change(struct record *record)
{
	if (!record->state.stored || record->is_changed)
		return;
	if (!changed)
		txn_at(TXN_ANNOUNCE, forget_changes, NULL, 0);
	TXN_SET(record->is_changed, true);
	record->changed_before = changed;
	txn_save(&changed, sizeof(struct record *));
	changed = record;
}

void records_changed(void (*each)(const struct record_key *key, void *context), void *context)
{
	for (const struct record *record = changed; record; record = record->changed_before)
		each(&record->key, context);
}

/* Counts the record in, with 1, or out, with -1. */
static void account(struct record *record, int change)
{
	struct record_state state = record->state;
	struct record_counts counts = {record_counts.stored + change * state.stored,
				       record_counts.aside + change * state.aside};

	TXN_SET(record_counts, counts);
	if (!state.aside && (state.draft || state.waiting))
		(change > 0 ? index_add : index_remove)(&pending_records, record);
}

static void drop(struct record *record)
{
	account(record, -1);
	index_remove(&records, record);
	txn_free(record);
}

static struct record *add(const struct record_key *key, struct record_state state, const char *text)
{
	size_t index_size = key->index.size * sizeof *key->index.arcs, text_size = strlen(text) + 1;
	struct record *record = txn_alloc(sizeof *record + index_size + text_size);

	if (!record)
		return NULL;
	*record = (struct record){.key = *key, .state = state, .touched_ms = clock_ms()};
	record->key.index.arcs = memcpy(record + 1, key->index.arcs, index_size);
	record->text = memcpy((char *)(record + 1) + index_size, text, text_size);
	index_add(&records, record);
	account(record, 1);
	return record;
}

bool record_load(const struct record_key *key, const char *text)
{
	struct record *record = record_find(key);
	struct record_cells cells;

	if (record)
		drop(record);
	if (!text)
		return true;
	record = add(key, (struct record_state){.stored = true, .aside = true}, text);
	return record && record_read(record, key->subject, &cells);
}

static bool replace(const struct record_key *key, struct record_state state, const char *text)
{
	struct record *record = record_find(key);

	if (record && strcmp(record->text, text) == 0) {
		TXN_SET(record->touched_ms, clock_ms());
		record_set_state(record, state);
		return true;
	}
	if (record)
		record_remove(record);
	record = add(key, state, text);
	if (record)
		note_change(record);
	return record;
}

bool record_put(const struct record_key *key, struct record_state state,
		const struct record_cells *cells)
{
	char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	if (out) {
		cells_print(out, &cells->own, "");
		cells_print(out, &cells->file, FILE_MARK);
	}

	bool ok = out && fclose(out) == 0 ? replace(key, state, text)
					  : fail(ERROR_LIMIT, NULL, "out of memory");

	free(text);
	return ok;
}

void record_set_state(struct record *record, struct record_state state)
{
	bool moves = state.stored != record->state.stored;

	if (moves)
		note_change(record);
	account(record, -1);
	TXN_SET(record->state, state);
	account(record, 1);
	if (moves)
		note_change(record);
}

void record_set_aside(struct record *record)
{
	record_set_state(record, (struct record_state){record->state.stored, .aside = true});
}

void record_remove(struct record *record)
{
	note_change(record);
	drop(record);
}

const char *record_key_text(const struct record_key *key)
{
	static char text[KEY_TEXT_SIZE];
	size_t used = snprintf(text, sizeof text, "%s", mib_name(key->subject->id));

	for (unsigned i = 0; i < key->index.size && used < sizeof text; i++)
		used += snprintf(text + used, sizeof text - used, ".%u", key->index.arcs[i]);
	return text;
}
