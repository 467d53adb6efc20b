#include "signaling/ldp/pw_circuit.h"

static int fec_order(const void *item, const void *key)
{
	return pw_fec_order(&((const struct circuit *)item)->fec, key);
}

static int circuit_order(const void *item, const void *key)
{
	return fec_order(item, &((const struct circuit *)key)->fec);
}

bool pw_session_open(struct ldp_peer *peer)
{
	struct pw_session *session = txn_alloc(sizeof *session);

	if (session)
		*session = (struct pw_session){peer, INDEX_OF(struct circuit, node, circuit_order)};
	return TXN_SET(peer->client, session);
}

void pw_session_close(struct ldp_peer *peer)
{
	struct pw_session *session = peer->client;

	if (!session)
		return;
	index_for_each(circuit, &session->circuits, struct circuit) {
		if (circuit->claim) {
			task_schedule(&circuit->claim->follow);
			circuit_vacate(circuit);
		}
		txn_free(circuit);
	}
	txn_free(session);
	TXN_SET(peer->client, NULL);
}

struct circuit *circuit_find(const struct pw_session *session, const struct pw_fec *fec)
{
	struct circuit *circuit = index_seek(&session->circuits, fec_order, fec);

	return circuit && fec_order(circuit, fec) == 0 ? circuit : NULL;
}

struct circuit *circuit_create(struct pw_session *session, const struct pw_fec *fec)
{
	struct circuit *circuit = txn_alloc(sizeof *circuit);

	if (!circuit)
		return NULL;
	circuit->session = session;
	circuit->fec = *fec;
	index_add(&session->circuits, circuit);
	return circuit;
}

static bool is_within(const struct circuit *circuit, const struct pw_message *message, bool is_ours)
{
	const struct pw_offer *offer = is_ours ? &circuit->sent : &circuit->heard;

	if (message->scope == PW_EVERY_ONE)
		return true;
	if (circuit->fec.kind != message->fec.kind)
		return false;
	if (message->scope == PW_WHOLE_GROUP)
		return offer->group_id == message->offer.group_id;
	return message->fec.type == LDP_PW_ANY_TYPE || message->fec.type == circuit->fec.type;
}

struct circuit *circuit_next_named(const struct pw_session *session,
				   const struct pw_message *message, bool is_ours,
				   const struct circuit *after)
{
	const struct index *circuits = &session->circuits;

	if (message->scope == PW_OVERSIZED || (message->scope == PW_JUST_ONE && after))
		return NULL;
	if (message->scope == PW_JUST_ONE) {
		struct pw_fec fec = is_ours ? message->fec : pw_fec_reversed(&message->fec);

		return circuit_find(session, &fec);
	}

	struct circuit *circuit = after ? index_next(circuits, after) : index_first(circuits);

	while (circuit && !is_within(circuit, message, is_ours))
		circuit = index_next(circuits, circuit);
	return circuit;
}

static struct circuit *twin_of(const struct circuit *circuit)
{
	struct pw_fec fec = circuit->fec;

	fec.type = fec.type == LDP_PW_RAW ? LDP_PW_TAGGED : LDP_PW_RAW;
	return circuit_find(circuit->session, &fec);
}

bool circuit_has_wrong_type(const struct circuit *circuit)
{
	const struct circuit *twin = twin_of(circuit);

	return twin && twin->theirs == HEARD && !twin->claim;
}

void circuit_make_due(struct circuit *circuit)
{
	list_remove(&circuit->in_due);
	if (!circuit->session->due.first)
		ldp_wake_at_commit();
	list_add(&circuit->session->due, &circuit->in_due);
}

void circuit_changed(struct circuit *circuit)
{
	const struct circuit *twin = circuit->claim ? NULL : twin_of(circuit);

	if (twin && twin->claim)
		task_schedule(&twin->claim->follow);
	if (circuit->claim)
		task_schedule(&circuit->claim->follow);
	else if (circuit->theirs != HEARD || circuit->ours != NOT_SENT)
		circuit_make_due(circuit);
}

void circuit_vacate(struct circuit *circuit)
{
	TXN_SET(circuit->claim->circuit, NULL);
	TXN_SET(circuit->claim, NULL);
	watchers_notify(&circuit->rivals);
	while (circuit->rivals.first)
		list_remove(circuit->rivals.first);
}

void circuit_tidy(struct circuit *circuit)
{
	if (circuit->claim || circuit->theirs == HEARD || circuit->ours == SENT)
		return;
	list_remove(&circuit->in_due);
	index_remove(&circuit->session->circuits, circuit);
	txn_free(circuit);
}
