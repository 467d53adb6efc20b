/* Notification messages and the Status TLV: RFC 5036 sections 3.4.6 and 3.5.1. */
#include "signaling/ldp/messages.h"

#define FATAL 0x80000000U
#define CODE_MASK 0x3fffffffU

enum ldp_status ldp_notice_read(const struct ldp_message *message, struct ldp_notice *notice)
{
	struct reader status = ldp_tlv_find(message, LDP_TLV_STATUS);
	uint32_t word = read32(&status);

	notice->code = word & CODE_MASK;
	notice->is_fatal = word & FATAL;
	notice->message_id = read32(&status);
	notice->message_type = read16(&status);
	return status.failed ? LDP_MISSING_PARAMETERS : LDP_SUCCESS;
}

void ldp_notice_write(struct writer *to, enum ldp_status code, const struct ldp_message *about,
		      bool is_optional)
{
	size_t length = ldp_tlv_open(to, LDP_TLV_STATUS | (is_optional ? LDP_UNKNOWN_BIT : 0));

	write32(to, code | (ldp_status_is_fatal(code) ? FATAL : 0));
	write32(to, about ? about->id : 0);
	write16(to, about ? about->type : 0);
	write_length(to, length);
}
