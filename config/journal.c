#include "config/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/log.h"

/* So that a small file is not rewritten for every few changes. */
enum { SPARE_LINES = 1000 };

static struct text header(const struct journal_file *journal, size_t length)
{
	return text_of("pewter %s %u\nlength %016zu\n", journal->file.name, journal->file.version,
		       length);
}

static void path_of(const struct journal_file *journal, char path[PATH_MAX])
{
	snprintf(path, PATH_MAX, "%s/%s", journal->state_dir, journal->file.name);
}

/* The size of the change at `text`, less its checksum; 0 unless it is whole. */
static size_t change_size(const char *text, size_t room)
{
	const char *end = memmem(text, room, "\nend ", strlen("\nend "));
	size_t size = end ? end + 1 - text : 0;
	struct text line = state_checksum_line(text, size);

	return strncmp(text + size, line.s, strlen(line.s)) == 0 ? size : 0;
}

static bool take_change(struct journal_file *journal, const char *path, char *text, size_t size)
{
	text[size - 1] = '\0';
	for (; text; journal->lines++)
		if (!journal->take(strsep(&text, "\n")))
			return state_file_damaged(&journal->file, path,
						  "a line has names or values that are unknown");
	return true;
}

static bool take_changes(struct journal_file *journal, const char *path, const struct bytes *whole)
{
	size_t checksum_size = strlen(state_checksum_line("", 0).s), size;
	const char *number = strstr(whole->at, "\nlength ");
	size_t promised = number ? strtoull(number + strlen("\nlength "), NULL, 10) : 0;
	struct text first = header(journal, promised);

	journal->length = strlen(first.s);
	if (strncmp(whole->at, first.s, journal->length) != 0)
		return state_file_damaged(&journal->file, path, "its second line is wrong");
	while ((size = change_size(whole->at + journal->length, whole->size - journal->length))) {
		if (!take_change(journal, path, whole->at + journal->length, size))
			return false;
		journal->length += size + checksum_size;
	}
	if (journal->length < promised)
		return state_file_damaged(
			&journal->file, path,
			text_of("cut short or altered after byte %zu", journal->length).s);
	if (journal->length < whole->size)
		log_warning("%s ends in a change that was never completed; it is left out", path);
	return true;
}

bool journal_open(struct journal_file *journal, const char *state_dir)
{
	char path[PATH_MAX];
	struct bytes whole;

	journal->state_dir = state_dir;
	journal->length = journal->lines = 0;
	path_of(journal, path);
	if (access(path, F_OK) != 0 && errno == ENOENT)
		return true;

	bool is_read = file_read(path, STATE_SIZE_MAX, &whole);
	bool ok = is_read && state_file_check_kind(&journal->file, path, whole.at) &&
		  take_changes(journal, path, &whole);

	if (is_read)
		free(whole.at);
	if (!ok)
		journal->state_dir = NULL;
	return ok;
}

/* `before`, then what `print` writes with its checksum, if it writes anything. */
static bool compose(const char *before, void (*print)(FILE *out), struct bytes *text)
{
	size_t start = strlen(before);
	FILE *out = open_memstream(&text->at, &text->size);

	if (!out)
		return fail(ERROR_LIMIT, NULL, "out of memory");
	fputs(before, out);
	print(out);
	if (fflush(out) == 0 && text->size > start)
		fputs(state_checksum_line(text->at + start, text->size - start).s, out);

	bool ok = !ferror(out);

	return (fclose(out) == 0 && ok) || fail(ERROR_LIMIT, NULL, "out of memory");
}

static bool rewrite(struct journal_file *journal, size_t lines)
{
	struct bytes whole = {0};
	bool ok = compose(header(journal, 0).s, journal->print_all, &whole);

	if (ok) {
		struct text first = header(journal, whole.size);

		memcpy(whole.at, first.s, strlen(first.s));
		ok = state_file_replace(&journal->file, journal->state_dir, &whole);
	}
	if (ok) {
		journal->length = whole.size;
		journal->lines = lines;
	}
	free(whole.at);
	return ok;
}

static bool write_at(int fd, const char *bytes, size_t size, size_t offset)
{
	for (ssize_t step; size > 0; bytes += step, size -= step, offset += step)
		if ((step = pwrite(fd, bytes, size, offset)) <= 0)
			return false;
	return true;
}

static bool append(struct journal_file *journal, int fd, const struct bytes *change)
{
	if (ftruncate(fd, journal->length) != 0 ||
	    !write_at(fd, change->at, change->size, journal->length) || fdatasync(fd) != 0)
		return false;
	journal->length += change->size;
	for (size_t i = 0; i < change->size; i++)
		journal->lines += change->at[i] == '\n';

	struct text first = header(journal, journal->length);

	/* The change counts without this; only the power to see a cut file depends on it. */
	write_at(fd, first.s, strlen(first.s), 0);
	return true;
}

static bool append_or_undo(struct journal_file *journal, const struct bytes *change, size_t needed)
{
	char path[PATH_MAX];

	path_of(journal, path);

	/* A shorter file is not the one that was written, as after a rewrite that failed late. */
	struct stat status;
	bool is_whole = stat(path, &status) == 0 && (size_t)status.st_size >= journal->length;
	int fd = is_whole ? open(path, O_WRONLY | O_CLOEXEC) : -1;

	if (fd < 0)
		return rewrite(journal, needed);

	bool ok = append(journal, fd, change) ||
		  fail(ERROR_SYSTEM, NULL, "cannot write %s: %s", path, strerror(errno));

	if (!ok && ftruncate(fd, journal->length) != 0)
		log_error("%s may keep a change that was refused: %s", path, strerror(errno));
	close(fd);
	return ok;
}

bool journal_append(struct journal_file *journal, void (*print)(FILE *out), size_t added,
		    size_t needed)
{
	if (!journal->state_dir || added == 0)
		return true;
	if (journal->lines + added > 3 * needed + SPARE_LINES) {
		if (rewrite(journal, needed))
			return true;
		log_warning("%s; it keeps its out-of-date lines for now", error_last()->text);
		journal->lines = needed;
	}

	struct bytes change = {0};
	bool ok = compose("", print, &change) && append_or_undo(journal, &change, needed);

	free(change.at);
	return ok;
}
