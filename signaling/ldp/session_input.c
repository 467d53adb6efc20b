/* What a session does with each message: the state machine of RFC 5036 section 2.5.4. */
#include "base/clock.h"
#include "signaling/ldp/addresses.h"
#include "signaling/ldp/client.h"
#include "signaling/ldp/labels.h"
#include "signaling/ldp/session.h"

enum { TURN_MS = 10 };

typedef enum ldp_status message_taker(struct ldp_peer *peer, const struct ldp_message *message);

/* Section 3.5.3. Off ATM and Frame Relay, labels are unsolicited whatever the peer proposes. */
static enum ldp_status take_init(struct ldp_peer *peer, const struct ldp_message *message)
{
	struct ldp_session *session = &peer->session;
	struct ldp_init init;
	enum ldp_status status = ldp_init_read(message, &init);

	if (status != LDP_SUCCESS)
		return status;
	if (address_order(&init.receiver, &peer->own_id) != 0 || init.receiver_space != 0)
		return LDP_REJECTED_NO_HELLO;
	if (!peer->is_active)
		ldp_send_init(peer);
	session->proposed = init;
	if (init.keepalive_time < session->keepalive_time)
		session->keepalive_time = init.keepalive_time;
	if (init.max_pdu < session->max_pdu)
		session->max_pdu = init.max_pdu;
	ldp_send_keepalive(peer);
	ldp_session_enter(peer, LDP_OPENREC);
	ldp_peer_raise(peer, EVENT_LDP_INIT, 0);
	return LDP_SUCCESS;
}

static enum ldp_status take_keepalive(struct ldp_peer *peer,
				      const struct ldp_message *message UNUSED)
{
	if (ldp_peer_is_up(peer))
		return LDP_SUCCESS;
	ldp_session_enter(peer, LDP_OPERATIONAL);
	status_set(&peer->status, REASON_NONE, EVENT_LDP_SESSION, peer);
	TXN_SET(peer->ups, peer->ups + 1);
	peer->failed_inits = peer->backoff_s = 0;
	peer->session.owes_end_of_lib = true;
	ldp_addresses_tell(peer);
	return ldp_client.up(peer) ? LDP_SUCCESS : LDP_INTERNAL_ERROR;
}

static enum ldp_status take_capabilities(struct ldp_peer *peer, const struct ldp_message *message)
{
	return ldp_capabilities_read(message, &peer->session.proposed.capabilities);
}

/* RFC 5919 section 3: we have said that we let pass what we do not know. */
static enum ldp_status take_advice(struct ldp_peer *peer, const struct ldp_message *message,
				   uint32_t code)
{
	struct ldp_label_message said = {.label = LDP_NO_LABEL};
	bool has_fec = ldp_fec_tlv_read(message, &said.fec) == LDP_SUCCESS;

	if (code != LDP_END_OF_LIB && code != LDP_PW_STATUS)
		ldp_peer_raise(peer, EVENT_LDP_NOTICE, code);
	if (!has_fec || !ldp_peer_is_up(peer))
		return LDP_SUCCESS;
	if (code == LDP_END_OF_LIB && said.fec.type == LDP_FEC_PREFIX)
		peer->session.has_end_of_lib = true;
	return ldp_fec_is_pseudowire(said.fec.type) ? ldp_client.hear(peer, message, &said)
						    : LDP_SUCCESS;
}

static enum ldp_status take_notification(struct ldp_peer *peer, const struct ldp_message *message)
{
	struct ldp_notice notice;
	enum ldp_status status = ldp_notice_read(message, &notice);

	if (status != LDP_SUCCESS)
		return status;
	peer->notices_received++;
	if (notice.code < LDP_STATUS_COUNT)
		ldp_figures.received[notice.code]++;
	if (!notice.is_fatal)
		return take_advice(peer, message, notice.code);
	ldp_session_obey(peer, notice.code);
	return LDP_SUCCESS;
}

#define IN(state) (1 << LDP_##state)

