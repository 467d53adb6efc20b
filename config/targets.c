#include "config/targets.h"

#include <stdlib.h>

#include "net/vpn_id.h"

struct target_spec {
	const config_setting_t *at;
	struct rd value;
	bool present;
};

static int order(const void *first, const void *second)
{
	const struct rd *a = &((const struct target_spec *)first)->value;
	const struct rd *b = &((const struct target_spec *)second)->value;

	return ORDER(a->type, b->type) ?: ORDER(a->administrator, b->administrator) ?: ORDER(a->number, b->number);
}

static const struct field target_fields[] = {{"", IN(struct target_spec, value), RD}, {0}};

static const struct schema target_schema = {
	target_fields,
	sizeof(struct target_spec),
	.order = order,
	.same = "target",
};

const struct field targets_fields[] = {
	{"import", IN(struct targets_spec, import), LIST(target_schema)},
	{"export", IN(struct targets_spec, export), LIST(target_schema)},
	{0},
};

static struct target_spec *find(const struct items *list, const struct rd *value)
{
	return items_find(list, &(struct target_spec){.value = *value});
}

/* 0 if the file does not have it. */
static enum target_type wanted_type(const struct targets_spec *spec, const struct rd *value)
{
	return (find(&spec->import, value) ? TARGET_IMPORT : 0) |
	       (find(&spec->export, value) ? TARGET_EXPORT : 0);
}

static void note_present(const struct targets_spec *spec, const struct route_target *target)
{
	if (target->type & TARGET_IMPORT)
		find(&spec->import, &target->config.value)->present = true;
	if (target->type & TARGET_EXPORT)
		find(&spec->export, &target->config.value)->present = true;
}

static bool is_taken(const struct index *set, uint32_t index)
{
	return route_target_find(set, index, TARGET_IMPORT) ||
	       route_target_find(set, index, TARGET_EXPORT) ||
	       route_target_find(set, index, TARGET_BOTH);
}

/* New targets get the lowest free indexes from `*index` on. */
static bool add_missing(const struct targets_spec *spec, const struct items *list,
			struct index *set, uint32_t *index)
{
	items_for_each(item, list, struct target_spec) {
		if (item->present)
			continue;
		while (is_taken(set, *index))
			++*index;

		struct route_target *target =
			route_target_create(set, *index, wanted_type(spec, &item->value), BY_FILE);

		if (!target)
			return fail_in(item->at);
		TXN_SET(target->config.value, item->value);
		note_present(spec, target);
	}
	return true;
}

bool targets_apply(const struct targets_spec *spec, struct index *set)
{
	uint32_t index = 1;

	index_for_each(target, set, struct route_target) {
		if (!IS_FILES(target))
			continue;
		if (target->type == wanted_type(spec, &target->config.value))
			note_present(spec, target);
		else
			route_target_destroy(target);
	}
	return add_missing(spec, &spec->import, set, &index) &&
	       add_missing(spec, &spec->export, set, &index);
}

/* In the order of their values, each once: their indexes depend on how they came to be there. */
static void print_type(struct printer *out, const char *name, const struct index *set,
		       enum target_type type)
{
	struct target_spec *sorted = calloc(set->count + 1, sizeof *sorted);
	size_t count = 0;

	out->is_spoilt |= !sorted;
	if (!sorted)
		return;
	index_for_each(target, set, struct route_target)
		if (target_serves(target, type))
			sorted[count++].value = target->config.value;
	qsort(sorted, count, sizeof *sorted, order);
	print_words(out, name);
	for (size_t i = 0; i < count; i++)
		if (i == 0 || order(&sorted[i - 1], &sorted[i]) != 0)
			print_word(out, rd_text(&sorted[i].value).s);
	print_words_end(out);
	free(sorted);
}

void targets_print(struct printer *out, const struct index *set)
{
	print_type(out, "import", set, TARGET_IMPORT);
	print_type(out, "export", set, TARGET_EXPORT);
}
