#include "signaling/bgp/notification.h"

#include "signaling/bgp/message.h"

struct bgp_error bgp_notification_read(struct reader body)
{
	uint16_t kind = read16(&body);

	return (struct bgp_error){kind, body};
}

void bgp_notification_write(struct writer *to, const struct bgp_error *error)
{
	bgp_message_begin(to, BGP_NOTIFICATION);
	write16(to, error->kind);
	write_bytes(to, error->data.at, error->data.left);
	bgp_message_end(to);
}

static const char *name_of(uint16_t kind)
{
#define BGP_ERROR_CASE(name, value, text)                                                          \
	case name:                                                                                 \
		return text;

	switch (kind) {
		BGP_ERRORS(BGP_ERROR_CASE)
	default:
		return NULL;
	}
}

struct text bgp_error_text(uint16_t kind)
{
	return text_of("%s (%u/%u)", name_of(kind) ?: name_of(kind & ~UINT8_MAX) ?: "unknown error",
		       kind >> 8, kind & UINT8_MAX);
}

struct reader bgp_error_remark(const struct bgp_error *error)
{
	struct reader data = error->data;

	if (error->kind != BGP_SHUTDOWN && error->kind != BGP_RESET)
		return (struct reader){0};
	return read_part(&data, read8(&data));
}
