/* Tables that describe the settings, and the reader that follows them. It fills in specs: plain
 * structures that say what the file wants, each starting with the setting that it came from. */
#pragma once

#include "config/document.h"

struct field;
struct printer;

/* Checks a value and stores it at `place`. */
typedef bool field_reader(const struct field *field, const config_setting_t *value, void *place);

/* Prints the value at `place`. False if it amounts to leaving the setting out. */
typedef bool field_writer(const struct field *field, const void *place, struct printer *out);

struct choice {
	const char *word;
	int value;
};

/* One setting. A table of them ends with {0}. */
struct field {
	const char *name;
	size_t offset, size;
	field_reader *read;
	field_writer *write; /* lists of specs have none, and a group needs none */
	bool required;
	bool is_derived;  /* its default follows from other settings, so `write` decides */
	int64_t min, max; /* of a number, a text's length, or a list's */
	const struct choice *choices; /* ends with {0} */
	const struct schema *schema;  /* of a group, or of a list's items */
	const struct field *part;     /* not a setting: more fields, whose offsets start here */
};

struct schema {
	const struct field *fields; /* for an item that is a bare value, one with no name */
	size_t size;
	void (*preset)(void *spec); /* sets the defaults that are not zero */
	bool (*check)(void *spec);  /* for rules between settings */

	/* No two items of a list are equal in this order. The message for a pair points at the
	 * setting `key`, and says that they have the same `same`. */
	int (*order)(const void *a, const void *b);
	const char *key, *same;
};

/* The specs of a list. */
struct items {
	const struct schema *schema;
	unsigned count;
	void *specs;   /* in the file's order */
	void **sorted; /* in the schema's */
};

#define IN(type, member) offsetof(type, member), sizeof(((type *)0)->member)
#define PART(fields) .part = (fields)
#define GROUP(of) read_group, .schema = &(of)
#define LIST(of) read_list, .schema = &(of), .max = INT32_MAX
#define SHORT_LIST(of, fewest, most) read_list, .schema = &(of), .min = (fewest), .max = (most)
#define JUST_ONE(of) read_one, .schema = &(of) /* an item alone, kept as a list of one */
#define REQUIRED .required = true

field_reader read_group, read_list, read_one;

/* That the value is a list, of a length that the field allows. */
MUST_CHECK bool list_check(const struct field *field, const config_setting_t *value);

/* Fills in a zeroed spec. */
MUST_CHECK bool spec_read(const struct schema *schema, const config_setting_t *setting, void *spec);

/* The name of the first field in which they differ, or NULL. For a table with no parts. */
const char *fields_difference(const struct field *fields, const void *a, const void *b);

/* Copies what the fields describe, and returns whether that changed anything. */
bool fields_update(const struct field *fields, void *to, const void *from);

#define items_for_each(spec, items, type)                                                          \
	for (type *spec = (items)->specs; spec && spec < (type *)(items)->specs + (items)->count;  \
	     spec++)

/* `like` is a spec with only its key filled in. */
void *items_find(const struct items *items, const void *like);

/* How the specs that go by a name begin. */
struct named {
	const config_setting_t *at;
	const char *name;
};

int named_order(const void *a, const void *b);
void *items_find_named(const struct items *items, const char *name);

/* The same for a name that `field` refers to: fails if there is no such `what`. */
void *items_refer(const struct items *items, const char *name, const char *what, const char *field);

/* Fails if the group has any of the settings in `names`, which ends with NULL. */
MUST_CHECK bool forbid(const config_setting_t *group, const char *const *names, const char *why);
#define FORBID(group, why, ...) forbid(group, (const char *const[]){__VA_ARGS__, NULL}, why)
