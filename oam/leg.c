#include "base/clock.h"
#include "oam/protection.h"

static int order(const void *item, const void *key)
{
	const struct protection_leg *a = item, *b = key;

	return ORDER(a->domain, b->domain) ?: ORDER(a->path, b->path);
}

static struct index legs = INDEX_OF(struct protection_leg, by_place, order);

struct protection_leg *leg_find(uint32_t domain, enum psc_path path)
{
	return index_find(&legs, &(struct protection_leg){.domain = domain, .path = path});
}

static void tell_domain(const struct protection_leg *leg)
{
	struct protection *domain = protection_find(leg->domain);

	if (domain)
		task_schedule(&domain->refresh);
}

void leg_release(struct protection_leg *leg)
{
	if (!leg->domain)
		return;
	tell_domain(leg);
	index_remove(&legs, leg);
	leg_set_idle(leg, false);
	TXN_SET(leg->domain, 0);
}

bool leg_assign(struct protection_leg *leg, uint32_t domain, enum psc_path path)
{
	const struct protection_leg *holder = leg_find(domain, path);

	if (holder)
		return holder == leg || fail(ERROR_CONFLICT, leg_path_text(path),
					     "protection domain %u has a %s ME already", domain,
					     leg_path_text(path));
	leg_release(leg);
	TXN_SET(leg->domain, domain);
	TXN_SET(leg->path, path);
	if (domain)
		index_add(&legs, leg);
	tell_domain(leg);
	return true;
}

void leg_set_idle(struct protection_leg *leg, bool idle)
{
	if (leg->idle == idle)
		return;
	TXN_SET(leg->earlier_idle_ms, leg_idle_ms(leg));
	TXN_SET(leg->idle_since_ms, clock_ms());
	TXN_SET(leg->idle, idle);
}

uint64_t leg_idle_ms(const struct protection_leg *leg)
{
	return leg->earlier_idle_ms + (leg->idle ? clock_ms() - leg->idle_since_ms : 0);
}

const char *leg_path_text(enum psc_path path)
{
	return path == PSC_WORKING ? "working" : "protection";
}
