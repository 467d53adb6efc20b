#include "signaling/ldp/pw_message.h"

enum { CONTROL_WORD_BIT = 0x8000, MAC_OCTETS = 6, PARAMETER_HEADER = 2 };

/* RFC 4446 section 3.3, and RFC 6391 section 4.1. */
enum parameter {
	MTU = 0x01,
	DESCRIPTION = 0x03,
	REQUESTED_VLAN = 0x06,
	VCCV = 0x0c,
	FLOW_LABEL = 0x17
};
enum { FLOW_LABEL_SENDS = 0x8000, FLOW_LABEL_TAKES = 0x4000 };

static bool read_parameter(enum parameter type, struct reader value, struct pw_parameters *read)
{
	uint16_t word = read16(&(struct reader){value.at, value.left});

	switch (type) {
	case MTU:
		read->mtu = word;
		break;
	case REQUESTED_VLAN:
		read->vlan = word < VLAN_ID_MASK ? word : 0;
		break;
	case VCCV:
		read->vccv_channels = word >> 8;
		read->vccv_checks = word;
		break;
	case FLOW_LABEL:
		read->can_send_flow_label = word & FLOW_LABEL_SENDS;
		read->can_take_flow_label = word & FLOW_LABEL_TAKES;
		break;
	case DESCRIPTION:
		memset(read->description, 0, sizeof read->description);
		read_bytes(&value, read->description,
			   value.left < PW_DESCRIPTION_MAX ? value.left : PW_DESCRIPTION_MAX);
		return true;
	default: /* RFC 8077 section 6.4 */
		return true;
	}
	return value.left == sizeof word;
}

static bool read_parameters(struct reader from, struct pw_parameters *read)
{
	while (from.left) {
		uint8_t type = read8(&from), size = read8(&from);

		if (size < PARAMETER_HEADER)
			return false;

		struct reader value = read_part(&from, size - PARAMETER_HEADER);

		if (value.failed || !read_parameter(type, value, read))
			return false;
	}
	return true;
}

static bool read_128(struct reader *from, unsigned size, struct pw_message *read)
{
	read->offer.group_id = read32(from);

	struct reader info = read_part(from, size);

	if (size == 0)
		return true;
	read->fec.id = read32(&info);
	return !info.failed && read_parameters(info, &read->offer.parameters);
}

static bool read_129(const struct ldp_message *message, struct reader info, struct pw_message *read)
{
	struct pw_ends *ends = &read->fec.ends;
	struct attachment_id *ids[] = {&ends->group, &ends->local, &ends->remote};
	struct reader group = ldp_tlv_find(message, LDP_TLV_PW_GROUP);

	read->offer.group_id = read32(&group);
	for (size_t i = 0; read->scope != PW_WHOLE_GROUP && i < ARRAY_SIZE(ids); i++) {
		ids[i]->type = read8(&info);

		struct reader value = read_part(&info, read8(&info));

		if (value.left > ATTACHMENT_ID_MAX)
			read->scope = PW_OVERSIZED;
		else
			read_bytes(&value, ids[i]->bytes, ids[i]->size = value.left);
	}
	return reader_is_done(&info) &&
	       read_parameters(ldp_tlv_find(message, LDP_TLV_PW_PARAMETERS),
			       &read->offer.parameters);
}

/* RFC 6667 section 2. Some senders leave the pseudowire type out. */
static void read_wildcard(struct reader from, struct pw_message *read)
{
	read->scope = read8(&from) == LDP_FEC_TYPED_WILDCARD ? PW_WHOLE_TYPE : PW_EVERY_ONE;
	read8(&from);

	struct reader detail = read_part(&from, read8(&from));

	read->fec.type = read16(&detail) & ~CONTROL_WORD_BIT ?: LDP_PW_ANY_TYPE;
}

enum ldp_status pw_message_read(const struct ldp_message *message,
				const struct ldp_label_message *said, struct pw_message *read)
{
	struct reader from = said->fec.elements, status = ldp_tlv_find(message, LDP_TLV_PW_STATUS);

	*read = (struct pw_message){.fec.kind = said->fec.type,
				    .offer = {.label = said->label, .has_status = !status.failed}};
	read->offer.status = read32(&status);
	if (said->fec.is_wildcard) {
		read_wildcard(from, read);
		return LDP_SUCCESS;
	}
	read8(&from);

	uint16_t word = read16(&from);
	unsigned size = read8(&from);

	read->offer.control_word = word & CONTROL_WORD_BIT;
	read->fec.type = word & ~CONTROL_WORD_BIT;
	read->scope = size ? PW_JUST_ONE : PW_WHOLE_GROUP;

	bool ok = read->fec.kind == LDP_FEC_PW_ID ? read_128(&from, size, read)
						  : read_129(message, read_part(&from, size), read);

	/* RFC 8077 section 6: the TLV has exactly one element. */
	return ok && reader_is_done(&from) ? LDP_SUCCESS : LDP_MALFORMED_TLV;
}

