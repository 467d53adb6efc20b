/* Address and Address Withdraw messages: RFC 5036 sections 3.4.3, 3.5.5 and 3.5.6. */
#include "signaling/ldp/messages.h"

enum ldp_status ldp_addresses_read(const struct ldp_message *message, struct reader *addresses)
{
	*addresses = ldp_tlv_find(message, LDP_TLV_ADDRESSES);
	if (addresses->failed)
		return LDP_MISSING_PARAMETERS;
	if (read16(addresses) != FAMILY_IPV4)
		return LDP_UNSUPPORTED_FAMILY;
	return addresses->left % family_size(FAMILY_IPV4) ? LDP_MALFORMED_TLV : LDP_SUCCESS;
}

size_t ldp_addresses_open(struct writer *to)
{
	size_t length = ldp_tlv_open(to, LDP_TLV_ADDRESSES);

	write16(to, FAMILY_IPV4);
	return length;
}
