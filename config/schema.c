#include "config/schema.h"

#include <stdlib.h>
#include <string.h>

#include "config/suggest.h"

#define fields_for_each(field, fields)                                                             \
	for (const struct field *field = fields; field->name; field++)

/* Adds the field's offset to `*place`. */
static const struct field *field_find(const struct field *fields, const char *name, char **place)
{
	fields_for_each(field, fields) {
		char *inner = *place + field->offset;
		const struct field *found = field->part ? field_find(field->part, name, &inner)
					    : strcmp(field->name, name) ? NULL
									: field;

		if (found) {
			*place = inner;
			return found;
		}
	}
	return NULL;
}

static void offer_fields(struct suggestion *suggestion, const struct field *fields)
{
	fields_for_each(field, fields)
		if (field->part)
			offer_fields(suggestion, field->part);
		else if (field->size)
			suggestion_offer(suggestion, field->name);
}

static bool read_member(const struct field *fields, const config_setting_t *member, char *place)
{
	const struct field *field = field_find(fields, config_setting_name(member), &place);

	if (field)
		return field->read(field, member, place);

	struct suggestion suggestion = {.wrong = config_setting_name(member)};

	offer_fields(&suggestion, fields);
	return fail(ERROR_INVALID, NULL, "unknown setting; %s", suggestion_text(&suggestion));
}

static bool check_required(const struct field *fields, const config_setting_t *group)
{
	fields_for_each(field, fields) {
		if (field->part && !check_required(field->part, group))
			return false;
		if (field->required && !is_given(group, field->name))
			return fail(ERROR_INVALID, field->name,
				    "missing; this setting is required");
	}
	return true;
}

static bool read_members(const struct field *fields, const config_setting_t *group, void *spec)
{
	if (!config_setting_is_group(group))
		return fail(ERROR_INVALID, NULL, "expected a group of settings in { }, not %s",
			    value_text(group).s);
	for (int i = 0; i < config_setting_length(group); i++) {
		const config_setting_t *member = config_setting_get_elem(group, i);

		if (!read_member(fields, member, spec))
			return fail_in(member);
	}
	return check_required(fields, group);
}

bool spec_read(const struct schema *schema, const config_setting_t *setting, void *spec)
{
	const struct field *first = schema->fields;

	*(const config_setting_t **)spec = setting;
	if (schema->preset)
		schema->preset(spec);

	bool ok = *first->name || first->part
			  ? read_members(first, setting, spec)
			  : first->read(first, setting, (char *)spec + first->offset);

	return (ok && (!schema->check || schema->check(spec))) || fail_in(setting);
}

bool read_group(const struct field *field, const config_setting_t *value, void *place)
{
	return spec_read(field->schema, value, place);
}

/* Equal specs stay in the file's order. */
static int sort_order(const void *a, const void *b, void *schema)
{
	const char *first = *(void *const *)a, *second = *(void *const *)b;

	return ((const struct schema *)schema)->order(first, second) ?: ORDER(first, second);
}

static bool fail_duplicate(const struct schema *schema, const void *first, const void *second)
{
	const config_setting_t *at = *(const config_setting_t *const *)second;
	const config_setting_t *key =
		(schema->key ? config_setting_get_member(at, schema->key) : NULL) ?: at;
	struct place other = place_of(*(const config_setting_t *const *)first);

	fail(ERROR_CONFLICT, schema->key, "duplicate %s: %s:%u has the same %s", value_text(key).s,
	     other.path, other.line, schema->same);
	return fail_in(at);
}

static bool sort_items(struct items *items)
{
	const struct schema *schema = items->schema;
	void **sorted = items->sorted;

	qsort_r(sorted, items->count, sizeof *sorted, sort_order, (void *)schema);
	for (unsigned i = 1; i < items->count; i++)
		if (schema->order(sorted[i - 1], sorted[i]) == 0)
			return fail_duplicate(schema, sorted[i - 1], sorted[i]);
	return true;
}

