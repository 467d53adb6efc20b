#include "oam/meg.h"

#include <ctype.h>

static int number_order(const void *item, const void *key)
{
	return ORDER(((const struct meg *)item)->index, *(const uint32_t *)key);
}

static int order(const void *item, const void *key)
{
	return number_order(item, &((const struct meg *)key)->index);
}

static int text_order(const void *item, const void *key)
{
	return strcmp(((const struct meg *)item)->config.name, key);
}

static int name_order(const void *item, const void *key)
{
	return text_order(item, ((const struct meg *)key)->config.name);
}

static int me_order(const void *item, const void *key)
{
	return me_key_order(&((const struct me *)item)->key, &((const struct me *)key)->key);
}

struct index megs = INDEX_OF(struct meg, by_index, order);

/* Only those that have a name. */
static struct index by_name = INDEX_OF(struct meg, by_name, name_order);

struct meg_config meg_defaults(void)
{
	return (struct meg_config){
		.ip_based = true,
		.service = MEG_LSP,
		.flow = FLOW_CO_ROUTED,
		.per_node = true,
		.timers = bfd_defaults().timers,
	};
}

struct meg *meg_find(uint32_t index)
{
	struct meg *meg = index_seek(&megs, number_order, &index);

	return meg && meg->index == index ? meg : NULL;
}

struct meg *meg_find_named(const char *name)
{
	struct meg *meg = index_seek(&by_name, text_order, name);

	return meg && text_order(meg, name) == 0 ? meg : NULL;
}

struct text meg_name(const struct meg *meg)
{
	return *meg->config.name ? text_of("%s", meg->config.name) : text_of("meg%u", meg->index);
}

static void blame(struct meg *meg, const struct me *me)
{
	txn_save(&meg->cause, sizeof meg->cause);
	meg->cause.key = me->key;
	memcpy(meg->cause.name, me->config.name, sizeof meg->cause.name);
}

/* The cause is the first ME with a fault. Without one it is the ME that had the last, and so has
 * just mended or gone; and if that one has no say while others do, the first of those. */
static void find_cause(struct meg *meg, const struct me *first, const struct me *faulty)
{
	const struct me *former = me_find(&meg->cause.key);

	if (faulty)
		blame(meg, faulty);
	else if (first)
		blame(meg, former && !former->config.suspended ? former : first);
}

static bool refresh(struct task *task)
{
	struct meg *meg = OWNER_OF(task, struct meg, refresh);
	const struct me *first = NULL, *faulty = NULL;
	enum reason reason = REASON_NONE;
	unsigned faults = 0;

	index_for_each(me, &meg->mes, struct me) {
		if (me->config.suspended)
			continue;
		first = first ?: me;
		faulty = faulty ?: me->faults ? me : NULL;
		faults |= me->faults;
	}
	if (faulty)
		reason = faulty->reason;
	if (!first) {
		faults = FAULT_ME;
		reason = REASON_NO_ME;
	}
	if (meg->config.suspended) {
		faults |= FAULT_MEG;
		reason = REASON_NOT_IN_SERVICE;
	}
	find_cause(meg, first, faulty);
	TXN_SET(meg->faults, faults);
	status_set(&meg->status, reason, EVENT_MEG_STATUS, meg);
	return true;
}

bool umc_check(const char *umc)
{
	for (; *umc; umc++)
		if (!isascii(*umc) || !isprint(*umc))
			return fail(ERROR_INVALID, "umc", "a UMC is one to seven ASCII characters");
	return true;
}

static bool check_codes(const struct meg_config *config)
{
	const char *const names[] = {"cc", "icc", "umc"};
	const char *const codes[] = {config->cc, config->icc, config->umc};

	for (unsigned i = 0; i < ARRAY_SIZE(codes); i++) {
		if (config->ip_based && *codes[i])
			return fail(ERROR_CONFLICT, names[i], "an IP-based MEG has no such code");
		if (!config->ip_based && !*codes[i])
			return fail(ERROR_CONFLICT, names[i],
				    "missing; an ICC-based MEG needs cc, icc and umc");
	}
	return cc_check(config->cc) && icc_check(config->icc) && umc_check(config->umc);
}

static bool check(const struct meg *meg, const struct meg_config *config)
{
	const struct meg *twin = meg_find_named(config->name);

	if (twin && twin != meg)
		return fail(ERROR_CONFLICT, "name", "MEG %u has this name", twin->index);
	if (config->vccv && config->service != MEG_PSEUDOWIRE)
		return fail(ERROR_CONFLICT, "vccv", "VCCV is only for pseudowires");
	return check_codes(config) && bfd_timers_check(&config->timers);
}

bool meg_configure(struct meg *meg, const struct meg_config *config)
{
	if (!check(meg, config))
		return false;
	if (*meg->config.name)
		index_remove(&by_name, meg);
	TXN_SET(meg->config, *config);
	if (*config->name)
		index_add(&by_name, meg);
	index_for_each(me, &meg->mes, struct me)
		task_schedule(&me->refresh);
	task_schedule(&meg->refresh);
	return true;
}

struct meg *meg_create(uint32_t index, const struct meg_config *config, struct origin origin)
{
	if (meg_find(index))
		return fail_null(ERROR_CONFLICT, "index", "duplicate MEG index %u", index);

	struct meg *meg = txn_alloc(sizeof *meg);

	if (!meg)
		return NULL;
	*meg = (struct meg){
		.index = index,
		.origin = origin,
		.mes = INDEX_OF(struct me, in_meg, me_order),
		.refresh = {refresh},
	};
	index_add(&megs, meg);
	return meg_configure(meg, config) ? meg : NULL;
}

void meg_destroy(struct meg *meg)
{
	task_cancel(&meg->refresh);
	index_for_each(me, &meg->mes, struct me)
		me_destroy(me);
	if (*meg->config.name)
		index_remove(&by_name, meg);
	index_remove(&megs, meg);
	status_finish(&meg->status);
	txn_free(meg);
}
