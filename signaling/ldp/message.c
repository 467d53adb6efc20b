#include "signaling/ldp/message.h"

enum { PDU_LENGTH_MIN = 14, TLV_TYPE_MASK = 0x3fff };

/* A value is `size` bytes and then any number of `step`. */
static const struct shape {
	uint16_t type;
	uint8_t size, step;
} shapes[] = {
	{LDP_TLV_FEC, 1, 1},
	{LDP_TLV_LABEL, 4},
	{LDP_TLV_ADDRESSES, 2, 1},
	{LDP_TLV_HOP_COUNT, 1},
	{LDP_TLV_PATH_VECTOR, 0, 4},
	{LDP_TLV_STATUS, 10},
	{LDP_TLV_EXTENDED_STATUS, 4},
	{LDP_TLV_RETURNED_PDU, 0, 1},
	{LDP_TLV_RETURNED_MESSAGE, 0, 1},
	{LDP_TLV_RETURNED_TLVS, 0, 1},
	{LDP_TLV_HELLO, 4},
	{LDP_TLV_IPV4_TRANSPORT, 4},
	{LDP_TLV_SEQUENCE, 4},
	{LDP_TLV_IPV6_TRANSPORT, 16},
	{LDP_TLV_MAC_LIST, 0, 6},
	{LDP_TLV_SESSION, 14},
	{LDP_TLV_DYNAMIC_CAPABILITY, 1},
	{LDP_TLV_WILDCARD_CAPABILITY, 1},
	{LDP_TLV_REQUEST_ID, 4},
	{LDP_TLV_NOTIFICATION_CAPABILITY, 1},
	{LDP_TLV_PW_STATUS, 4},
	{LDP_TLV_PW_PARAMETERS, 0, 1},
	{LDP_TLV_PW_GROUP, 4},
};

enum ldp_status ldp_pdu_read(struct reader *from, unsigned max_length, struct ldp_pdu *pdu)
{
	struct reader ahead = *from;
	unsigned version = read16(&ahead), length = read16(&ahead);

	if (!ahead.failed && version != LDP_VERSION)
		return LDP_BAD_VERSION;
	if (!ahead.failed && (length < PDU_LENGTH_MIN || length > max_length))
		return LDP_BAD_PDU_LENGTH;
	pdu->messages = read_part(&ahead, length);
	pdu->lsr_id = read_address(&pdu->messages, FAMILY_IPV4);
	pdu->label_space = read16(&pdu->messages);
	if (!ahead.failed)
		*from = ahead;
	return LDP_SUCCESS;
}

enum ldp_status ldp_message_read(struct reader *messages, struct ldp_message *message)
{
	uint16_t type = read16(messages);

	message->type = type & ~LDP_UNKNOWN_BIT;
	message->is_optional = type & LDP_UNKNOWN_BIT;
	message->tlvs = read_part(messages, read16(messages));
	message->id = read32(&message->tlvs);
	return message->tlvs.failed ? LDP_BAD_MESSAGE_LENGTH : LDP_SUCCESS;
}

bool ldp_tlv_next(struct reader *tlvs, struct ldp_tlv *tlv)
{
	if (!tlvs->left)
		return false;

	uint16_t type = read16(tlvs);

	tlv->type = type & TLV_TYPE_MASK;
	tlv->is_optional = type & LDP_UNKNOWN_BIT;
	tlv->value = read_part(tlvs, read16(tlvs));
	return !tlvs->failed;
}

static enum ldp_status check_tlv(const struct ldp_tlv *tlv)
{
	size_t size = tlv->value.left;

	for (const struct shape *shape = shapes; shape < shapes + ARRAY_SIZE(shapes); shape++) {
		if (shape->type != tlv->type)
			continue;

		bool fits = shape->step
				    ? size >= shape->size && (size - shape->size) % shape->step == 0
				    : size == shape->size;

		return fits ? LDP_SUCCESS : LDP_MALFORMED_TLV;
	}
	return tlv->is_optional ? LDP_SUCCESS : LDP_UNKNOWN_TLV;
}

/* RFC 5036 section 3.5.1.2.2. Of several faults, the gravest is told. */
enum ldp_status ldp_message_check(const struct ldp_message *message)
{
	enum ldp_status status = LDP_SUCCESS;
	struct reader tlvs = message->tlvs;

	for (struct ldp_tlv tlv; ldp_tlv_next(&tlvs, &tlv);)
		if (status != LDP_MALFORMED_TLV)
			status = check_tlv(&tlv) ?: status;
	return tlvs.failed ? LDP_BAD_TLV_LENGTH : status;
}

struct reader ldp_tlv_find(const struct ldp_message *message, enum ldp_tlv_type type)
{
	struct reader tlvs = message->tlvs;

	for (struct ldp_tlv tlv; ldp_tlv_next(&tlvs, &tlv);)
		if (tlv.type == type)
			return tlv.value;
	return (struct reader){.failed = true};
}

size_t ldp_tlv_open(struct writer *to, uint16_t type)
{
	write16(to, type);
	write16(to, 0);
	return to->size - sizeof(uint16_t);
}

size_t ldp_pdu_open(struct writer *to, const struct address *lsr_id)
{
	size_t length = ldp_tlv_open(to, LDP_VERSION);

	write_address(to, lsr_id);
	write16(to, 0); /* the platform's label space */
	return length;
}

size_t ldp_message_open(struct writer *to, enum ldp_message_type type, uint32_t id)
{
	size_t length = ldp_tlv_open(to, type);

	write32(to, id);
	return length;
}

void ldp_tlv_write(struct writer *to, uint16_t type, const void *value, size_t size)
{
	write16(to, type);
	write16(to, size);
	write_bytes(to, value, size);
}

void ldp_tlv_write32(struct writer *to, uint16_t type, uint32_t value)
{
	ldp_tlv_write(to, type, &(uint32_t){htobe32(value)}, sizeof value);
}
