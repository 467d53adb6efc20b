/* Keeps each pseudowire that LDP signals tied to its circuit, and puts in force what that has come
 * to. */
#include "base/clock.h"
#include "signaling/ldp/pw_circuit.h"

static struct pw_fec fec_of(const struct pw_config *config)
{
	uint16_t type = config->tagged ? LDP_PW_TAGGED : LDP_PW_RAW;

	if (config->signaling == PW_FEC_128)
		return (struct pw_fec){LDP_FEC_PW_ID, type, config->id};
	return (struct pw_fec){LDP_FEC_PW_GENERAL, type, .ends = config->ends};
}

/* Faults of the LSP are left out. They are seen only while the peer's label is there, so two ends
 * that withdrew for them would take turns for ever. */
bool claim_is_offered(const struct claim *claim)
{
	return pw_is_offered(claim->pw) &&
	       (circuit_uses_status(claim->circuit) ||
		!(pw_local_status(claim->pw) & (PW_NOT_FORWARDING | PW_ATTACHMENT_FAULTS)));
}

/* Frames with and without a control word never share a label, so none that is under way when the
 * two ends change their minds can be misread. */
uint32_t claim_take_label(struct claim *claim, bool control_word)
{
	struct former_label *given = &claim->given[control_word];
	struct pw_signal signal = claim->pw->signal;

	signal.terms.local_label = label_find_again(given);
	if (!signal.terms.local_label || !pw_signal(claim->pw, &signal))
		return 0;
	TXN_SET(*given, ((struct former_label){signal.terms.local_label, clock_ms()}));
	return given->label;
}

static void note_use_of_label(struct claim *claim)
{
	for (size_t i = 0; i < ARRAY_SIZE(claim->given); i++)
		if (claim->given[i].label && claim->given[i].label == claim->pw->terms.local_label)
			TXN_SET(claim->given[i].used_ms, clock_ms());
}

static enum reason fault_of(const struct circuit *circuit)
{
	if (!claim_is_offered(circuit->claim))
		return REASON_PW_WITHDRAWN;
	if (circuit->theirs == HEARD_WITHDRAWN && !circuit_uses_status(circuit))
		return REASON_PW_PEER_NOT_FORWARDING;
	if (circuit->theirs != HEARD && circuit_has_wrong_type(circuit))
		return REASON_PW_TYPE_MISMATCH;
	if (circuit->ours == SENT_RELEASED)
		return REASON_PW_RELEASED;
	if (circuit->theirs != HEARD)
		return REASON_PW_NO_MAPPING;
	if (circuit->ours != SENT)
		return REASON_NO_LABELS;
	return circuit->sent.control_word == circuit->heard.control_word ? REASON_NONE
									 : REASON_PW_CONTROL_WORD;
}

static struct pw_remote remote_of(const struct circuit *circuit)
{
	const struct pw_offer *heard = &circuit->heard;
	bool by_status = circuit_uses_status(circuit);
	struct pw_remote remote = {.lsr_id = circuit->session->peer->id,
				   .has_status = heard->has_status};

	if (circuit->theirs == HEARD_WITHDRAWN && !by_status)
		remote.status = PW_NOT_FORWARDING;
	if (circuit->theirs != HEARD)
		return remote;
	remote.known = true;
	remote.has_vccv = heard->parameters.vccv_channels;
	remote.mtu = heard->parameters.mtu;
	remote.vlan = heard->parameters.vlan;
	remote.status = by_status ? heard->status : 0;
	remote.group_id = heard->group_id;
	memcpy(remote.description, heard->parameters.description, sizeof remote.description);
	return remote;
}

/* RFC 5085 section 7 and RFC 6391 section 4: what both mappings offer. */
static struct pw_terms terms_of(const struct circuit *circuit)
{
	const struct pw_offer *sent = &circuit->sent, *heard = &circuit->heard;
	const struct pw_parameters *ours = &sent->parameters, *theirs = &heard->parameters;
	bool is_sent =
		circuit->ours == SENT && sent->label == circuit->claim->pw->terms.local_label;
	struct pw_terms terms = {is_sent ? sent->label : PW_NO_LABEL};

	if (!is_sent || circuit->theirs != HEARD || sent->control_word != heard->control_word)
		return terms;
	terms.remote_label = heard->label;
	terms.control_word = sent->control_word;
	terms.sends_flow_label = ours->can_send_flow_label && theirs->can_take_flow_label;
	terms.expects_flow_label = ours->can_take_flow_label && theirs->can_send_flow_label;
	if (ours->vccv_channels & theirs->vccv_channels)
		terms.vccv = ours->vccv_checks & theirs->vccv_checks;
	return terms;
}

