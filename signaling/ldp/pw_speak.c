/* Sends what makes each circuit agree with its pseudowire. Nothing is queued but circuits, so
 * however often one changes, a slow peer is owed only its last state. */
#include "signaling/ldp/pw_circuit.h"

enum { CIRCUITS_PER_TURN = 512 };

/* What is too long is cut between two UTF-8 characters. */
static void describe(const struct pw *pw, char description[PW_DESCRIPTION_MAX + 1])
{
	const char *alias = (pw_attachment(pw) ?: pw->iface)->config.alias;
	const char *text = *alias ? alias : pw->config.description;
	size_t size = strnlen(text, PW_DESCRIPTION_MAX);

	while (size > 0 && (text[size] & 0xc0) == 0x80)
		size--;
	memcpy(description, text, size);
}

static struct pw_parameters parameters_of(const struct pw *pw, bool control_word)
{
	const struct pw_config *config = &pw->config;
	struct pw_parameters parameters = {
		.mtu = pw_mtu(pw),
		.can_send_flow_label = config->flow_label,
		.can_take_flow_label = config->flow_label,
	};

	/* RFC 7708 section 6: the GAL is offered only without a control word. */
	if (config->vccv) {
		parameters.vccv_channels = control_word ? VCCV_BY_CONTROL_WORD : VCCV_BY_GAL;
		parameters.vccv_checks = VCCV_CHECKS;
	}
	if (config->sends_alias)
		describe(pw, parameters.description);
	return parameters;
}

static struct pw_offer offer_of(const struct pw *pw, bool control_word)
{
	return (struct pw_offer){
		.label = pw->terms.local_label,
		.control_word = control_word,
		.has_status = pw->config.status_tlv,
		.status = pw_local_status(pw),
		.group_id = pw->config.group_id,
		.parameters = parameters_of(pw, control_word),
	};
}

/* A new description alone is not worth an outage: it waits for the next mapping. */
static bool has_same_settings(const struct circuit *circuit)
{
	const struct pw *pw = circuit->claim->pw;
	const struct pw_offer *sent = &circuit->sent;
	struct pw_offer now = offer_of(pw, sent->control_word);

	return (pw->config.control_word ? !circuit->declined_control_word : !sent->control_word) &&
	       now.has_status == sent->has_status && now.group_id == sent->group_id &&
	       now.parameters.mtu == sent->parameters.mtu &&
	       now.parameters.vccv_checks == sent->parameters.vccv_checks &&
	       now.parameters.can_send_flow_label == sent->parameters.can_send_flow_label &&
	       !*now.parameters.description == !*sent->parameters.description;
}

static bool peer_declines_control_word(const struct circuit *circuit)
{
	return circuit->theirs == HEARD && !circuit->heard.control_word;
}

static void send_withdraw(struct circuit *circuit, enum ldp_status why)
{
	struct writer to = ldp_begin(circuit->session->peer, LDP_WITHDRAW);

	pw_fec_write(&to, &circuit->fec, &circuit->sent);
	ldp_label_write(&to, circuit->sent.label);
	if (why != LDP_SUCCESS) {
		ldp_notice_write(&to, why, NULL, true);
	} else {
		if (circuit->withdrawn_label != circuit->sent.label)
			TXN_SET(circuit->unreleased, 0);
		TXN_SET(circuit->withdrawn_label, circuit->sent.label);
		TXN_SET(circuit->unreleased, circuit->unreleased + 1);
	}
	ldp_send(circuit->session->peer, &to);
	TXN_SET(circuit->ours, NOT_SENT);
}

void circuit_send_release(const struct circuit *circuit)
{
	struct writer to = ldp_begin(circuit->session->peer, LDP_RELEASE);
	struct pw_fec fec = pw_fec_reversed(&circuit->fec);

	pw_fec_write(&to, &fec, &circuit->heard);
	ldp_label_write(&to, circuit->heard.label);
	ldp_send(circuit->session->peer, &to);
}

/* RFC 8077 section 7.3: the peer may have gone without only because we did. TCP keeps the order, so
 * neither this nor the mapping after it waits for an answer. */
static void ask_again_for_control_word(struct circuit *circuit)
{
	struct pw_fec fec = pw_fec_reversed(&circuit->fec);

	circuit_send_release(circuit);
	TXN_SET(circuit->theirs, ASKED_AGAIN);

	struct writer to = ldp_begin(circuit->session->peer, LDP_REQUEST);

	pw_fec_write(&to, &fec, &circuit->heard);
	ldp_send(circuit->session->peer, &to);
}

