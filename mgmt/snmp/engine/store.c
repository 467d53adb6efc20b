#include "mgmt/snmp/engine/store.h"

#include "config/identities.h"
#include "config/journal.h"
#include "mgmt/snmp/engine/record.h"

static const char *const kinds[] = {[RECORD_ROW] = "row", [RECORD_SETTING] = "set"};

uint64_t store_saves;

static void print_key(FILE *out, const struct record_key *key)
{
	fprintf(out, "%s %s", kinds[key->kind], mib_name(key->subject->id));
	arcs_print(out, key->index);
}

static void print_line(const struct record_key *key, void *out)
{
	const struct record *record = record_find(key);
	bool stays = record && record->state.stored;

	fputs(stays ? "" : "drop ", out);
	print_key(out, key);
	fprintf(out, "%s\n", stays ? record->text : "");
}

static void print_changes(FILE *out)
{
	records_changed(print_line, out);
}

static void print_all(FILE *out)
{
	index_for_each(record, &records, struct record)
		if (record->state.stored)
			print_line(&record->key, out);
}

/* Cuts the first word off `*line`, but leaves the space after it. */
static void take_word(char **line, const char *ends, char *word, size_t room)
{
	size_t size = strcspn(*line, ends);

	snprintf(word, room, "%.*s", (int)size, *line);
	*line += size;
}

static bool skip(char **line, const char *word)
{
	size_t size = strlen(word);
	bool found = strncmp(*line, word, size) == 0 && (*line)[size] == ' ';

	*line += found ? size + 1 : 0;
	return found;
}

static bool take_line(char *line)
{
	char word[OID_MAX * sizeof ".4294967295"];
	bool drops = skip(&line, "drop");
	struct record_key key = {.kind = skip(&line, kinds[RECORD_ROW]) ? RECORD_ROW
									: RECORD_SETTING};
	struct oid index;

	if (key.kind == RECORD_SETTING && !skip(&line, kinds[RECORD_SETTING]))
		return false;
	take_word(&line, ". ", word, sizeof word);
	key.subject = subject_named(word);
	take_word(&line, " ", word, sizeof word);
	if (!key.subject || !arcs_parse(word, &index) ||
	    (key.kind == RECORD_ROW && !key.subject->table->destroy))
		return false;
	key.index = span_of(&index);
	return record_load(&key, drops ? NULL : line);
}

static struct journal_file journal = {
	.file = {"rows", 1, "move it away to start without what was made over SNMP"},
	.take = take_line,
	.print_all = print_all,
};

bool store_open(const char *state_dir)
{
	return journal_open(&journal, state_dir);
}

static void count_line(const struct record_key *key UNUSED, void *count)
{
	++*(size_t *)count;
}

bool store_save(void)
{
	size_t added = 0;

	if (!txn_settle() || !identities_save())
		return false;
	TXN_SET(store_saves, store_saves + 1);
	records_changed(count_line, &added);
	return journal_append(&journal, print_changes, added, record_counts.stored);
}
