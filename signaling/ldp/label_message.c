/* The five label messages (RFC 5036 sections 3.5.7 to 3.5.11), and the FEC TLV (section 3.4.1)
 * with the typed wildcards of RFC 5918. */
#include "signaling/ldp/messages.h"

static enum ldp_status read_prefix(struct reader *from, struct prefix *prefix)
{
	struct address address = {FAMILY_IPV4};

	if (read8(from) != LDP_FEC_PREFIX)
		return LDP_UNKNOWN_FEC;

	unsigned family = read16(from), length = read8(from);

	if (!from->failed && family != FAMILY_IPV4)
		return LDP_UNSUPPORTED_FAMILY;
	if (length > prefix_of_host(&address).length)
		return LDP_MALFORMED_TLV;
	read_bytes(from, address.bytes, (length + 7) / 8);
	*prefix = prefix_network(&address, length);
	return from->failed ? LDP_MALFORMED_TLV : LDP_SUCCESS;
}

bool ldp_prefix_next(struct reader *elements, struct prefix *prefix)
{
	return elements->left && read_prefix(elements, prefix) == LDP_SUCCESS;
}

/* RFC 5918 section 4: any other element beside it is ignored. */
static enum ldp_status read_typed_wildcard(struct reader from, struct ldp_fec_tlv *fec)
{
	read8(&from);
	fec->type = read8(&from);
	fec->is_wildcard = true;

	struct reader detail = read_part(&from, read8(&from));

	if (detail.failed)
		return LDP_MALFORMED_TLV;
	if (fec->type != LDP_FEC_PREFIX)
		return ldp_fec_is_pseudowire(fec->type) ? LDP_SUCCESS : LDP_UNKNOWN_FEC;
	if (detail.left != sizeof(uint16_t))
		return LDP_MALFORMED_TLV;
	return read16(&detail) == FAMILY_IPV4 ? LDP_SUCCESS : LDP_UNSUPPORTED_FAMILY;
}

enum ldp_status ldp_fec_tlv_read(const struct ldp_message *message, struct ldp_fec_tlv *fec)
{
	struct reader elements = ldp_tlv_find(message, LDP_TLV_FEC);
	enum ldp_status status = LDP_SUCCESS;
	struct prefix prefix;

	if (!elements.left)
		return LDP_MISSING_PARAMETERS;
	*fec = (struct ldp_fec_tlv){*elements.at, *elements.at == LDP_FEC_WILDCARD, elements};
	if (fec->is_wildcard)
		return elements.left == 1 ? LDP_SUCCESS : LDP_MALFORMED_TLV;
	if (ldp_fec_is_pseudowire(fec->type))
		return LDP_SUCCESS;
	while (status == LDP_SUCCESS && elements.left) {
		if (*elements.at == LDP_FEC_TYPED_WILDCARD)
			return read_typed_wildcard(elements, fec);
		status = read_prefix(&elements, &prefix);
	}
	return status;
}

static bool may_be_wildcard(enum ldp_message_type type, const struct ldp_fec_tlv *fec)
{
	return type == LDP_WITHDRAW || type == LDP_RELEASE ||
	       (type == LDP_REQUEST && fec->type != LDP_FEC_WILDCARD);
}

static bool suits_prefix(uint32_t label)
{
	return label >= LABEL_MIN || label == LABEL_IPV4_NULL || label == LABEL_IMPLICIT_NULL;
}

enum ldp_status ldp_label_message_read(const struct ldp_message *message,
				       struct ldp_label_message *said)
{
	enum ldp_status status = ldp_fec_tlv_read(message, &said->fec);
	struct reader label = ldp_tlv_find(message, LDP_TLV_LABEL);
	bool is_mapping = message->type == LDP_MAPPING;

	if (status != LDP_SUCCESS)
		return status;
	said->label = label.failed ? LDP_NO_LABEL : read32(&label);
	if (said->fec.is_wildcard && !may_be_wildcard(message->type, &said->fec))
		return LDP_UNKNOWN_FEC;
	if (message->type == LDP_ABORT_REQUEST && ldp_tlv_find(message, LDP_TLV_REQUEST_ID).failed)
		return LDP_MISSING_PARAMETERS;
	if (label.failed)
		return is_mapping ? LDP_MISSING_PARAMETERS : LDP_SUCCESS;
	if (said->label > LABEL_MAX ||
	    (is_mapping && said->fec.type == LDP_FEC_PREFIX && !suits_prefix(said->label)))
		return LDP_MALFORMED_TLV;
	return LDP_SUCCESS;
}

void ldp_prefix_write(struct writer *to, const struct prefix *prefix)
{
	size_t length = ldp_tlv_open(to, LDP_TLV_FEC);

	write8(to, LDP_FEC_PREFIX);
	write16(to, prefix->address.family);
	write8(to, prefix->length);
	write_bytes(to, prefix->address.bytes, (prefix->length + 7) / 8);
	write_length(to, length);
}

void ldp_prefix_wildcard_write(struct writer *to)
{
	static const uint8_t all_ipv4[] = {LDP_FEC_TYPED_WILDCARD, LDP_FEC_PREFIX, 2, 0,
					   FAMILY_IPV4};

	ldp_tlv_write(to, LDP_TLV_FEC, all_ipv4, sizeof all_ipv4);
}

void ldp_label_write(struct writer *to, uint32_t label)
{
	if (label != LDP_NO_LABEL)
		ldp_tlv_write32(to, LDP_TLV_LABEL, label);
}
