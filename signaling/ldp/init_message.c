/* Initialization messages (RFC 5036 section 3.5.3) and capabilities (RFC 5561). */
#include "signaling/ldp/messages.h"

enum { ON_DEMAND = 0x80, DETECTS_LOOPS = 0x40, ANNOUNCED = 0x80, MAX_PDU_MIN = 256 };

/* In the order of the bits of enum ldp_capability. */
static const uint16_t capability_types[] = {
	LDP_TLV_DYNAMIC_CAPABILITY,
	LDP_TLV_WILDCARD_CAPABILITY,
	LDP_TLV_NOTIFICATION_CAPABILITY,
};

static uint8_t capability_of(const struct ldp_tlv *tlv)
{
	for (unsigned bit = 0; bit < ARRAY_SIZE(capability_types); bit++)
		if (capability_types[bit] == tlv->type)
			return 1 << bit;
	return 0;
}

enum ldp_status ldp_capabilities_read(const struct ldp_message *message, uint8_t *capabilities)
{
	struct reader tlvs = message->tlvs;
	uint8_t named = 0, announced = 0;

	for (struct ldp_tlv tlv; ldp_tlv_next(&tlvs, &tlv);) {
		uint8_t capability = capability_of(&tlv);

		if (named & capability) /* RFC 5561 section 3 */
			return LDP_MALFORMED_TLV;
		named |= capability;
		/* Section 6: in an Init the state bit is not read. */
		if (message->type == LDP_INIT || read8(&tlv.value) & ANNOUNCED)
			announced |= capability;
	}
	*capabilities = (*capabilities & ~named) | announced;
	return LDP_SUCCESS;
}

enum ldp_status ldp_init_read(const struct ldp_message *message, struct ldp_init *init)
{
	struct reader session = ldp_tlv_find(message, LDP_TLV_SESSION);

	if (session.failed)
		return LDP_MISSING_PARAMETERS;
	if (read16(&session) != LDP_VERSION)
		return LDP_BAD_VERSION;
	*init = (struct ldp_init){.keepalive_time = read16(&session)};

	uint8_t flags = read8(&session);

	init->on_demand = flags & ON_DEMAND;
	init->detects_loops = flags & DETECTS_LOOPS;
	init->path_vector_limit = read8(&session);
	init->max_pdu = read16(&session);
	init->receiver = read_address(&session, FAMILY_IPV4);
	init->receiver_space = read16(&session);
	if (init->max_pdu < MAX_PDU_MIN)
		init->max_pdu = LDP_PDU_MAX;
	if (init->keepalive_time == 0)
		return LDP_REJECTED_KEEPALIVE;
	return ldp_capabilities_read(message, &init->capabilities);
}

void ldp_init_write(struct writer *to, const struct ldp_init *init)
{
	size_t length = ldp_tlv_open(to, LDP_TLV_SESSION);

	write16(to, LDP_VERSION);
	write16(to, init->keepalive_time);
	write8(to, (init->on_demand ? ON_DEMAND : 0) | (init->detects_loops ? DETECTS_LOOPS : 0));
	write8(to, init->path_vector_limit);
	write16(to, init->max_pdu);
	write_address(to, &init->receiver);
	write16(to, init->receiver_space);
	write_length(to, length);
	for (unsigned bit = 0; bit < ARRAY_SIZE(capability_types); bit++)
		if (init->capabilities >> bit & 1)
			ldp_tlv_write(to, LDP_UNKNOWN_BIT | capability_types[bit],
				      &(uint8_t){ANNOUNCED}, 1);
}
