/* show protection, and the operator's commands */
#include "base/clock.h"
#include "mgmt/cli/show.h"
#include "oam/protection.h"

/* The first wanted domain from this index on. One that has a name answers to its index too. */
static struct protection *domain_from(struct query *query, uint64_t index)
{
	if (index > UINT32_MAX)
		return NULL;

	struct protection *domain = index_from(&protections, &(struct protection){.index = index});

	while (domain && !query_wants(query, protection_name(domain).s) &&
	       !query_wants(query, text_of("%u", domain->index).s))
		domain = index_next(&protections, domain);
	return domain;
}

static void put_leg(struct row *row, const struct protection *domain, enum psc_path path)
{
	const struct me *me = protection_me(domain, path);
	const char *name = leg_path_text(path);

	put_text(row, name, me ? meg_name(me->meg).s : NULL);
	put_bool(row, text_of("%s_failed", name).s, domain->end.machine.failed[path]);
}

static void put_protocol(struct row *row, const struct psc_end *end, bool runs)
{
	uint64_t wait_ns = end->due_ns[PSC_TIMER_WAIT], now_ns = clock_ns();

	put_text(row, "psc", runs ? psc_state_text(end->machine.state) : NULL);
	put_text(row, "sent", runs ? psc_signal_text(end->sent.signal).s : NULL);
	put_text(row, "received",
		 end->has_received ? psc_signal_text(end->received.signal).s : NULL);
	put_nonzero(row, "restore_in",
		    wait_ns > now_ns ? (wait_ns - now_ns) / NS_PER_SECOND + 1 : 0);
	put_list(row, "mismatches");
	for (enum psc_mismatch mismatch = 0; mismatch < PSC_MISMATCHES; mismatch++)
		if (end->mismatch[mismatch])
			append(row, "mismatches", text_value(psc_mismatch_text(mismatch)));
}

bool show_protection(struct query *query, struct row *row)
{
	struct protection *domain = domain_from(query, query->number);

	if (!domain)
		return false;

	const struct protection_leg *working = leg_find(domain->index, PSC_WORKING);

	query->number = domain->index + 1ULL;
	put_text(row, "name", protection_name(domain).s);
	put_number(row, "index", domain->index);
	put_state(row, domain->status.reason);
	put_bool(row, "revertive", domain->config.psc.revertive);
	put_leg(row, domain, PSC_WORKING);
	put_leg(row, domain, PSC_PROTECTION);
	put_text(row, "active", leg_path_text(psc_end_path(&domain->end)));
	put_count(row, "switchovers", working ? working->switchovers : 0,
		  &domain->marks.switchovers);
	put_protocol(row, &domain->end, status_is_up(&domain->status));
	put_count(row, "no_responses", domain->end.failures[PSC_NO_RESPONSE],
		  &domain->marks.no_responses);
	put_count(row, "timeouts", domain->end.failures[PSC_TIMEOUT], &domain->marks.timeouts);
	return true;
}

static bool give(struct query *query, struct protection *domain, enum psc_request command)
{
	if (domain_from(query, domain->index + 1ULL))
		return fail(ERROR_CONFLICT, NULL, "\"%s\" could be several domains: give an index",
			    query->name);
	txn_begin();
	return txn_end(protection_command(domain, command));
}

/* The reply is the domain's row, as the command has left it. */
static bool obey(struct query *query, struct row *row, enum psc_request command)
{
	struct protection *domain = domain_from(query, query->number);

	if (!domain)
		return false;
	query->failed = !give(query, domain, command);
	return !query->failed && show_protection(query, row);
}

bool protection_lockout(struct query *query, struct row *row)
{
	return obey(query, row, PSC_LOCKOUT);
}

bool protection_force(struct query *query, struct row *row)
{
	return obey(query, row, PSC_FORCED_SWITCH);
}

bool protection_manual(struct query *query, struct row *row)
{
	return obey(query, row, PSC_MANUAL_SWITCH);
}

bool protection_clear(struct query *query, struct row *row)
{
	return obey(query, row, PSC_NO_REQUEST);
}
