#include "mgmt/cli/configuration/difference.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>

#include "mgmt/cli/configuration/transcript.h"
#include "mgmt/snmp/engine/store.h"

enum { LINES_A_TURN = 256 };

struct difference {
	/* Each line as its path and its settings, both ending with NUL. */
	struct bytes after;
	struct hsearch_data
		by_path; /* to the settings, until a line from before has matched them */
	uint64_t saves;

	struct transcript before;
	bool before_is_done;
	size_t added_at; /* in `after` */
};

/* Cuts a flat line in two. */
static char *settings_of(char *line)
{
	char *tab = strchrnul(line, '\t');

	if (!*tab)
		return tab;
	*tab = '\0';
	return tab + 1;
}

static char *skip(char *text)
{
	return text + strlen(text) + 1;
}

static bool write_lines(FILE *out, size_t *count)
{
	struct transcript transcript;
	enum flow flow = transcript_start(&transcript, true) ? FLOW_WAIT : FLOW_FAILED;

	for (char *line; flow == FLOW_WAIT || flow == FLOW_ROW;) {
		if ((flow = transcript_next(&transcript, &line)) != FLOW_ROW)
			continue;

		const char *settings = settings_of(line);

		fwrite_unlocked(line, 1, strlen(line) + 1, out);
		fwrite_unlocked(settings, 1, strlen(settings) + 1, out);
		++*count;
	}
	transcript_stop(&transcript);
	return flow == FLOW_DONE && !ferror(out);
}

static bool take_lines(struct difference *difference)
{
	struct bytes *after = &difference->after;
	FILE *out = open_memstream(&after->at, &after->size);
	size_t count = 0;
	ENTRY *entry;

	if (!out)
		return false;

	bool ok = write_lines(out, &count);

	if (fclose(out) != 0 || !ok || !hcreate_r(2 * count + 1, &difference->by_path))
		return false;
	for (char *path = after->at; path < after->at + after->size; path = skip(skip(path)))
		hsearch_r((ENTRY){path, skip(path)}, ENTER, &entry, &difference->by_path);
	return true;
}

struct difference *difference_take(void)
{
	struct difference *difference = calloc(1, sizeof *difference);

	if (difference && take_lines(difference)) {
		difference->saves = store_saves;
		return difference;
	}
	difference_free(difference);
	return fail_null(ERROR_LIMIT, NULL, "out of memory");
}

void difference_free(struct difference *difference)
{
	if (!difference)
		return;
	transcript_stop(&difference->before);
	hdestroy_r(&difference->by_path);
	free(difference->after.at);
	free(difference);
}

static bool has_setting(const char *settings, const char *setting, size_t size)
{
	for (const char *at = settings; *at; at += *at == '\t') {
		const char *end = strchrnul(at, '\t');

		if ((size_t)(end - at) == size && !memcmp(at, setting, size))
			return true;
		at = end;
	}
	return false;
}

/* Those of `settings` that `others` lacks, as a file has them; null if `settings` is NULL. */
static json_t *only_in(const char *settings, const char *others)
{
	if (!settings)
		return json_null();

	char *text = malloc(strlen(settings) + 1), *end = text;

	if (!text)
		return NULL;
	for (const char *at = settings; *at; at += *at == '\t') {
		size_t size = strcspn(at, "\t");

		if (!has_setting(others ?: "", at, size))
			end = mempcpy(end == text ? end : stpcpy(end, " "), at, size);
		at += size;
	}

	json_t *value = json_stringn(text, end - text);

	free(text);
	return value;
}

static enum flow put_change(struct row *row, const char *path, const char *before,
			    const char *after)
{
	put_text(row, "change", !before ? "add" : !after ? "remove" : "change");
	put(row, "object", json_string(path));
	put(row, "before", only_in(before, after));
	put(row, "after", only_in(after, before));
	return FLOW_ROW;
}

/* The settings that it would have, or NULL. A path gives them only once. */
static const char *match(struct difference *difference, char *path)
{
	ENTRY *entry;

	if (!hsearch_r((ENTRY){path}, FIND, &entry, &difference->by_path))
		return NULL;

	const char *settings = entry->data;

	entry->data = NULL;
	return settings;
}

static bool is_known(struct difference *difference, char *path)
{
	return hsearch_r((ENTRY){path}, FIND, &(ENTRY *){0}, &difference->by_path);
}

/* These two look at one line, and give FLOW_DONE if it makes no row. */
static enum flow next_of_before(struct difference *difference, struct row *row)
{
	char *path;
	enum flow flow = transcript_next(&difference->before, &path);

	difference->before_is_done = flow == FLOW_DONE;
	if (flow != FLOW_ROW)
		return flow;

	const char *before = settings_of(path), *after = match(difference, path);

	/* Notes may repeat. */
	if (after ? !strcmp(before, after) : is_known(difference, path))
		return FLOW_DONE;
	return put_change(row, path, before, after);
}

static enum flow next_added(struct difference *difference, struct row *row)
{
	char *path = difference->after.at + difference->added_at;
	const char *after = match(difference, path);

	difference->added_at = skip(skip(path)) - difference->after.at;
	return after ? put_change(row, path, NULL, after) : FLOW_DONE;
}

enum flow difference_next(struct difference *difference, struct row *row)
{
	if (!difference->before.listing) {
		if (!transcript_start(&difference->before, true))
			return FLOW_FAILED;
		difference->before.saves = difference->saves;
	}
	for (unsigned lines = 0; lines < LINES_A_TURN; lines++) {
		if (difference->before_is_done && difference->added_at == difference->after.size)
			return FLOW_DONE;

		enum flow flow = difference->before_is_done ? next_added(difference, row)
							    : next_of_before(difference, row);

		if (flow != FLOW_DONE)
			return flow;
	}
	return FLOW_WAIT;
}
