/* Notes in circuits what a peer says of its pseudowires, and answers what needs an answer. */
#include "signaling/ldp/pw_circuit.h"

struct hearing {
	struct pw_session *session;
	const struct ldp_message *message;
	const struct ldp_label_message *said;
	struct pw_message about;
};

#define for_each_named(circuit, hearing, is_ours)                                                  \
	for (struct circuit *circuit = NULL;                                                       \
	     (circuit = circuit_next_named((hearing)->session, &(hearing)->about, is_ours,         \
					   circuit));)

/* RFC 8077 section 6.5: the message's own FEC, less any parameters. */
static void answer_with_release(const struct hearing *hearing, enum ldp_status why)
{
	const struct pw_message *about = &hearing->about;
	const struct reader *elements = &hearing->said->fec.elements;
	struct writer to = ldp_begin(hearing->session->peer, LDP_RELEASE);

	if (about->scope == PW_JUST_ONE)
		pw_fec_write(&to, &about->fec, &about->offer);
	else
		ldp_tlv_write(&to, LDP_TLV_FEC, elements->at, elements->left);
	ldp_label_write(&to, about->offer.label);
	if (about->scope == PW_WHOLE_GROUP && about->fec.kind == LDP_FEC_PW_GENERAL)
		ldp_tlv_write32(&to, LDP_TLV_PW_GROUP, about->offer.group_id);
	if (why != LDP_SUCCESS)
		ldp_notice_write(&to, why, hearing->message, true);
	ldp_send(hearing->session->peer, &to);
}

/* FRR answers a request with no id and no parameters. By its label, it is its last mapping. */
static enum ldp_status hear_nameless_mapping(const struct hearing *hearing)
{
	for_each_named(circuit, hearing, false) {
		if (circuit->theirs != ASKED_AGAIN ||
		    circuit->heard.label != hearing->about.offer.label)
			continue;
		TXN_SET(circuit->theirs, HEARD);
		circuit_changed(circuit);
		return LDP_SUCCESS;
	}
	return LDP_MISSING_PARAMETERS;
}

/* One that no pseudowire wants is kept, also with FEC 129, where RFC 8077 section 6.2.3 would
 * release it: discovery may be about to make that pseudowire. */
static enum ldp_status hear_mapping(const struct hearing *hearing)
{
	const struct pw_message *about = &hearing->about;
	struct pw_session *session = hearing->session;
	struct pw_fec fec = pw_fec_reversed(&about->fec);

	if (about->scope == PW_WHOLE_GROUP)
		return hear_nameless_mapping(hearing);
	if (about->offer.label < LABEL_MIN)
		return LDP_MALFORMED_TLV;

	struct circuit *circuit = circuit_next_named(session, about, false, NULL);

	if (about->scope == PW_OVERSIZED ||
	    (!circuit && session->circuits.count >= ldp_config.max_mappings)) {
		answer_with_release(hearing, about->scope == PW_OVERSIZED ? LDP_UNKNOWN_TAI
									  : LDP_NO_RESOURCES);
		return LDP_SUCCESS;
	}
	if (!circuit && !(circuit = circuit_create(session, &fec)))
		return LDP_INTERNAL_ERROR;
	if (circuit->theirs == HEARD && circuit->heard.label != about->offer.label)
		circuit_send_release(circuit);
	/* It has the pseudowire now, so it may take what it refused before. */
	if (circuit->ours == SENT_RELEASED)
		TXN_SET(circuit->ours, NOT_SENT);
	TXN_SET(circuit->theirs, HEARD);
	TXN_SET(circuit->heard, about->offer);
	circuit_changed(circuit);
	return LDP_SUCCESS;
}

static enum ldp_status hear_withdraw(const struct hearing *hearing)
{
	uint32_t label = hearing->about.offer.label;

