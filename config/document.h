/* A parsed configuration file, and errors that say where in it they are. */
#pragma once

#include <libconfig.h>

#include "base/error.h"
#include "config/source.h"

struct document {
	config_t tree;
	const struct source_text *source;
};

/* `text` is what `source` had when it was read. Keeps the pointer to `source`. Call
 * document_close() whether it succeeds or not. */
MUST_CHECK bool document_open(struct document *document, const struct source_text *source,
			      const char *text);
void document_close(struct document *document);

/* Zeroed memory that lasts as long as the document. A setting carries its last piece alone. */
void *document_alloc(const config_setting_t *setting, size_t size);

struct place place_of(const config_setting_t *setting);

/* Puts file, line and setting before the last error, unless it has them, and returns false. If
 * the error names a field, that member of `setting` is meant. */
bool fail_in(const config_setting_t *setting);

/* Logs the last error in the same form, as a warning. */
void warn_in(const config_setting_t *setting);

/* A value as a message quotes it. */
struct text value_text(const config_setting_t *setting);

static inline bool is_given(const config_setting_t *group, const char *name)
{
	return config_setting_get_member(group, name);
}
