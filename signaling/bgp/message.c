#include "signaling/bgp/message.h"

enum { MARKER_SIZE = 16 };

static const struct {
	uint16_t least, most;
} body_sizes[BGP_TYPES] = {
	[BGP_OPEN] = {10, BGP_MESSAGE_MAX},        [BGP_UPDATE] = {4, BGP_MESSAGE_MAX},
	[BGP_NOTIFICATION] = {2, BGP_MESSAGE_MAX}, [BGP_KEEPALIVE] = {0, 0},
	[BGP_REFRESH] = {4, BGP_MESSAGE_MAX},
};

/* RFC 4271 section 6.1. */
static bool check_header(const uint8_t *header, struct bgp_error *error)
{
	const uint8_t *length = header + MARKER_SIZE, *type = length + sizeof(uint16_t);
	int size = get16(length) - BGP_HEADER_SIZE;

	if (get64(header) != UINT64_MAX || get64(header + sizeof(uint64_t)) != UINT64_MAX)
		return bgp_refuse(error, BGP_NOT_SYNCHRONIZED, NULL, 0);
	if (size < 0 || get16(length) > BGP_MESSAGE_MAX)
		return bgp_refuse(error, BGP_BAD_LENGTH, length, sizeof(uint16_t));
	if (*type < BGP_OPEN || *type >= BGP_TYPES)
		return bgp_refuse(error, BGP_BAD_TYPE, type, sizeof *type);
	return (size >= body_sizes[*type].least && size <= body_sizes[*type].most) ||
	       bgp_refuse(error, BGP_BAD_LENGTH, length, sizeof(uint16_t));
}

bool bgp_message_read(struct reader *from, struct bgp_message *message, struct bgp_error *error)
{
	if (from->left < BGP_HEADER_SIZE || !check_header(from->at, error) ||
	    from->left < get16(from->at + MARKER_SIZE))
		return false;
	read_part(from, MARKER_SIZE);

	unsigned length = read16(from);

	message->type = read8(from);
	message->body = read_part(from, length - BGP_HEADER_SIZE);
	return true;
}

void bgp_message_begin(struct writer *to, enum bgp_type type)
{
	write64(to, UINT64_MAX);
	write64(to, UINT64_MAX);
	write16(to, 0);
	write8(to, type);
}

void bgp_message_end(struct writer *to)
{
	if (!to->failed)
		put16(to->bytes + MARKER_SIZE, to->size);
}

void bgp_keepalive_write(struct writer *to)
{
	bgp_message_begin(to, BGP_KEEPALIVE);
	bgp_message_end(to);
}

enum bgp_family_id bgp_refresh_read(struct reader body)
{
	uint16_t afi = read16(&body);

	read8(&body);
	return bgp_family_find(afi, read8(&body));
}

void bgp_refresh_write(struct writer *to, enum bgp_family_id family)
{
	bgp_message_begin(to, BGP_REFRESH);
	write16(to, bgp_families[family]->afi);
	write8(to, 0);
	write8(to, bgp_families[family]->safi);
	bgp_message_end(to);
}