static const struct rule {
	uint16_t type;
	uint16_t states; /* in any other it ends the session */
	message_taker *take;
} rules[] = {
	{LDP_MAPPING, IN(OPERATIONAL), ldp_labels_hear},
	{LDP_REQUEST, IN(OPERATIONAL), ldp_labels_hear},
	{LDP_WITHDRAW, IN(OPERATIONAL), ldp_labels_hear},
	{LDP_RELEASE, IN(OPERATIONAL), ldp_labels_hear},
	{LDP_ABORT_REQUEST, IN(OPERATIONAL), ldp_labels_hear},
	{LDP_ADDRESS, IN(OPERATIONAL), ldp_addresses_hear},
	{LDP_ADDRESS_WITHDRAW, IN(OPERATIONAL), ldp_addresses_hear},
	{LDP_CAPABILITY, IN(OPERATIONAL), take_capabilities},
	{LDP_KEEPALIVE, IN(OPENREC) | IN(OPERATIONAL), take_keepalive},
	{LDP_INIT, IN(INITIALIZED) | IN(OPENSENT), take_init},
	{LDP_NOTIFICATION, UINT16_MAX, take_notification},
};

struct delivery {
	struct ldp_peer *peer;
	struct ldp_message message;
	enum ldp_status status;
};

static enum ldp_status dispatch(struct ldp_peer *peer, const struct ldp_message *message)
{
	for (const struct rule *rule = rules; rule < rules + ARRAY_SIZE(rules); rule++) {
		if (rule->type != message->type)
			continue;
		if (!(rule->states >> peer->state & 1))
			return LDP_SHUTDOWN;
		return ldp_message_check(message) ?: rule->take(peer, message);
	}
	return message->is_optional ? LDP_SUCCESS : LDP_UNKNOWN_MESSAGE;
}

static bool deliver(void *subject)
{
	struct delivery *delivery = subject;

	delivery->status = dispatch(delivery->peer, &delivery->message);
	return delivery->status == LDP_SUCCESS;
}

static bool lists_capabilities(const struct ldp_message *message)
{
	return message->type == LDP_INIT || message->type == LDP_CAPABILITY;
}

/* A message that is refused changes nothing. */
static void take_message(struct ldp_peer *peer, struct reader *messages)
{
	struct delivery delivery = {peer};

	peer->messages_received++;
	delivery.status = ldp_message_read(messages, &delivery.message);
	if (delivery.status == LDP_SUCCESS && txn_try(deliver, &delivery))
		return;
	peer->session.unknown_messages += delivery.status == LDP_UNKNOWN_MESSAGE;
	peer->session.unknown_tlvs += delivery.status == LDP_UNKNOWN_TLV;
	if (delivery.status == LDP_UNKNOWN_TLV && lists_capabilities(&delivery.message))
		delivery.status = LDP_UNSUPPORTED_CAPABILITY;
	ldp_session_complain(peer, delivery.status, &delivery.message);
}

/* Section 2.5.3: it is the first PDU that a passive end matches with an adjacency. */
static enum ldp_status check_sender(const struct ldp_peer *peer, const struct ldp_pdu *pdu)
{
	if (address_order(&pdu->lsr_id, &peer->id) == 0 && pdu->label_space == 0)
		return LDP_SUCCESS;
	return peer->state == LDP_INITIALIZED ? LDP_REJECTED_NO_HELLO : LDP_BAD_IDENTIFIER;
}

/* False if there is no whole one. */
static bool take_pdu(struct ldp_peer *peer, struct reader *input)
{
	struct ldp_pdu pdu;
	enum ldp_status status = ldp_pdu_read(input, peer->session.max_pdu, &pdu);

	if (status == LDP_SUCCESS && pdu.messages.failed)
		return false;
	status = status ?: check_sender(peer, &pdu);
	if (status != LDP_SUCCESS)
		ldp_session_complain(peer, status, NULL);
	while (peer->state != LDP_NONEXISTENT && pdu.messages.left)
		take_message(peer, &pdu.messages);
	if (ldp_peer_is_up(peer))
		peer->session.deadline_ms = clock_ms() + peer->session.keepalive_time * 1000ULL;
	return true;
}

/* One transaction for as much as its turn allows. A few bytes, such as a wildcard, can be much
 * work. */
size_t ldp_session_read(struct ldp_peer *peer, struct reader input)
{
	uint64_t until_ms = clock_ms() + TURN_MS;
	size_t size = input.left;

	if (peer->session.is_broken)
		return size;
	txn_begin();
	while (peer->state != LDP_NONEXISTENT && take_pdu(peer, &input)) {
		if (input.left && clock_ms() >= until_ms) {
			stream_resume(peer->stream);
			break;
		}
	}
	peer->session.is_broken |= !txn_end(true);
	return size - input.left;
}