static void leave_circuit(struct claim *claim)
{
	struct circuit *circuit = claim->circuit;

	watch_stop(&claim->on_rival);
	if (!circuit)
		return;
	circuit_vacate(circuit);
	circuit_changed(circuit);
}

/* Frames that were meant for another peer or FEC may still come with them. */
static void forget_labels(struct claim *claim)
{
	for (size_t i = 0; i < ARRAY_SIZE(claim->given); i++)
		TXN_SET(claim->given[i].label, 0);
}

/* Even one that is turned off holds its target, so that turning it on needs no new session. */
static bool hold_target(struct claim *claim, const struct address *wanted)
{
	if (address_order(&claim->target, wanted) == 0)
		return true;
	if (wanted->family && !ldp_target_hold(wanted))
		return false;
	if (claim->target.family)
		ldp_target_put(&claim->target);
	TXN_SET(claim->target, *wanted);
	forget_labels(claim);
	return true;
}

/* Two addresses of one peer may give two pseudowires the same FEC. The second then waits. */
static bool join_circuit(struct claim *claim)
{
	const struct ldp_peer *peer = claim->target.family ? ldp_peer_at(&claim->target) : NULL;
	struct pw_session *session = peer ? peer->client : NULL;
	struct pw_fec fec = fec_of(&claim->pw->config);
	struct circuit *circuit = session ? circuit_find(session, &fec) : NULL;

	if (circuit && circuit == claim->circuit)
		return true;
	leave_circuit(claim);
	if (pw_fec_order(&fec, &claim->fec) != 0) {
		TXN_SET(claim->fec, fec);
		forget_labels(claim);
	}
	if (!session)
		return true;
	if (circuit && circuit->claim) {
		watch_start(&claim->on_rival, &circuit->rivals, &claim->follow);
		return true;
	}
	if (!circuit && !(circuit = circuit_create(session, &fec)))
		return false;
	TXN_SET(circuit->claim, claim);
	TXN_SET(claim->circuit, circuit);
	return true;
}

static void disown(struct pw *pw)
{
	struct claim *claim = pw->claim;

	leave_circuit(claim);
	hold_target(claim, &(struct address){0});
	watch_stop(&claim->on_pw);
	task_cancel(&claim->follow);
	TXN_SET(pw->claim, NULL);
	txn_free(claim);
}

static enum reason fault_without_circuit(const struct claim *claim)
{
	if (!claim->target.family)
		return REASON_PW_NO_FEC;

	enum reason reason = ldp_reason_at(&claim->target);

	return reason == REASON_NONE ? REASON_PW_DUPLICATE : reason;
}

static bool follow(struct task *task)
{
	struct claim *claim = OWNER_OF(task, struct claim, follow);
	struct pw *pw = claim->pw;

	if (!pw_is_ldps(&pw->config)) {
		disown(pw);
		return true;
	}
	if (!hold_target(claim,
			 pw_has_fec(&pw->config) ? &pw->config.peer : &(struct address){0}) ||
	    !join_circuit(claim))
		return false;
	note_use_of_label(claim);

	struct circuit *circuit = claim->circuit;

	if (!circuit)
		return pw_signal(pw, &(struct pw_signal){fault_without_circuit(claim)});
	if (circuit->was_forwarding && !(pw->port && bridge_port_is_up(pw->port)))
		TXN_SET(circuit->was_forwarding, false);
	circuit_make_due(circuit);
	return pw_signal(
		pw, &(struct pw_signal){fault_of(circuit), terms_of(circuit), remote_of(circuit)});
}

static bool adopt(struct pw *pw)
{
	struct claim *claim = txn_alloc(sizeof *claim);

	if (!claim)
		return false;
	*claim = (struct claim){pw, .follow = {follow}};
	watch_start(&claim->on_pw, &pw->iface->watchers, &claim->follow);
	TXN_SET(pw->claim, claim);
	return true;
}

const struct pw_signaller ldp_pw_signaller = {adopt, disown};

static int peer_order(const void *item, const void *key)
{
	return address_order(&((const struct pw *)item)->config.peer, key) ?: 1;
}

void claims_review(const struct address *target)
{
	const struct pw *pw = index_seek(&pws_by_peer, peer_order, target);

	for (; pw && address_order(&pw->config.peer, target) == 0;
	     pw = index_next(&pws_by_peer, pw))
		if (pw->claim)
			task_schedule(&pw->claim->follow);
}
