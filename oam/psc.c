#include "oam/psc.h"

#include "net/cursor.h"

enum { VERSION = 1, REVERTIVE_BIT = 0x80, TLV_CAPABILITIES = 1 };

static const char *const request_names[16] = {
	[PSC_NO_REQUEST] = "NR",    [PSC_DO_NOT_REVERT] = "DNR", [PSC_WAIT_TO_RESTORE] = "WTR",
	[PSC_MANUAL_SWITCH] = "MS", [PSC_SIGNAL_FAIL] = "SF",    [PSC_FORCED_SWITCH] = "FS",
	[PSC_LOCKOUT] = "LO",
};

void psc_encode(const struct psc_message *message, uint8_t bytes[PSC_SIZE])
{
	bytes[0] = VERSION << 6 | message->signal.request << 2 | message->type;
	bytes[1] = message->revertive ? REVERTIVE_BIT : 0;
	bytes[2] = message->signal.about_working;
	bytes[3] = message->signal.protecting;
	put32(bytes + 4, 0);
}

/* RFC 7324 section 2: the TLVs fill their space exactly, and unknown ones are skipped. */
static bool decode_tlvs(struct reader tlvs, struct psc_message *message)
{
	while (tlvs.left) {
		unsigned type = read16(&tlvs);
		struct reader value = read_part(&tlvs, read16(&tlvs));

		if (value.left % 4)
			return false;
		while (type == TLV_CAPABILITIES && value.left)
			message->other_capabilities |= read32(&value) != 0;
	}
	return !tlvs.failed;
}

/* What follows the TLVs is the link's padding. */
enum psc_verdict psc_decode(const uint8_t *bytes, size_t size, struct psc_message *message)
{
	struct reader from = {bytes, size};
	unsigned first = read8(&from), flags = read8(&from);
	unsigned fpath = read8(&from), path = read8(&from);
	unsigned tlv_length = read32(&from) >> 16;
	enum psc_request request = first >> 2 & 0xf;

	if (request == PSC_WAIT_TO_RESTORE || request == PSC_DO_NOT_REVERT)
		fpath = 0; /* ignored on receipt */
	*message = (struct psc_message){{request, fpath, path}, first & 3, flags & REVERTIVE_BIT};
	if (first >> 6 != VERSION || !decode_tlvs(read_part(&from, tlv_length), message))
		return PSC_MALFORMED;
	return request_names[request] && fpath <= 1 && path <= 1 ? PSC_VALID : PSC_UNKNOWN;
}

struct text psc_signal_text(struct psc_signal signal)
{
	return text_of("%s(%d,%d)", request_names[signal.request], signal.about_working,
		       signal.protecting);
}
