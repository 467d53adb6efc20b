#include "signaling/ldp/status_code.h"

#define STATUS_ENTRY(name, code, is_fatal, text) [name] = {(is_fatal), (text)},

static const struct {
	bool is_fatal;
	const char *text;
} codes[LDP_STATUS_COUNT] = {LDP_STATUS_CODES(STATUS_ENTRY)};

bool ldp_status_is_fatal(uint32_t code)
{
	return code < LDP_STATUS_COUNT && codes[code].is_fatal;
}

struct text ldp_status_text(uint32_t code)
{
	return code < LDP_STATUS_COUNT && codes[code].text ? text_of("%s", codes[code].text)
							   : text_of("status 0x%x", code);
}