	for_each_named(circuit, hearing, false) {
		if (circuit->theirs != HEARD ||
		    (label != LDP_NO_LABEL && label != circuit->heard.label))
			continue;
		TXN_SET(circuit->theirs, HEARD_WITHDRAWN);
		circuit_changed(circuit);
	}
	/* LDP itself answers the Wildcard FEC. RFC 8077 section 7.2 asks for no answer to Wrong
	 * C-Bit, but FRR holds its next mapping back until it has one. */
	if (hearing->about.scope != PW_EVERY_ONE)
		answer_with_release(hearing, LDP_SUCCESS);
	return LDP_SUCCESS;
}

/* The answer to a withdraw may come after the same label has been given again. */
static void note_release(struct circuit *circuit, const struct pw_message *about)
{
	uint32_t label = about->offer.label;
	bool is_current = label != LDP_NO_LABEL
				  ? label == circuit->sent.label
				  : about->scope != PW_JUST_ONE ||
					    about->offer.control_word == circuit->sent.control_word;

	if (circuit->unreleased && (label == LDP_NO_LABEL || label == circuit->withdrawn_label)) {
		TXN_SET(circuit->unreleased, circuit->unreleased - 1);
	} else if (circuit->ours == SENT && is_current) {
		TXN_SET(circuit->ours, SENT_RELEASED);
		circuit_changed(circuit);
	}
}

static enum ldp_status hear_release(const struct hearing *hearing)
{
	for_each_named(circuit, hearing, true)
		note_release(circuit, &hearing->about);
	return LDP_SUCCESS;
}

/* RFC 8077 section 4: it gets a mapping or a notification. */
static enum ldp_status hear_request(const struct hearing *hearing)
{
	enum ldp_status status = hearing->about.scope == PW_WHOLE_TYPE ? LDP_SUCCESS : LDP_NO_ROUTE;

	for_each_named(circuit, hearing, true) {
		if (!circuit->claim || !claim_is_offered(circuit->claim))
			continue;
		TXN_SET(circuit->is_requested, true);
		TXN_SET(circuit->request_id, hearing->message->id);
		circuit_changed(circuit);
		status = LDP_SUCCESS;
	}
	return status;
}

static enum ldp_status hear_notification(const struct hearing *hearing)
{
	struct ldp_notice notice;

	if (ldp_notice_read(hearing->message, &notice) != LDP_SUCCESS ||
	    notice.code != LDP_PW_STATUS)
		return LDP_SUCCESS;
	if (!hearing->about.offer.has_status)
		return LDP_MISSING_PARAMETERS;
	for_each_named(circuit, hearing, false) {
		TXN_SET(circuit->heard.status, hearing->about.offer.status);
		circuit_changed(circuit);
	}
	return LDP_SUCCESS;
}

static enum ldp_status hear_mac_withdraw(const struct hearing *hearing)
{
	struct reader list = ldp_tlv_find(hearing->message, LDP_TLV_MAC_LIST);
	enum ldp_status status = list.failed ? LDP_MISSING_PARAMETERS : LDP_SUCCESS;

	for_each_named(circuit, hearing, false)
		status = status ?: pw_macs_hear(circuit, list);
	return status;
}

enum ldp_status pw_hear(struct ldp_peer *peer, const struct ldp_message *message,
			const struct ldp_label_message *said)
{
	struct hearing hearing = {peer->client, message, said};
	uint8_t kind = said->fec.type;

	if (kind != LDP_FEC_PW_ID && kind != LDP_FEC_PW_GENERAL && kind != LDP_FEC_WILDCARD)
		return kind ? LDP_UNKNOWN_FEC : LDP_MISSING_PARAMETERS;

	enum ldp_status status = pw_message_read(message, said, &hearing.about);

	if (status != LDP_SUCCESS)
		return status;
	switch (message->type) {
	case LDP_MAPPING:
		return hear_mapping(&hearing);
	case LDP_WITHDRAW:
		return hear_withdraw(&hearing);
	case LDP_RELEASE:
		return hear_release(&hearing);
	case LDP_REQUEST:
		return hear_request(&hearing);
	case LDP_NOTIFICATION:
		return hear_notification(&hearing);
	case LDP_ADDRESS_WITHDRAW:
		return hear_mac_withdraw(&hearing);
	default: /* an abort comes too late: requests are answered at once */
		return LDP_SUCCESS;
	}
}