static void write_parameter(struct writer *to, enum parameter type, uint16_t word)
{
	if (!word)
		return;
	write8(to, type);
	write8(to, PARAMETER_HEADER + sizeof word);
	write16(to, word);
}

static void write_parameters(struct writer *to, const struct pw_parameters *parameters)
{
	size_t size = strlen(parameters->description);

	write_parameter(to, MTU, parameters->mtu);
	write_parameter(to, VCCV, parameters->vccv_channels << 8 | parameters->vccv_checks);
	write_parameter(to, FLOW_LABEL,
			parameters->can_send_flow_label * FLOW_LABEL_SENDS |
				parameters->can_take_flow_label * FLOW_LABEL_TAKES);
	if (!size)
		return;
	write8(to, DESCRIPTION);
	write8(to, PARAMETER_HEADER + size);
	write_bytes(to, parameters->description, size);
}

static void write_identifier(struct writer *to, const struct attachment_id *id)
{
	write8(to, id->type);
	write8(to, id->size);
	write_bytes(to, id->bytes, id->size);
}

static void write_fec(struct writer *to, const struct pw_fec *fec, const struct pw_offer *offer,
		      bool with_parameters)
{
	uint8_t bytes[UINT8_MAX];
	struct writer info = WRITER_INTO(bytes);
	size_t length = ldp_tlv_open(to, LDP_TLV_FEC);

	if (fec->kind == LDP_FEC_PW_ID) {
		write32(&info, fec->id);
	} else {
		write_identifier(&info, &fec->ends.group);
		write_identifier(&info, &fec->ends.local);
		write_identifier(&info, &fec->ends.remote);
	}
	if (with_parameters)
		write_parameters(&info, &offer->parameters);
	write8(to, fec->kind);
	write16(to, offer->control_word * CONTROL_WORD_BIT | fec->type);
	write8(to, info.size);
	if (fec->kind == LDP_FEC_PW_ID)
		write32(to, offer->group_id);
	write_bytes(to, bytes, info.size);
	write_length(to, length);
}

void pw_fec_write(struct writer *to, const struct pw_fec *fec, const struct pw_offer *offer)
{
	write_fec(to, fec, offer, false);
}

void pw_mapping_write(struct writer *to, const struct pw_fec *fec, const struct pw_offer *offer)
{
	write_fec(to, fec, offer, fec->kind == LDP_FEC_PW_ID);
	ldp_label_write(to, offer->label);
	if (fec->kind == LDP_FEC_PW_GENERAL) {
		size_t length = ldp_tlv_open(to, LDP_TLV_PW_PARAMETERS);

		write_parameters(to, &offer->parameters);
		write_length(to, length);
		if (offer->group_id)
			ldp_tlv_write32(to, LDP_TLV_PW_GROUP, offer->group_id);
	}
	if (offer->has_status)
		ldp_tlv_write32(to, LDP_UNKNOWN_BIT | LDP_TLV_PW_STATUS, offer->status);
}

void pw_status_write(struct writer *to, const struct pw_fec *fec, const struct pw_offer *offer)
{
	ldp_notice_write(to, LDP_PW_STATUS, NULL, false);
	ldp_tlv_write32(to, LDP_UNKNOWN_BIT | LDP_TLV_PW_STATUS, offer->status);
	pw_fec_write(to, fec, offer);
}

/* It has an empty Address List, since RFC 5036 requires one and some peers insist. */
size_t pw_mac_withdraw_write(struct writer *to, const struct pw_fec *fec,
			     const struct pw_offer *offer, const mac_t *macs, size_t count)
{
	size_t taken = 0;

	write_length(to, ldp_addresses_open(to));
	pw_fec_write(to, fec, offer);

	size_t length = ldp_tlv_open(to, LDP_UNKNOWN_BIT | LDP_TLV_MAC_LIST);

	for (; taken < count && (taken == 0 || to->room - to->size >= MAC_OCTETS); taken++) {
		write16(to, macs[taken] >> 32);
		write32(to, macs[taken]);
	}
	write_length(to, length);
	return taken;
}

mac_t pw_mac_read(struct reader *list)
{
	mac_t high = read16(list);

	return high << 32 | read32(list);
}

struct pw_fec pw_fec_reversed(const struct pw_fec *fec)
{
	struct pw_fec reversed = *fec;

	reversed.ends.local = fec->ends.remote;
	reversed.ends.remote = fec->ends.local;
	return reversed;
}

int pw_fec_order(const struct pw_fec *a, const struct pw_fec *b)
{
	int order = ORDER(a->kind, b->kind) ?: ORDER(a->id, b->id) ?: ORDER(a->type, b->type);

	return order ?: pw_ends_order(&a->ends, &b->ends);
}