static void send_mapping(struct circuit *circuit)
{
	struct writer to = ldp_begin(circuit->session->peer, LDP_MAPPING);

	TXN_SET(circuit->sent.status, pw_local_status(circuit->claim->pw));
	pw_mapping_write(&to, &circuit->fec, &circuit->sent);
	if (circuit->is_requested)
		ldp_tlv_write32(&to, LDP_TLV_REQUEST_ID, circuit->request_id);
	ldp_send(circuit->session->peer, &to);
	TXN_SET(circuit->is_requested, false);
}

/* A step, so that a pseudowire for which no label is left harms no other. */
static bool advertise(void *subject)
{
	struct circuit *circuit = subject;
	const struct pw *pw = circuit->claim->pw;

	if (pw->config.control_word && circuit->declined_control_word &&
	    peer_declines_control_word(circuit))
		ask_again_for_control_word(circuit);

	/* RFC 8077 section 7.2. */
	bool control_word = pw->config.control_word && !peer_declines_control_word(circuit);

	if (!claim_take_label(circuit->claim, control_word))
		return false;
	TXN_SET(circuit->sent, offer_of(pw, control_word));
	TXN_SET(circuit->declined_control_word, !pw->config.control_word);
	TXN_SET(circuit->ours, SENT);
	send_mapping(circuit);
	return true;
}

/* Not before the peer's mapping: only that says that it has the pseudowire, and knows the TLV. */
static void update_status(struct circuit *circuit)
{
	uint32_t status = pw_local_status(circuit->claim->pw);

	if (status == circuit->sent.status || circuit->theirs != HEARD ||
	    !circuit_uses_status(circuit))
		return;

	struct writer to = ldp_begin(circuit->session->peer, LDP_NOTIFICATION);

	TXN_SET(circuit->sent.status, status);
	pw_status_write(&to, &circuit->fec, &circuit->sent);
	ldp_send(circuit->session->peer, &to);
}

/* After a withdraw the next mapping waits a turn, so that the workers see the pseudowire down
 * between the two. */
static void speak_of_sent(struct circuit *circuit)
{
	const struct claim *claim = circuit->claim;

	if (!claim || !claim_is_offered(claim) ||
	    claim->pw->terms.local_label != circuit->sent.label || !has_same_settings(circuit)) {
		send_withdraw(circuit, LDP_SUCCESS);
	} else if (circuit->sent.control_word && peer_declines_control_word(circuit)) {
		send_withdraw(circuit, LDP_WRONG_C_BIT);
	} else {
		if (circuit->is_requested)
			send_mapping(circuit);
		update_status(circuit);
		pw_macs_speak(circuit);
	}
}

/* What the peer has released is offered again only if it asks, or something has changed. */
static void speak_of_unsent(struct circuit *circuit)
{
	if (!circuit->claim || !claim_is_offered(circuit->claim))
		TXN_SET(circuit->ours, NOT_SENT);
	else if ((circuit->ours == NOT_SENT || circuit->is_requested ||
		  !has_same_settings(circuit)) &&
		 !txn_try(advertise, circuit))
		list_add(&circuit->session->starved, &circuit->in_due);
}

static void feed_starved(struct pw_session *session)
{
	if (session->starved.first && label_find_free())
		while (session->starved.first)
			circuit_make_due(OWNER_OF(session->starved.first, struct circuit, in_due));
}

bool pw_speak(struct ldp_peer *peer)
{
	struct pw_session *session = peer->client;

	pw_macs_send_lost();
	feed_starved(session);
	for (unsigned left = CIRCUITS_PER_TURN; session->due.first && ldp_has_room(peer); left--) {
		struct circuit *circuit = OWNER_OF(session->due.first, struct circuit, in_due);
		unsigned before = circuit->ours;

		if (!left) {
			ldp_wake_at_commit();
			break;
		}
		list_remove(&circuit->in_due);
		if (circuit->ours == SENT)
			speak_of_sent(circuit);
		else
			speak_of_unsent(circuit);
		if (circuit->claim && circuit->ours != before)
			circuit_changed(circuit);
		circuit_tidy(circuit);
	}
	return true;
}
