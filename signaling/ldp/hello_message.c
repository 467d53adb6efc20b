/* Hello messages: RFC 5036 section 3.5.2, and the G flag of RFC 6720 section 2.1. */
#include "signaling/ldp/messages.h"

enum { TARGETED = 0x8000, WANTS_ANSWER = 0x4000, GTSM = 0x2000 };

static bool find_message(struct reader datagram, struct ldp_pdu *pdu, struct ldp_message *message)
{
	return ldp_pdu_read(&datagram, LDP_PDU_MAX, pdu) == LDP_SUCCESS &&
	       ldp_message_read(&pdu->messages, message) == LDP_SUCCESS &&
	       message->type == LDP_HELLO && ldp_message_check(message) == LDP_SUCCESS;
}

bool ldp_hello_read(struct reader datagram, struct ldp_hello *hello)
{
	struct ldp_message message;
	struct ldp_pdu pdu;

	if (!find_message(datagram, &pdu, &message))
		return false;

	struct reader common = ldp_tlv_find(&message, LDP_TLV_HELLO);
	struct reader transport = ldp_tlv_find(&message, LDP_TLV_IPV4_TRANSPORT);
	struct reader sequence = ldp_tlv_find(&message, LDP_TLV_SEQUENCE);
	uint16_t hold_time = read16(&common), flags = read16(&common);

	*hello = (struct ldp_hello){
		.lsr_id = pdu.lsr_id,
		.label_space = pdu.label_space,
		.hold_time = hold_time,
		.is_targeted = flags & TARGETED,
		.wants_answer = flags & WANTS_ANSWER,
		.has_gtsm = (flags & (GTSM | TARGETED)) == GTSM,
		.transport = read_address(&transport, transport.failed ? FAMILY_NONE : FAMILY_IPV4),
		.sequence = read32(&sequence),
	};
	return !common.failed;
}

void ldp_hello_write(struct writer *to, const struct ldp_hello *hello, uint32_t id)
{
	size_t pdu = ldp_pdu_open(to, &hello->lsr_id);
	size_t message = ldp_message_open(to, LDP_HELLO, id);
	uint32_t flags = (hello->is_targeted ? TARGETED : 0) |
			 (hello->wants_answer ? WANTS_ANSWER : 0) | (hello->has_gtsm ? GTSM : 0);

	ldp_tlv_write32(to, LDP_TLV_HELLO, (uint32_t)hello->hold_time << 16 | flags);
	ldp_tlv_write32(to, LDP_TLV_IPV4_TRANSPORT, get32(hello->transport.bytes));
	ldp_tlv_write32(to, LDP_TLV_SEQUENCE, hello->sequence);
	write_length(to, message);
	write_length(to, pdu);
}
