#include "oam/protection.h"

#include "base/clock.h"

static int order(const void *item, const void *key)
{
	const struct protection *a = item, *b = key;

	return ORDER(a->index, b->index);
}

struct index protections = INDEX_OF(struct protection, by_index, order);

struct protection_config protection_defaults(void)
{
	return (struct protection_config){
		.psc = {.revertive = true,
			.wait_minutes = 5,
			.continual_seconds = 5,
			.rapid_us = 3300},
	};
}

struct protection *protection_find(uint32_t index)
{
	return index_find(&protections, &(struct protection){.index = index});
}

struct protection *protection_create(uint32_t index, const struct protection_config *config,
				     struct origin origin)
{
	if (protection_find(index))
		return fail_null(ERROR_CONFLICT, "index", "there is a protection domain %u already",
				 index);
	if (protections.count >= PROTECTIONS_MAX)
		return fail_null(ERROR_LIMIT, NULL, "more than %d protection domains",
				 PROTECTIONS_MAX);

	struct protection *domain = txn_alloc(sizeof *domain);

	if (!domain)
		return NULL;
	*domain = (struct protection){
		.index = index,
		.origin = origin,
		.created_ms = clock_ms(),
		.end = PSC_END_START,
		.refresh.run = protection_refresh,
	};
	index_add(&protections, domain);
	protection_configure(domain, config);
	return domain;
}

void protection_configure(struct protection *domain, const struct protection_config *config)
{
	TXN_SET(domain->config, *config);
	task_schedule(&domain->refresh);
}

void protection_destroy(struct protection *domain)
{
	protection_stop(domain);
	for (enum psc_path path = 0; path < PSC_PATHS; path++)
		watch_stop(&domain->on_mes[path]);
	task_cancel(&domain->refresh);
	status_finish(&domain->status);
	index_remove(&protections, domain);
	txn_free(domain);
}

static bool can_obey(const struct protection *domain, enum psc_request command)
{
	if (command == PSC_NO_REQUEST)
		return true;
	if (!status_is_up(&domain->status))
		return fail(ERROR_CONFLICT, "command", "protection domain %s is down: %s",
			    protection_name(domain).s, reason_text(domain->status.reason));
	if (command != PSC_LOCKOUT && psc_end_is_barred(&domain->end))
		return fail(
			ERROR_CONFLICT, "command",
			"protection domain %s cannot switch: the far end is not 1:1 in PSC mode",
			protection_name(domain).s);
	return true;
}

bool protection_command(struct protection *domain, enum psc_request command)
{
	struct psc_machine machine = domain->end.machine;

	if (!can_obey(domain, command))
		return false;
	if (!psc_command(&machine, command))
		return fail(
			ERROR_CONFLICT, "command",
			"protection domain %s is in the state %s, which this command does not outrank",
			protection_name(domain).s, psc_state_text(machine.state));
	if (command == PSC_NO_REQUEST)
		psc_wait_over(&machine); /* as RFC 6378 section 3.1 allows */
	TXN_SET(domain->end.machine, machine);
	TXN_SET(domain->was_commanded, true);
	TXN_SET(domain->last_command, command);
	task_schedule(&domain->refresh);
	return true;
}

struct me *protection_me(const struct protection *domain, enum psc_path path)
{
	struct protection_leg *leg = leg_find(domain->index, path);

	return leg ? OWNER_OF(leg, struct me, leg) : NULL;
}

struct text protection_name(const struct protection *domain)
{
	return *domain->config.name ? text_of("%s", domain->config.name)
				    : text_of("%u", domain->index);
}
