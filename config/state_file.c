#include "config/state_file.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <rte_hash_crc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"

struct text state_checksum_line(const char *text, size_t size)
{
	uint32_t crc = ~0U;

	/* rte_hash_crc() reads whole words, so it must start on one. */
	for (; size > 0 && (uintptr_t)text % sizeof(uint64_t) != 0; size--)
		crc = rte_hash_crc_1byte(*text++, crc);
	return text_of("end %08x\n", ~rte_hash_crc(text, size, crc));
}

bool state_file_damaged(const struct state_file *file, const char *path, const char *how)
{
	/* A line that could not be taken for want of memory is no reason to throw the file away. */
	if (error_last()->kind == ERROR_LIMIT)
		return fail(ERROR_LIMIT, NULL, "cannot read %s: %s", path, error_last()->text);
	return fail(ERROR_INVALID, NULL, "%s is damaged (%s): restore it from a backup, or %s",
		    path, how, file->remedy);
}

bool state_file_check_kind(const struct state_file *file, const char *path, const char *text)
{
	struct text kind = text_of("pewter %s ", file->name);
	size_t length = strlen(kind.s);

	if (strncmp(text, kind.s, length) != 0 || !isdigit((unsigned char)text[length]))
		return state_file_damaged(file, path, "its first line is wrong");

	unsigned long version = strtoul(text + length, NULL, 10);

	if (version <= file->version)
		return true;
	return fail(ERROR_INVALID, NULL,
		    "%s is from a newer pewter (format %lu, and this one reads up to %u): "
		    "run that version, or %s",
		    path, version, file->version, file->remedy);
}

/* Checks the last line and cuts it off. */
static bool take_last_line(const struct state_file *file, const char *path, struct bytes *whole)
{
	size_t length = strlen(state_checksum_line("", 0).s);
	size_t size = whole->size > length ? whole->size - length : 0;

	if (size == 0 || whole->at[size - 1] != '\n' ||
	    strcmp(whole->at + size, state_checksum_line(whole->at, size).s) != 0)
		return state_file_damaged(file, path, "its checksum is wrong or missing");
	whole->at[size] = '\0';
	return true;
}

bool state_file_read(const struct state_file *file, const char *state_dir,
		     bool (*take)(char *line, void *context), void *context)
{
	char path[PATH_MAX];
	struct bytes whole;

	snprintf(path, sizeof path, "%s/%s", state_dir, file->name);
	if (access(path, F_OK) != 0 && errno == ENOENT)
		return true;
	if (!file_read(path, STATE_SIZE_MAX, &whole))
		return false;

	bool ok = state_file_check_kind(file, path, whole.at) && take_last_line(file, path, &whole);
	char *rest = whole.at;

	strsep(&rest, "\n");
	for (unsigned line = 2; ok && rest && *rest; line++)
		ok = take(strsep(&rest, "\n"), context) ||
		     state_file_damaged(file, path, text_of("line %u makes no sense", line).s);
	free(whole.at);
	return ok;
}

static bool compose(const struct state_file *file, void (*print)(FILE *out, void *context),
		    void *context, struct bytes *whole)
{
	FILE *out = open_memstream(&whole->at, &whole->size);

	if (!out)
		return false;
	fprintf(out, "pewter %s %u\n", file->name, file->version);
	print(out, context);

	bool ok = fflush(out) == 0 &&
		  fputs(state_checksum_line(whole->at, whole->size).s, out) >= 0 && !ferror(out);

	return fclose(out) == 0 && ok;
}

static bool write_to_disk(int directory, const char *name, const struct bytes *whole)
{
	int fd = openat(directory, name, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
	size_t done = 0;

	if (fd < 0)
		return false;
	for (ssize_t step; done < whole->size; done += step)
		if ((step = write(fd, whole->at + done, whole->size - done)) <= 0)
			break;

	bool ok = done == whole->size && fsync(fd) == 0;

	return close(fd) == 0 && ok;
}

static bool cannot_write(const struct state_file *file, const char *state_dir)
{
	return fail(ERROR_SYSTEM, NULL, "cannot write %s/%s: %s", state_dir, file->name,
		    strerror(errno));
}

bool state_file_replace(const struct state_file *file, const char *state_dir,
			const struct bytes *whole)
{
	struct text draft = text_of("%s.new", file->name);
	int directory = open(state_dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	bool ok = directory >= 0 && write_to_disk(directory, draft.s, whole) &&
		  renameat(directory, draft.s, directory, file->name) == 0 && fsync(directory) == 0;

	if (!ok)
		cannot_write(file, state_dir);
	if (directory >= 0) {
		unlinkat(directory, draft.s, 0);
		close(directory);
	}
	return ok;
}

bool state_file_write(const struct state_file *file, const char *state_dir,
		      void (*print)(FILE *out, void *context), void *context)
{
	struct bytes whole = {0};
	bool ok = compose(file, print, context, &whole)
			  ? state_file_replace(file, state_dir, &whole)
			  : cannot_write(file, state_dir);

	free(whole.at);
	return ok;
}

static bool is_plain(unsigned char byte)
{
	return byte > ' ' && byte <= '~' && byte != '"' && byte != '\\';
}

void state_word_print(FILE *out, const void *bytes, size_t size)
{
	fputc('"', out);
	for (const unsigned char *byte = bytes; size > 0; size--, byte++)
		fprintf(out, is_plain(*byte) ? "%c" : "\\x%02x", *byte);
	fputc('"', out);
}

static bool is_escape(const unsigned char *at)
{
	return at[0] == '\\' && at[1] == 'x' && isxdigit(at[2]) && isxdigit(at[3]);
}

bool state_word_parse(char *word, size_t *size)
{
	const unsigned char *at = (unsigned char *)word;

	if (*at++ != '"')
		return false;
	for (*size = 0; is_plain(*at) || is_escape(at); at += *at == '\\' ? 4 : 1)
		word[(*size)++] =
			*at == '\\' ? strtol((char[]){at[2], at[3], '\0'}, NULL, 16) : *at;
	word[*size] = '\0';
	return at[0] == '"' && at[1] == '\0';
}
