#include "config/source.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"

/* No group has this many settings, and libconfig compares each with all before it. */
enum { NESTING_MAX = 16, GROUP_SIZE_MAX = 256, QUOTED_MAX = 40 };

struct bracket {
	char opener;
	struct place place;
	unsigned settings;
};

struct scan {
	struct source_text *source;
	FILE *out;
	unsigned out_line;
	size_t size; /* of all the files so far */

	const char *at;
	struct place place;
	unsigned includes; /* that led to this file */

	struct bracket brackets[NESTING_MAX + 1]; /* the first is the top level */
	unsigned depth;
	char previous; /* the last token: its punctuation, 'v' for a bare value, 'n' for a name */
	struct text setting; /* the name before it, until that setting ends */
};

static bool scan_file(struct scan *scan, const char *path);

static PRINTF(2) bool refuse(const struct scan *scan, const char *format, ...)
{
	char text[sizeof error_last()->text];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof text, format, arguments);
	va_end(arguments);
	return fail(ERROR_INVALID, NULL, "%s:%u: %s%s%s", scan->place.path, scan->place.line,
		    scan->setting.s, *scan->setting.s ? ": " : "", text);
}

static int quoted(size_t length)
{
	return length < QUOTED_MAX ? length : QUOTED_MAX;
}

/* What an error may show of the token at hand. */
static struct text excerpt(const struct scan *scan, size_t length)
{
	return strcasecmp(scan->setting.s, "password") ? text_of("%.*s", quoted(length), scan->at)
						       : text_of("its value");
}

static void emit(struct scan *scan, size_t length)
{
	fwrite_unlocked(scan->at, 1, length, scan->out);
	scan->at += length;
}

static void end_line(struct scan *scan)
{
	putc_unlocked('\n', scan->out);
	scan->out_line++;
	scan->place.line++;
}

static bool in_list(const struct scan *scan)
{
	return scan->brackets[scan->depth].opener != '{';
}

/* A comma is held back until the next token, so that one may follow the last item of a list. */
static void start_token(struct scan *scan, char kind)
{
	if (scan->previous == ',' && kind != ')')
		putc_unlocked(',', scan->out);
	scan->previous = kind;
}

static bool start_run(struct scan *scan, const char *path, unsigned line)
{
	size_t size = strlen(path) + 1;
	struct line_run *run = malloc(sizeof *run + size);

	if (!run)
		return fail(ERROR_LIMIT, NULL, "out of memory");
	*run = (struct line_run){scan->source->last_run, scan->out_line, line};
	scan->source->last_run = run;
	scan->place = (struct place){memcpy(run->path, path, size), line};
	return true;
}

static bool scan_comment(struct scan *scan)
{
	const char *end = strstr(scan->at + 2, "*/");

	if (!end)
		return refuse(scan, "this comment is never closed with */");
	for (; scan->at < end + 2; scan->at++)
		if (*scan->at == '\n')
			end_line(scan);
	putc_unlocked(' ', scan->out);
	return true;
}

/* The size of a space within a line, or 0. Text from a web page or a word processor has spaces that
 * do not break or have no width, and files that are joined have byte-order marks inside. */
static size_t space_size(const char *at)
{
	static const char *const others[] = {"\u00a0", "\xa0",   "\u2007", "\u2009",
					     "\u200b", "\u202f", "\u3000", "\ufeff"};

	if (isascii(*at))
		return isspace(*at) && *at != '\n';
	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		if (!strncmp(at, others[i], strlen(others[i])))
			return strlen(others[i]);
	return 0;
}

static const char *skip_spaces(const char *at)
{
	while (space_size(at))
		at += space_size(at);
	return at;
}

static bool is_typographic_quote(const char *at)
{
	/* U+2018 to U+201F, the guillemets, and Windows-1252's own */
	return (!strncmp(at, "\xe2\x80", 2) && (at[2] & 0xf8) == 0x98) ||
	       !strncmp(at, "\xc2\xab", 2) || !strncmp(at, "\xc2\xbb", 2) ||
	       (*at >= '\x91' && *at <= '\x94');
}

static bool refuse_character(const struct scan *scan)
{
	const char *at = scan->at;
	int size = 1;

	if (is_typographic_quote(at))
		return refuse(scan, "typographic quotes are not allowed: use straight ones (\")");
	if (*at == '\'')
		return refuse(scan, "single quotes are not allowed: use double ones (\")");
	while (size < 4 && (at[size] & 0xc0) == 0x80)
		size++;
	return refuse(scan, "the character '%.*s' (first byte 0x%02x) is allowed only in quotes",
		      size, at, (unsigned char)*at);
}

