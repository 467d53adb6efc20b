#include "config/protection.h"

#include <stdio.h>

#include "config/names.h"
#include "config/numbers.h"
#include "config/obstacles.h"

enum { MS_PER_TENTH = 100 };

struct protection_spec {
	const config_setting_t *at;
	const char *name;
	uint32_t index;
	const char *megs[PSC_PATHS];
	uint32_t hold_off_ms;
	struct protection_config config;
	struct protection *live;
};

/* The ranges are MPLS-LPS-MIB's. */
static const struct field fields[] = {
	{"name", IN(struct protection_spec, name), NAME(PROTECTION_NAME_SIZE), REQUIRED},
	{"index", IN(struct protection_spec, index), NUMBER(1, UINT32_MAX)},
	{"working", IN(struct protection_spec, megs[PSC_WORKING]), NAME(MEG_NAME_SIZE), REQUIRED},
	{"protection", IN(struct protection_spec, megs[PSC_PROTECTION]), NAME(MEG_NAME_SIZE),
	 REQUIRED},
	{"revertive", IN(struct protection_spec, config.psc.revertive), FLAG},
	{"wait_to_restore_minutes", IN(struct protection_spec, config.psc.wait_minutes),
	 NUMBER(5, 12)},
	{"hold_off_ms", IN(struct protection_spec, hold_off_ms), NUMBER(0, 10000)},
	{"continual_interval", IN(struct protection_spec, config.psc.continual_seconds),
	 NUMBER(1, 20)},
	{"rapid_interval_us", IN(struct protection_spec, config.psc.rapid_us), NUMBER(1000, 20000)},
	{0},
};

static void preset(void *spec)
{
	((struct protection_spec *)spec)->config = protection_defaults();
}

static bool check(void *subject)
{
	struct protection_spec *spec = subject;

	snprintf(spec->config.name, sizeof spec->config.name, "%s", spec->name);
	spec->config.psc.hold_off_tenths = spec->hold_off_ms / MS_PER_TENTH;
	return spec->hold_off_ms % MS_PER_TENTH == 0 ||
	       fail(ERROR_INVALID, "hold_off_ms", "it must be a multiple of %d", MS_PER_TENTH);
}

const struct schema protection_schema = {
	fields, sizeof(struct protection_spec), preset, check, named_order, "name", "name",
};

static struct holder holder(const struct protection_spec *spec)
{
	return holder_named("protection", spec->name);
}

bool protections_claim(const struct file *file)
{
	items_for_each(spec, &file->protections, struct protection_spec)
		if (!number_claim(IDENTITY_PROTECTION, holder(spec), spec->index))
			return false;
	return true;
}

/* Every domain gives up its MEs, which may be another's next. One that gets the same back never
 * notices. */
static bool prune(const struct file *file, struct protection *domain)
{
	struct protection_spec *spec = items_find_named(&file->protections, domain->config.name);

	for (enum psc_path path = 0; path < PSC_PATHS; path++) {
		struct me *me = protection_me(domain, path);

		if (me && IS_FILES(me) && !leg_assign(&me->leg, 0, PSC_WORKING))
			return false;
	}
	if (spec && number_stays(IDENTITY_PROTECTION, holder(spec), spec->index, domain->index))
		spec->live = domain;
	else
		protection_destroy(domain);
	return true;
}

bool protections_prune(const struct file *file)
{
	index_for_each(domain, &protections, struct protection)
		if (IS_FILES(domain) && !prune(file, domain))
			return false;
	return true;
}

/* The two MEs of an associated LSP share one channel, so the first will do. */
static struct me *end_point_of(const char *name, const char *field)
{
	const struct meg *meg = meg_find_named(name);

	if (!meg || !IS_FILES(meg))
		return fail_null(ERROR_CONFLICT, field, "no MEG is named \"%s\"", name);
	index_for_each(me, &meg->mes, struct me)
		if (IS_FILES(me) && me->tunnel && me_channel(me))
			return me;
	return fail_null(ERROR_CONFLICT, field, "MEG \"%s\" has no MEP on a bidirectional tunnel",
			 name);
}

static bool assign(const struct protection_spec *spec, enum psc_path path)
{
	struct me *me = end_point_of(spec->megs[path], leg_path_text(path));

	if (!me)
		return false;
	for (const struct me *other = NULL; (other = me_next_on(me_channel(me), other));)
		if (IS_FILES(other) && other->leg.domain)
			return fail(ERROR_CONFLICT, leg_path_text(path),
				    "the tunnel of MEG \"%s\" is already a %s path",
				    spec->megs[path], leg_path_text(other->leg.path));
	return leg_assign(&me->leg, spec->live->index, path);
}

static bool apply(struct protection_spec *spec)
{
	if (spec->live) {
		protection_configure(spec->live, &spec->config);
	} else {
		uint32_t index = number_take(IDENTITY_PROTECTION, holder(spec), spec->index);

		if (!index || !(spec->live = protection_create(index, &spec->config, BY_FILE)))
			return false;
	}
	return assign(spec, PSC_WORKING) && assign(spec, PSC_PROTECTION);
}

bool protections_apply(const struct file *file)
{
	items_for_each(spec, &file->protections, struct protection_spec)
		if (!apply(spec))
			return fail_in(spec->at);
	return true;
}

void protection_print(struct printer *out, const void *item)
{
	const struct protection *domain = item;
	struct name name = name_of_protection(out->names, domain), meg_names[PSC_PATHS];
	struct protection_spec spec = {.name = name.s,
				       .index = domain->index,
				       .hold_off_ms =
					       domain->config.psc.hold_off_tenths * MS_PER_TENTH,
				       .config = domain->config};

	for (enum psc_path path = 0; path < PSC_PATHS; path++) {
		const struct me *me = protection_me(domain, path);

		meg_names[path] = me ? name_of_meg(out->names, me->meg) : (struct name){""};
		spec.megs[path] = meg_names[path].s;
	}
	print_leaf(out, &protection_schema, &spec, protection_obstacle(domain));
}
