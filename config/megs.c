#include "config/megs.h"

#include <stdio.h>

#include "config/bfd_sessions.h"
#include "config/mes.h"
#include "config/names.h"
#include "config/numbers.h"
#include "config/obstacles.h"

struct meg_spec {
	const config_setting_t *at;
	const char *name;
	uint32_t index;
	struct meg_config config;
	struct items mes;
	struct me_spec only; /* where the group itself names a path; `mes` then holds just this */
	void *sorted;
	struct meg *live;
};

static const struct choice services[] = {
	{"tunnel", MEG_TUNNEL},
	{"lsp", MEG_LSP},
	{"pseudowire", MEG_PSEUDOWIRE},
	{"section", MEG_SECTION},
	{0},
};

static const struct choice flows[] = {
	{"co-routed", FLOW_CO_ROUTED},
	{"associated", FLOW_ASSOCIATED},
	{"unidirectional", FLOW_UNIDIRECTIONAL},
	{"multipoint", FLOW_MULTIPOINT},
	{0},
};

static const struct choice locations[] = {{"node", true}, {"interface", false}, {0}};

static const struct field config_fields[] = {
	{"service", IN(struct meg_config, service), CHOICE(services), .is_derived = true},
	{"flow", IN(struct meg_config, flow), CHOICE(flows)},
	{"per", IN(struct meg_config, per_node), CHOICE(locations)},
	{"cc", IN(struct meg_config, cc), TEXT},
	{"icc", IN(struct meg_config, icc), TEXT},
	{"umc", IN(struct meg_config, umc), TEXT},
	{"vccv", IN(struct meg_config, vccv), FLAG},
	{"", IN(struct meg_config, timers), PART(bfd_timer_fields)},
	{0},
};

static const struct field meg_fields[] = {
	{"name", IN(struct meg_spec, name), NAME(MEG_NAME_SIZE), REQUIRED},
	{"index", IN(struct meg_spec, index), NUMBER(1, UINT32_MAX)},
	{"", IN(struct meg_spec, config), PART(config_fields)},
	{"mes", IN(struct meg_spec, mes), SHORT_LIST(me_schema, 1, MEG_POINTS_MAX)},
	{"", IN(struct meg_spec, only), PART(point_fields)},
	{0},
};

static void preset(void *subject)
{
	struct meg_spec *spec = subject;

	spec->config = meg_defaults();
	me_schema.preset(&spec->only);
}

static bool take_only_me(struct meg_spec *spec)
{
	spec->only.at = spec->at;
	spec->only.index = 1;
	memcpy(spec->only.config.name, spec->config.name, MEG_NAME_SIZE);
	spec->sorted = &spec->only;
	spec->mes = (struct items){&me_schema, 1, &spec->only, &spec->sorted};
	return me_schema.check(&spec->only);
}

static bool forbid_only_me(const struct meg_spec *spec)
{
	for (const struct field *field = point_fields; field->name; field++)
		if (!FORBID(spec->at, "beside mes; it belongs in one of them", field->name))
			return false;
	return true;
}

static bool check(void *subject)
{
	static const enum meg_service usual[] = {
		[ON_TUNNEL] = MEG_LSP, [ON_PSEUDOWIRE] = MEG_PSEUDOWIRE, [ON_LINK] = MEG_SECTION};
	struct meg_spec *spec = subject;
	struct meg_config *config = &spec->config;

	snprintf(config->name, sizeof config->name, "%s", spec->name);
	config->ip_based = !*config->cc && !*config->icc && !*config->umc;
	if (!(spec->mes.count ? forbid_only_me(spec) : take_only_me(spec)))
		return false;
	if (!is_given(spec->at, "service"))
		config->service = usual[((struct me_spec *)spec->mes.specs)->config.path.kind];
	return true;
}

const struct schema meg_schema = {
	meg_fields, sizeof(struct meg_spec), preset, check, named_order, "name", "name",
};

static struct holder holder(const struct meg_spec *spec)
{
	return holder_named("meg", spec->name);
}

bool megs_claim(const struct file *file)
{
	items_for_each(spec, &file->megs, struct meg_spec)
		if (!number_claim(IDENTITY_MEG, holder(spec), spec->index))
			return false;
	return true;
}

static void prune(const struct file *file, struct meg *meg)
{
	struct meg_spec *spec = items_find_named(&file->megs, meg->config.name);

	if (!spec || !number_stays(IDENTITY_MEG, holder(spec), spec->index, meg->index))
		return meg_destroy(meg);
	spec->live = meg;
	mes_prune(&spec->mes, meg);
}

void megs_prune(const struct file *file)
{
	index_for_each(meg, &megs, struct meg)
		if (IS_FILES(meg))
			prune(file, meg);
}

static bool apply(struct meg_spec *spec)
{
	if (spec->live)
		return meg_configure(spec->live, &spec->config);

	uint32_t index = number_take(IDENTITY_MEG, holder(spec), spec->index);

	return index && (spec->live = meg_create(index, &spec->config, BY_FILE));
}

bool megs_apply(const struct file *file)
{
	items_for_each(spec, &file->megs, struct meg_spec)
		if (!apply(spec) || !mes_apply(file, &spec->mes, spec->live))
			return fail_in(spec->at);
	return true;
}

/* Of the MEs that share a session, the one with the lowest key gives it its timers. */
static bool leads(const struct me *me)
{
	for (const struct me *other = NULL; (other = me_next_on(me_channel(me), other));)
		if (me_key_order(&other->key, &me->key) < 0)
			return false;
	return true;
}

/* A manager tunes sessions, where a file has one set of timers for the MEG. */
static bool take_timers(const struct meg *meg, struct bfd_timers *timers)
{
	bool is_first = true;

	index_for_each(me, &meg->mes, struct me) {
		const struct bfd *session = me_session(me);

		if (!session || !leads(me))
			continue;
		if (!is_first && memcmp(timers, &session->config.timers, sizeof *timers) != 0)
			return false;
		*timers = session->config.timers;
		is_first = false;
	}
	return true;
}

void meg_print(struct printer *out, const void *item)
{
	const struct meg *meg = item;
	struct name name = name_of_meg(out->names, meg);
	struct meg_spec spec = {.name = name.s, .index = meg->index, .config = meg->config};

	me_schema.preset(&spec.only);
	if (!take_timers(meg, &spec.config.timers))
		print_note(out,
			   "The sessions of the next MEG differ. It has the timers of the first.");
	print_item(out, &meg_schema, &spec, meg_obstacle(meg));
	mes_print(out, meg);
	print_item_end(out);
}
