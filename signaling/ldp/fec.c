#include "signaling/ldp/fec.h"

#include "base/clock.h"

static int prefix_order(const void *item, const void *key)
{
	const struct ldp_fec *a = item, *b = key;

	return memcmp(&a->prefix, &b->prefix, sizeof a->prefix);
}

static int number_order(const void *item, const void *key)
{
	const struct ldp_fec *a = item, *b = key;

	return ORDER(a->number, b->number);
}

static int change_order(const void *item, const void *key)
{
	const struct ldp_fec *a = item, *b = key;

	return ORDER(a->change, b->change);
}

int ldp_binding_order(const void *item, const void *key)
{
	const struct ldp_binding *a = item, *b = key;

	return prefix_order(a->fec, b->fec);
}

struct index ldp_fecs = INDEX_OF(struct ldp_fec, by_prefix, prefix_order);
struct index ldp_fecs_by_number = INDEX_OF(struct ldp_fec, by_number, number_order);
struct index ldp_fecs_by_change = INDEX_OF(struct ldp_fec, by_change, change_order);

struct ldp_fec *ldp_fec_find(const struct prefix *prefix)
{
	return index_find(&ldp_fecs, &(struct ldp_fec){.prefix = *prefix});
}

struct ldp_fec *ldp_fec_get(const struct prefix *prefix)
{
	static uint32_t last_number;
	struct ldp_fec *fec = ldp_fec_find(prefix);

	if (fec || !(fec = txn_alloc(sizeof *fec)))
		return fec;
	*fec = (struct ldp_fec){.prefix = *prefix, .label = LDP_NO_LABEL};
	do
		fec->number = ++last_number;
	while (!fec->number || index_find(&ldp_fecs_by_number, fec));
	index_add(&ldp_fecs, fec);
	index_add(&ldp_fecs_by_number, fec);
	TXN_SET(ldp_figures.fecs_changed_ms, clock_ms());
	return fec;
}

void ldp_fec_tidy(struct ldp_fec *fec)
{
	if (fec->label != LDP_NO_LABEL || ldp_fec_lacks_label(fec) || fec->bindings.first)
		return;
	index_remove(&ldp_fecs, fec);
	index_remove(&ldp_fecs_by_number, fec);
	if (fec->change)
		index_remove(&ldp_fecs_by_change, fec);
	TXN_SET(ldp_figures.fecs_changed_ms, clock_ms());
	txn_free(fec);
}

void ldp_fec_set_label(struct ldp_fec *fec, uint32_t label)
{
	static uint64_t last_change;

	if (fec->label == label)
		return;
	if (fec->change)
		index_remove(&ldp_fecs_by_change, fec);
	TXN_SET(fec->label, label);
	TXN_SET(fec->change, ++last_change);
	index_add_before(&ldp_fecs_by_change, fec, NULL);
	TXN_SET(ldp_figures.fecs_changed_ms, clock_ms());
	ldp_wake_at_commit();
}

void ldp_fec_notify(const struct ldp_fec *fec)
{
	struct destination *destination = destination_find(&global_rib, &fec->prefix);

	if (destination && ldp_config.enabled)
		task_schedule(&destination->refresh);
}

struct ldp_binding *ldp_binding_find(const struct ldp_peer *peer, const struct ldp_fec *fec)
{
	return index_find(&peer->bindings, &(struct ldp_binding){.fec = (struct ldp_fec *)fec});
}

struct ldp_binding *ldp_binding_get(struct ldp_peer *peer, struct ldp_fec *fec)
{
	struct ldp_binding *binding = ldp_binding_find(peer, fec);

	if (binding || !(binding = txn_alloc(sizeof *binding)))
		return binding;
	*binding = (struct ldp_binding){.peer = peer,
					.fec = fec,
					.received = LDP_NO_LABEL,
					.advertised = LDP_NO_LABEL,
					.unreleased = LDP_NO_LABEL};
	index_add(&peer->bindings, binding);
	list_add(&fec->bindings, &binding->on_fec);
	return binding;
}

void ldp_binding_tidy(struct ldp_binding *binding)
{
	if (binding->received != LDP_NO_LABEL || binding->advertised != LDP_NO_LABEL ||
	    binding->unreleased != LDP_NO_LABEL)
		return;
	index_remove(&binding->peer->bindings, binding);
	list_remove(&binding->on_fec);
	ldp_fec_tidy(binding->fec);
	txn_free(binding);
}

static void set_counted(uint32_t *place, uint32_t label, uint32_t *count)
{
	if (*place == label)
		return;
	TXN_SET(*count, *count + (label != LDP_NO_LABEL) - (*place != LDP_NO_LABEL));
	TXN_SET(*place, label);
}

void ldp_binding_set_received(struct ldp_binding *binding, uint32_t label)
{
	if (binding->received != label)
		ldp_fec_notify(binding->fec);
	set_counted(&binding->received, label, &binding->peer->received_count);
}

void ldp_binding_set_advertised(struct ldp_binding *binding, uint32_t label)
{
	set_counted(&binding->advertised, label, &binding->peer->advertised_count);
}

void ldp_binding_set_unreleased(struct ldp_binding *binding, uint32_t label)
{
	set_counted(&binding->unreleased, label, &binding->peer->unreleased_count);
}
