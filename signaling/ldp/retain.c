/* The label messages that peers send. Every mapping is kept, whether or not its sender is the next
 * hop, so a reroute need not wait for LDP. */
#include "signaling/ldp/client.h"
#include "signaling/ldp/labels.h"
#include "signaling/ldp/session.h"

static void release(struct ldp_peer *peer, const struct prefix *prefix, uint32_t label,
		    enum ldp_status why, const struct ldp_message *mapping)
{
	struct writer message = ldp_begin(peer, LDP_RELEASE);

	ldp_prefix_write(&message, prefix);
	ldp_label_write(&message, label);
	if (why != LDP_SUCCESS)
		ldp_notice_write(&message, why, mapping, true);
	ldp_send(peer, &message);
}

static struct ldp_binding *binding_at(const struct ldp_peer *peer, const struct prefix *prefix)
{
	return ldp_binding_find(peer, &(struct ldp_fec){.prefix = *prefix});
}

static void refuse(struct ldp_peer *peer, const struct prefix *prefix, uint32_t label,
		   const struct ldp_message *mapping)
{
	if (peer->session.refused_at != ldp_config.max_mappings)
		ldp_peer_raise(peer, EVENT_LDP_LIMIT, LDP_TOO_MANY_MAPPINGS);
	peer->session.refused_at = ldp_config.max_mappings;
	peer->session.refused_mappings++;
	release(peer, prefix, label, LDP_NO_RESOURCES, mapping);
}

void ldp_labels_ask_again(struct ldp_peer *peer)
{
	struct ldp_session *session = &peer->session;

	if (!session->refused_at || session->refused_at >= ldp_config.max_mappings ||
	    !(session->proposed.capabilities & LDP_CAN_WILDCARD))
		return;

	struct writer message = ldp_begin(peer, LDP_REQUEST);

	ldp_prefix_wildcard_write(&message);
	ldp_send(peer, &message);
	session->refused_at = 0;
}

/* Appendix A.1.2: a label that another takes the place of is released. */
static bool retain(struct ldp_peer *peer, const struct prefix *prefix, uint32_t label,
		   const struct ldp_message *mapping)
{
	struct ldp_binding *binding = binding_at(peer, prefix);
	uint32_t old = binding ? binding->received : LDP_NO_LABEL;

	if (old == LDP_NO_LABEL && peer->received_count >= ldp_config.max_mappings) {
		refuse(peer, prefix, label, mapping);
		return true;
	}
	if (!binding) {
		struct ldp_fec *fec = ldp_fec_get(prefix);

		if (!fec || !(binding = ldp_binding_get(peer, fec)))
			return false;
	}
	if (old != LDP_NO_LABEL && old != label)
		release(peer, prefix, old, LDP_SUCCESS, NULL);
	ldp_binding_set_received(binding, label);
	return true;
}

static enum ldp_status take_mapping(struct ldp_peer *peer, const struct ldp_message *message,
				    const struct ldp_label_message *said)
{
	struct reader elements = said->fec.elements;

	for (struct prefix prefix; ldp_prefix_next(&elements, &prefix);)
		if (!retain(peer, &prefix, said->label, message))
			return LDP_INTERNAL_ERROR;
	return LDP_SUCCESS;
}

static void take_withdraw(struct ldp_binding *binding, uint32_t label)
{
	if (label == LDP_NO_LABEL || label == binding->received)
		ldp_binding_set_received(binding, LDP_NO_LABEL);
}

/* Of a withdraw or a release: applies it to each binding that it names. */
static void apply(struct ldp_peer *peer, const struct ldp_label_message *said,
		  void (*take)(struct ldp_binding *binding, uint32_t label))
{
	struct reader elements = said->fec.elements;

	if (said->fec.is_wildcard) {
		index_for_each(binding, &peer->bindings, struct ldp_binding) {
			take(binding, said->label);
			ldp_binding_tidy(binding);
		}
		return;
	}
	for (struct prefix prefix; ldp_prefix_next(&elements, &prefix);) {
		struct ldp_binding *binding = binding_at(peer, &prefix);

		if (binding) {
			take(binding, said->label);
			ldp_binding_tidy(binding);
		}
	}
}

/* Section 3.5.10.1: every withdraw is answered, whether or not we had the label. */
static void acknowledge(struct ldp_peer *peer, const struct ldp_label_message *said)
{
	struct writer message = ldp_begin(peer, LDP_RELEASE);

	ldp_tlv_write(&message, LDP_TLV_FEC, said->fec.elements.at, said->fec.elements.left);
	ldp_label_write(&message, said->label);
	ldp_send(peer, &message);
}

/* A request is answered at once, so there is none to abort (section 3.5.9.1). */
enum ldp_status ldp_labels_hear(struct ldp_peer *peer, const struct ldp_message *message)
{
	struct ldp_label_message said;
	enum ldp_status status = ldp_label_message_read(message, &said);

	if (status != LDP_SUCCESS)
		return status;
	if (ldp_fec_is_pseudowire(said.fec.type))
		return ldp_client.hear(peer, message, &said);
	if (message->type == LDP_MAPPING)
		return take_mapping(peer, message, &said);
	if (message->type == LDP_REQUEST)
		return ldp_take_request(peer, message, &said);
	if (message->type == LDP_RELEASE)
		apply(peer, &said, ldp_take_release);
	if (message->type == LDP_WITHDRAW) {
		apply(peer, &said, take_withdraw);
		acknowledge(peer, &said);
	}
	return said.fec.type == LDP_FEC_WILDCARD ? ldp_client.hear(peer, message, &said)
						 : LDP_SUCCESS;
}

void ldp_labels_forget(struct ldp_peer *peer)
{
	index_for_each(binding, &peer->bindings, struct ldp_binding) {
		ldp_binding_set_received(binding, LDP_NO_LABEL);
		ldp_binding_set_advertised(binding, LDP_NO_LABEL);
		ldp_binding_set_unreleased(binding, LDP_NO_LABEL);
		ldp_binding_tidy(binding);
	}
}
