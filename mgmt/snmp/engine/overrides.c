#include "mgmt/snmp/engine/overrides.h"

#include <stdlib.h>

#include "mgmt/snmp/engine/record.h"

struct overrides {
	size_t count;
	struct record records[]; /* on no index. Their indexes and then their texts follow */
};

static bool is_wanted(const struct record *record)
{
	return record->key.kind == RECORD_SETTING;
}

struct overrides *overrides_copy(void)
{
	size_t count = 0, arc_count = 0, text_size = 0;

	index_for_each(record, &records, struct record) {
		if (!is_wanted(record))
			continue;
		count++;
		arc_count += record->key.index.size;
		text_size += strlen(record->text) + 1;
	}

	struct overrides *overrides = malloc(sizeof *overrides + count * sizeof(struct record) +
					     arc_count * sizeof(uint32_t) + text_size);

	if (!overrides)
		return fail_null(ERROR_LIMIT, NULL, "out of memory");

	struct record *copy = overrides->records;
	uint32_t *arcs = (uint32_t *)(copy + count);
	char *text = (char *)(arcs + arc_count);

	overrides->count = count;
	index_for_each(record, &records, struct record) {
		struct span index = record->key.index;

		if (!is_wanted(record))
			continue;
		*copy++ = (struct record){
			.key = {record->key.subject, RECORD_SETTING, {arcs, index.size}},
			.text = text};
		arcs = mempcpy(arcs, index.arcs, index.size * sizeof *arcs);
		text = stpcpy(text, record->text) + 1;
	}
	return overrides;
}

void overrides_free(struct overrides *overrides)
{
	free(overrides);
}

static bool take_back(const struct record *copy)
{
	const struct subject *subject = copy->key.subject;
	struct record_cells then, now;

	record_read(copy, subject, &then);
	record_read(record_find(&copy->key), subject, &now);
	for_each_column(column, subject) {
		if (!cells_get(&then.file, column) || !cells_get(&then.own, column))
			continue;
		if (!cells_get(&now.own, column))
			cells_put(&now.own, column, cells_get(&then.own, column));
		cells_put(&now.file, column, cells_get(&then.file, column));
	}
	return !then.file.present ||
	       record_put(&copy->key, (struct record_state){.stored = true, .aside = true}, &now);
}

bool overrides_take_back(const struct overrides *overrides)
{
	for (size_t i = 0; i < overrides->count; i++)
		if (!take_back(&overrides->records[i]))
			return false;
	return true;
}
