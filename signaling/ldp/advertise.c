/* Tells the peers of our labels. FECs are kept in the order of their last change, and each session
 * has a place in that order. So nothing queues up for a slow peer: when it has room again, it hears
 * only of how things then stand. */
#include "signaling/ldp/client.h"
#include "signaling/ldp/labels.h"

/* `request_id` is that of the request which this answers, or NULL. */
static void send_label(const struct ldp_binding *binding, enum ldp_message_type type,
		       const uint32_t *request_id)
{
	struct writer message = ldp_begin(binding->peer, type);

	ldp_prefix_write(&message, &binding->fec->prefix);
	ldp_label_write(&message, binding->advertised);
	if (request_id)
		ldp_tlv_write32(&message, LDP_TLV_REQUEST_ID, *request_id);
	ldp_send(binding->peer, &message);
}

/* The label's time of being held back counts from when the last peer has let go of it. */
static void prolong_hold_down(uint32_t label)
{
	if (label >= LABEL_MIN)
		label_hold_down(label);
}

/* A peer that never releases is not remembered to owe more than it may give. */
static void withdraw(struct ldp_binding *binding)
{
	send_label(binding, LDP_WITHDRAW, NULL);
	prolong_hold_down(binding->advertised);
	if (binding->peer->unreleased_count < ldp_config.max_mappings)
		ldp_binding_set_unreleased(binding, binding->advertised);
	ldp_binding_set_advertised(binding, LDP_NO_LABEL);
}

/* The answer to a withdraw may come after the same label has been given out again. */
void ldp_take_release(struct ldp_binding *binding, uint32_t label)
{
	bool is_any = label == LDP_NO_LABEL;

	if (binding->unreleased != LDP_NO_LABEL && (is_any || label == binding->unreleased)) {
		prolong_hold_down(binding->unreleased);
		ldp_binding_set_unreleased(binding, LDP_NO_LABEL);
	} else if (is_any || label == binding->advertised) {
		ldp_binding_set_advertised(binding, LDP_NO_LABEL);
	}
}

/* The FEC may be gone afterwards. */
static bool tell(struct ldp_peer *peer, struct ldp_fec *fec, const uint32_t *request_id)
{
	struct ldp_binding *binding = ldp_binding_get(peer, fec);

	if (!binding)
		return false;
	if (binding->advertised != LDP_NO_LABEL && binding->advertised != fec->label)
		withdraw(binding);
	if (fec->label != LDP_NO_LABEL && (request_id || binding->advertised != fec->label)) {
		ldp_binding_set_advertised(binding, fec->label);
		send_label(binding, LDP_MAPPING, request_id);
	}
	ldp_binding_tidy(binding);
	return true;
}

/* RFC 5919 section 4. */
static void end_lib(struct ldp_peer *peer)
{
	peer->session.owes_end_of_lib = false;
	if (!(peer->session.proposed.capabilities & LDP_CAN_IGNORE))
		return;

	struct writer message = ldp_begin(peer, LDP_NOTIFICATION);

	ldp_notice_write(&message, LDP_END_OF_LIB, NULL, false);
	ldp_prefix_wildcard_write(&message);
	ldp_send(peer, &message);
}

static struct ldp_fec *next_untold(const struct ldp_session *session)
{
	return index_from(&ldp_fecs_by_change,
			  &(struct ldp_fec){.change = session->told_change + 1});
}

bool ldp_labels_speak(struct ldp_peer *peer)
{
	struct ldp_session *session = &peer->session;
	struct ldp_fec *fec;

	ldp_labels_ask_again(peer);
	while ((fec = next_untold(session)) && ldp_has_room(peer)) {
		bool is_asked_for = fec->change <= session->repeat_through;

		session->told_change = fec->change;
		if (!tell(peer, fec, is_asked_for ? &session->request_id : NULL))
			return false;
	}
	if (!fec && session->owes_end_of_lib)
		end_lib(peer);
	return true;
}

/* RFC 5918 section 4, and RFC 5919 section 5.3. */
static void repeat_all(struct ldp_session *session, uint32_t request_id)
{
	const struct ldp_fec *latest = index_last(&ldp_fecs_by_change);

	session->told_change = 0;
	session->repeat_through = latest ? latest->change : 0;
	session->request_id = request_id;
	session->owes_end_of_lib = true;
	ldp_wake_at_commit();
}

enum ldp_status ldp_take_request(struct ldp_peer *peer, const struct ldp_message *message,
				 const struct ldp_label_message *said)
{
	struct reader elements = said->fec.elements;

	if (said->fec.is_wildcard) {
		repeat_all(&peer->session, message->id);
		return LDP_SUCCESS;
	}
	for (struct prefix prefix; ldp_prefix_next(&elements, &prefix);) {
		struct ldp_fec *fec = ldp_fec_find(&prefix);

		if (!fec || fec->label == LDP_NO_LABEL)
			return fec && ldp_fec_lacks_label(fec) ? LDP_NO_RESOURCES : LDP_NO_ROUTE;
		if (!tell(peer, fec, &message->id))
			return LDP_INTERNAL_ERROR;
	}
	return LDP_SUCCESS;
}