static bool scan_string(struct scan *scan)
{
	const char *end = scan->at + 1;
	bool ascii = true, typographic = false;

	for (; *end && *end != '"' && *end != '\n'; end++) {
		if (!strncasecmp(end, "\\x00", 4))
			return refuse(scan, "text cannot hold \\x00");
		end += end[0] == '\\' && (end[1] == '"' || end[1] == '\\');
		ascii &= isascii(*end);
		typographic |= !ascii && is_typographic_quote(end);
	}
	if (*end != '"')
		return refuse(scan, "a closing quote (\") is missing on this line%s",
			      typographic ? "; a typographic one does not count" : "");
	if (!ascii && !is_utf8(scan->at, end - scan->at))
		return refuse(scan, "this text is not UTF-8: save the file as UTF-8");
	/* Texts that follow each other are joined. */
	if (!strchr(in_list(scan) ? "(,\"" : "=\"", scan->previous))
		return refuse(scan, "%s is missing before %s", in_list(scan) ? "a comma" : "name =",
			      excerpt(scan, end + 1 - scan->at).s);
	start_token(scan, '"');
	emit(scan, end + 1 - scan->at);
	return true;
}

static bool is_word(const char *at, size_t length, const char *word)
{
	return length == strlen(word) && !strncasecmp(at, word, length);
}

static bool scan_bare_value(struct scan *scan)
{
	const char *at = scan->at;
	size_t length = 1;
	char *end;

	while (isalnum((unsigned char)at[length]) || (at[length] && strchr("+-.:_", at[length])))
		length++;
	if (scan->previous == '=' && *skip_spaces(at + length) == '=')
		return refuse(scan, "its value is missing before the next setting, %.*s",
			      quoted(length), at);
	start_token(scan, 'v');
	if (is_word(at, length, "true") || is_word(at, length, "false")) {
		emit(scan, length);
		return true;
	}
	errno = 0;

	long long number = strtoll(at, &end, strncasecmp(at, "0x", 2) ? 10 : 16);

	if (end == at || end + strspn(end, "L") != at + length)
		return refuse(scan,
			      "%s is not a whole number, true, false or text in double quotes",
			      excerpt(scan, length).s);
	if (errno)
		return refuse(scan, "%s is too large a number", excerpt(scan, length).s);
	fprintf(scan->out, "%lldL", number);
	scan->at += length;
	return true;
}

static bool scan_name(struct scan *scan)
{
	size_t length = 1;

	while (isalnum((unsigned char)scan->at[length]) || scan->at[length] == '_' ||
	       scan->at[length] == '-')
		length++;
	if (scan->previous == 'n' || !isalpha((unsigned char)*scan->at))
		return refuse(scan, "%s is out of place: write name = value; and a list in [ ]",
			      excerpt(scan, length).s);
	*(char *)mempcpy(scan->setting.s, scan->at, quoted(length)) = '\0';
	if (++scan->brackets[scan->depth].settings > GROUP_SIZE_MAX)
		return refuse(scan, "more than %d settings in one group", GROUP_SIZE_MAX);
	start_token(scan, 'n');
	emit(scan, length);
	return true;
}

static bool scan_opener(struct scan *scan)
{
	char opener = *scan->at++;

	if (scan->depth == NESTING_MAX)
		return refuse(scan, "brackets are nested more than %d deep", NESTING_MAX);
	if (in_list(scan) && scan->previous == ')')
		return refuse(scan, "a comma is missing before this %c", opener);
	start_token(scan, '(');
	putc_unlocked(opener == '{' ? '{' : '(', scan->out);
	scan->brackets[++scan->depth] = (struct bracket){opener, scan->place};
	return true;
}

static bool scan_closer(struct scan *scan)
{
	const struct bracket *open = &scan->brackets[scan->depth];
	char closer = *scan->at++;

	if (scan->depth == 0)
		return refuse(scan, "this %c closes nothing", closer);
	if (strchr("{}()[]", open->opener)[1] != closer)
		return refuse(scan, "this %c does not match the %c at %s:%u", closer, open->opener,
			      open->place.path, open->place.line);
	start_token(scan, ')');
	putc_unlocked(closer == '}' ? '}' : ')', scan->out);
	scan->depth--;
	*scan->setting.s = '\0';
	return true;
}

static bool scan_separator(struct scan *scan)
{
	char separator = *scan->at == ':' ? '=' : *scan->at;

	if (in_list(scan) && separator != ',')
		return refuse(scan,
			      "%c is out of place: commas separate the items of a list, "
			      "and each has its settings in { }",
			      *scan->at);
	if (scan->previous == '=' && separator != '=')
		return refuse(scan, "its value is missing");
	start_token(scan, separator);
	if (separator != ',')
		putc_unlocked(separator, scan->out);
	if (separator == ';')
		*scan->setting.s = '\0';
	scan->at++;
	return true;
}