bool list_check(const struct field *field, const config_setting_t *value)
{
	int count = config_setting_length(value);

	if (!config_setting_is_list(value))
		return fail(ERROR_INVALID, NULL, "expected a list in ( ) or [ ], not %s",
			    value_text(value).s);
	if (count < field->min)
		return fail(ERROR_INVALID, NULL, "the list is empty; it needs an item");
	return count <= field->max ||
	       fail(ERROR_LIMIT, NULL, "the list has %d items; the limit is %lld", count,
		    (long long)field->max);
}

static bool make_room(struct items *items, const struct schema *schema, size_t count,
		      const config_setting_t *value)
{
	char *specs = document_alloc(value, count * (schema->size + sizeof(void *)));

	if (!specs)
		return false;
	*items = (struct items){schema, count, specs, (void **)(specs + count * schema->size)};
	for (size_t i = 0; i < count; i++)
		items->sorted[i] = specs + i * schema->size;
	return true;
}

bool read_list(const struct field *field, const config_setting_t *value, void *place)
{
	const struct schema *schema = field->schema;
	struct items *items = place;

	if (!list_check(field, value) ||
	    !make_room(items, schema, config_setting_length(value), value))
		return false;
	for (unsigned i = 0; i < items->count; i++)
		if (!spec_read(schema, config_setting_get_elem(value, i), items->sorted[i]))
			return false;
	return !schema->order || sort_items(items);
}

bool read_one(const struct field *field, const config_setting_t *value, void *place)
{
	struct items *items = place;

	return make_room(items, field->schema, 1, value) &&
	       spec_read(field->schema, value, items->specs);
}

static bool field_differs(const struct field *field, const void *a, const void *b)
{
	return memcmp((const char *)a + field->offset, (const char *)b + field->offset,
		      field->size) != 0;
}

const char *fields_difference(const struct field *fields, const void *a, const void *b)
{
	fields_for_each(field, fields)
		if (field_differs(field, a, b))
			return field->name;
	return NULL;
}

bool fields_update(const struct field *fields, void *to, const void *from)
{
	bool changed = false;

	fields_for_each(field, fields) {
		char *place = (char *)to + field->offset;
		const char *value = (const char *)from + field->offset;

		if (field->part) {
			changed |= fields_update(field->part, place, value);
		} else if (field_differs(field, to, from)) {
			memcpy(place, value, field->size);
			changed = true;
		}
	}
	return changed;
}

struct search {
	const struct schema *schema;
	const void *like;
};

static int search_order(const void *key, const void *entry)
{
	const struct search *search = key;

	return search->schema->order(search->like, *(void *const *)entry);
}

void *items_find(const struct items *items, const void *like)
{
	if (items->count == 0)
		return NULL;

	void **entry = bsearch(&(struct search){items->schema, like}, items->sorted, items->count,
			       sizeof *items->sorted, search_order);

	return entry ? *entry : NULL;
}

int named_order(const void *a, const void *b)
{
	return strcmp(((const struct named *)a)->name, ((const struct named *)b)->name);
}

void *items_find_named(const struct items *items, const char *name)
{
	return items_find(items, &(struct named){.name = name});
}

void *items_refer(const struct items *items, const char *name, const char *what, const char *field)
{
	void *spec = items_find_named(items, name);

	if (spec)
		return spec;

	struct suggestion suggestion = {.wrong = name};

	for (unsigned i = 0; i < items->count; i++)
		suggestion_offer(&suggestion, ((const struct named *)items->sorted[i])->name);
	return fail_null(ERROR_CONFLICT, field, "no %s is named \"%.64s\"; %s", what, name,
			 suggestion_text(&suggestion));
}

bool forbid(const config_setting_t *group, const char *const *names, const char *why)
{
	for (; *names; names++)
		if (is_given(group, *names))
			return fail(ERROR_CONFLICT, *names, "not allowed %s", why);
	return true;
}
