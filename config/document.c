#include "config/document.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"

enum { QUOTED_MAX = 120 };

/* The field of an error that has its place. */
static const char placed[] = "";

/* How much of a line an error may show: it stops short of a password, or of a memif's secret. */
static int quotable_length(const char *line)
{
	static const char *const keys[] = {"password", "secret="};
	size_t length = strcspn(line, "\n");

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		const char *key = memmem(line, length, keys[i], strlen(keys[i]));

		length = key ? key - line + strlen(keys[i]) : length;
	}
	return length < QUOTED_MAX ? length : QUOTED_MAX;
}

static bool fail_syntax(const struct document *document, const char *text)
{
	unsigned line = config_error_line(&document->tree);
	struct place place = source_place(document->source, line);
	const char *problem = config_error_text(&document->tree);

	while (line-- > 1 && strchr(text, '\n'))
		text = strchr(text, '\n') + 1;
	text += strspn(text, " ");
	return fail(ERROR_INVALID, NULL, "%s:%u: %s in \"%.*s\": %s", place.path, place.line,
		    problem, quotable_length(text), text,
		    strstr(problem, "duplicate")
			    ? "give each setting once"
			    : "write name = value; and commas between the items of a list");
}

bool document_open(struct document *document, const struct source_text *source, const char *text)
{
	document->source = source;
	config_init(&document->tree);
	config_set_destructor(&document->tree, free);
	return config_read_string(&document->tree, text) || fail_syntax(document, text);
}

void document_close(struct document *document)
{
	config_destroy(&document->tree);
	/* The tree is millions of small blocks, which free() alone keeps in the process. */
	malloc_trim(0);
}

void *document_alloc(const config_setting_t *setting, size_t size)
{
	void *memory = calloc(1, size ?: 1);

	free(config_setting_get_hook(setting));
	config_setting_set_hook((config_setting_t *)setting, memory);
	return memory ?: fail_null(ERROR_LIMIT, NULL, "out of memory");
}

struct place place_of(const config_setting_t *setting)
{
	const struct document *document = OWNER_OF(setting->config, struct document, tree);

	return source_place(document->source, config_setting_source_line(setting) ?: 1);
}

/* Such as vrfs[red].routes[2].prefix: an item goes by its name, or else counts from 1. */
static void print_path(FILE *out, const config_setting_t *setting)
{
	const config_setting_t *parent = config_setting_parent(setting);
	const char *name = config_setting_name(setting);

	if (!parent)
		return;
	print_path(out, parent);
	if (name)
		fprintf(out, config_setting_is_root(parent) ? "%s" : ".%s", name);
	else if (config_setting_lookup_string(setting, "name", &name) && *name)
		fprintf(out, "[%.40s]", name);
	else
		fprintf(out, "[%d]", config_setting_index(setting) + 1);
}

bool fail_in(const config_setting_t *setting)
{
	const struct error *error = error_last();
	const char *field = error->field;
	char path[192] = "";

	if (field == placed)
		return false;
	if (field && is_given(setting, field)) {
		setting = config_setting_get_member(setting, field);
		field = NULL;
	}

	struct place place = place_of(setting);
	FILE *out = fmemopen(path, sizeof path - 1, "w");

	if (out) {
		print_path(out, setting);
		if (field)
			fprintf(out, config_setting_is_root(setting) ? "%s" : ".%s", field);
		fclose(out);
	}
	return fail(error->kind, placed, "%s:%u: %s%s%s", place.path, place.line, path,
		    *path ? ": " : "", error->text);
}

void warn_in(const config_setting_t *setting)
{
	fail_in(setting);
	log_warning("%s", error_last()->text);
}

struct text value_text(const config_setting_t *setting)
{
	const char *string = config_setting_get_string(setting);

	switch (config_setting_type(setting)) {
	case CONFIG_TYPE_STRING:
		return text_of("\"%.56s%s\"", string, strlen(string) > 56 ? "..." : "");
	case CONFIG_TYPE_INT64:
		return text_of("%lld", config_setting_get_int64(setting));
	case CONFIG_TYPE_BOOL:
		return text_of("%s", config_setting_get_bool(setting) ? "true" : "false");
	case CONFIG_TYPE_GROUP:
		return text_of("a group");
	default:
		return text_of("a list");
	}
}