static bool scan_include(struct scan *scan)
{
	const char *open = scan->at + strlen("@include");
	char name[PATH_MAX + 1], path[PATH_MAX];

	scan->setting = text_of("@include");
	open = skip_spaces(open);

	int length = *open == '"' ? strcspn(open + 1, "\"\n") : 0;

	if (length == 0 || open[1 + length] != '"')
		return refuse(scan, "expected a file's name in straight double quotes");
	snprintf(name, sizeof name, "%.*s", length, open + 1);
	if (scan->includes == INCLUDE_DEPTH_MAX)
		return refuse(scan, "nested more than %d deep: does a file include itself?",
			      INCLUDE_DEPTH_MAX);
	if (!path_beside(path, sizeof path, scan->place.path, name))
		return refuse(scan, "%s", error_last()->text);

	struct place here = scan->place;

	putc_unlocked('\n', scan->out);
	scan->out_line++;
	scan->includes++;
	if (!scan_file(scan, path))
		return false;
	scan->includes--;
	scan->at = open + length + 2;
	return start_run(scan, here.path, here.line);
}

static bool scan_token(struct scan *scan)
{
	const char *at = scan->at;

	if (*at == '\n') {
		scan->at++;
		end_line(scan);
		return true;
	}
	if (space_size(at)) {
		scan->at = skip_spaces(at);
		putc_unlocked(' ', scan->out);
		return true;
	}
	if (isalnum((unsigned char)*at) || *at == '-' || *at == '+')
		return scan->previous == '=' || in_list(scan) ? scan_bare_value(scan)
							      : scan_name(scan);
	if (*at == '"')
		return scan_string(scan);
	if (strchr("=:;,", *at))
		return scan_separator(scan);
	if (strchr("{([", *at))
		return scan_opener(scan);
	if (strchr("})]", *at))
		return scan_closer(scan);
	if (*at == '#' || !strncmp(at, "//", 2)) {
		scan->at = strchrnul(at, '\n');
		return true;
	}
	if (!strncmp(at, "/*", 2))
		return scan_comment(scan);
	return strncmp(at, "@include", strlen("@include")) ? refuse_character(scan)
							   : scan_include(scan);
}

static bool scan_file(struct scan *scan, const char *path)
{
	struct bytes text;

	if (!text_file_read(path, SOURCE_SIZE_MAX, &text))
		return scan->includes > 0 && refuse(scan, "%s", error_last()->text);
	scan->size += text.size;

	bool ok =
		scan->size <= SOURCE_SIZE_MAX ||
		refuse(scan, "the files are too large: the limit is %d MB", SOURCE_SIZE_MAX >> 20);

	*scan->setting.s = '\0';
	ok = ok && start_run(scan, path, 1);
	for (scan->at = text.at; ok && *scan->at;)
		ok = scan_token(scan);
	end_line(scan);
	free(text.at);
	return ok;
}

static bool check_closed(struct scan *scan)
{
	const struct bracket *open = &scan->brackets[scan->depth];

	scan->place = open->place;
	*scan->setting.s = '\0';
	return scan->depth == 0 || refuse(scan, "this %c is never closed", open->opener);
}

bool source_read(struct source_text *source, const char *path)
{
	struct scan scan = {.source = source,
			    .out_line = 1,
			    .place = {path, 1},
			    .previous = ';',
			    .brackets = {{.opener = '{'}}};

	*source = (struct source_text){0};
	scan.out = open_memstream(&source->text.at, &source->text.size);
	if (!scan.out)
		return fail(ERROR_LIMIT, NULL, "out of memory");

	bool ok = scan_file(&scan, path) && check_closed(&scan);
	bool whole = !ferror(scan.out);

	return (fclose(scan.out) == 0 && whole) ? ok : fail(ERROR_LIMIT, NULL, "out of memory");
}

void source_free(struct source_text *source)
{
	for (struct line_run *run; (run = source->last_run); free(run))
		source->last_run = run->previous;
	free(source->text.at);
}

struct place source_place(const struct source_text *source, unsigned line)
{
	const struct line_run *run = source->last_run;

	while (run->previous && run->first_line > line)
		run = run->previous;
	return (struct place){run->path, run->file_line + line - run->first_line};
}

bool path_beside(char *path, size_t size, const char *beside, const char *name)
{
	const char *slash = strrchr(beside, '/');
	int directory = slash && *name != '/' ? slash + 1 - beside : 0;

	return (size_t)snprintf(path, size, "%.*s%s", directory, beside, name) < size ||
	       fail(ERROR_INVALID, NULL, "the path is longer than %zu bytes", size - 1);
}
