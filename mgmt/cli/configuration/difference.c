#include "mgmt/cli/configuration/difference.h"

#include <stdio.h>
#include <stdlib.h>

#include "mgmt/cli/configuration/transcript.h"
#include "mgmt/snmp/engine/store.h"

enum { LINES_A_TURN = 256 };

struct line {
	const char *path, *settings;
	bool is_matched; /* by a line from before */
};

struct difference {
	struct bytes text; /* each line's path and settings, both ending with NUL */
	struct line *after, **by_path;
	size_t count;
	uint64_t saves;

	struct transcript before;
	bool before_is_done;
	size_t next_added;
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

static const char *skip(const char *text)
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

static int line_order(const void *first, const void *second)
{
	const struct line *a = *(struct line *const *)first, *b = *(struct line *const *)second;

	return strcmp(a->path, b->path) ?: ORDER(a, b);
}

static bool sort_lines(struct difference *difference)
{
	const char *path = difference->text.at;

	difference->after = calloc(difference->count + 1, sizeof(struct line));
	difference->by_path = calloc(difference->count + 1, sizeof(struct line *));
	if (!difference->after || !difference->by_path)
		return false;
	for (size_t i = 0; i < difference->count; i++, path = skip(skip(path))) {
		difference->after[i] = (struct line){path, skip(path)};
		difference->by_path[i] = &difference->after[i];
	}
	qsort(difference->by_path, difference->count, sizeof(struct line *), line_order);
	return true;
}

static bool take_lines(struct difference *difference)
{
	FILE *out = open_memstream(&difference->text.at, &difference->text.size);

	if (!out)
		return false;

	bool ok = write_lines(out, &difference->count);

	return fclose(out) == 0 && ok && sort_lines(difference);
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
	free(difference->by_path);
	free(difference->after);
	free(difference->text.at);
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

/* Where the lines with this path start in `by_path`, if there are any. */
static size_t seek(const struct difference *difference, const char *path)
{
	size_t low = 0;

	for (size_t high = difference->count; low < high;) {
		size_t middle = low + (high - low) / 2;

		if (strcmp(difference->by_path[middle]->path, path) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* The settings that it would have, or NULL. Notes, and items that are left out, may share a path:
 * each line is matched once, and for choice with its like. */
static const char *match(struct difference *difference, const char *path, const char *before)
{
	struct line *best = NULL;

	for (size_t i = seek(difference, path); i < difference->count; i++) {
		struct line *line = difference->by_path[i];

		if (strcmp(line->path, path) != 0 || (best && !strcmp(best->settings, before)))
			break;
		if (!line->is_matched && (!best || !strcmp(line->settings, before)))
			best = line;
	}
	if (!best)
		return NULL;
	best->is_matched = true;
	return best->settings;
}

/* These two look at one line, and give FLOW_DONE if it makes no row. */
static enum flow next_of_before(struct difference *difference, struct row *row)
{
	char *path;
	enum flow flow = transcript_next(&difference->before, &path);

	difference->before_is_done = flow == FLOW_DONE;
	if (flow != FLOW_ROW)
		return flow;

	const char *before = settings_of(path), *after = match(difference, path, before);

	return after && !strcmp(before, after) ? FLOW_DONE : put_change(row, path, before, after);
}

static enum flow next_added(struct difference *difference, struct row *row)
{
	const struct line *line = &difference->after[difference->next_added++];

	return line->is_matched ? FLOW_DONE : put_change(row, line->path, NULL, line->settings);
}

enum flow difference_next(struct difference *difference, struct row *row)
{
	if (!difference->before.listing) {
		if (!transcript_start(&difference->before, true))
			return FLOW_FAILED;
		difference->before.saves = difference->saves;
	}
	for (unsigned lines = 0; lines < LINES_A_TURN; lines++) {
		if (difference->before_is_done && difference->next_added == difference->count)
			return FLOW_DONE;

		enum flow flow = difference->before_is_done ? next_added(difference, row)
							    : next_of_before(difference, row);

		if (flow != FLOW_DONE)
			return flow;
	}
	return FLOW_WAIT;
}
