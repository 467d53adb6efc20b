#include "oam/echo.h"

#include <time.h>

#include "base/clock.h"

enum { VERSION = 1, PAD_DROP = 1, PAD_COPY = 2 };

enum {
	TLV_TARGET = 1,
	TLV_OLD_MAP = 2,
	TLV_PAD = 3,
	TLV_VENDOR = 5,
	TLV_ARRIVAL = 7,
	TLV_ERRORS = 9,
	TLV_TOS = 10,
	TLV_SOURCE = 13,
	TLV_DESTINATION = 14,
	TLV_REVERSE = 16,
	TLV_MAP = 20,
};

#define NTP_SECONDS_AT_1970 2208988800ULL

bool echo_is_destination(const struct address *address)
{
	struct address unmapped = address_unmapped(address);

	return unmapped.family == FAMILY_IPV4 && unmapped.bytes[0] == 127;
}

uint64_t echo_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (now.tv_sec + NTP_SECONDS_AT_1970) << 32 |
	       ((uint64_t)now.tv_nsec << 32) / NS_PER_SECOND;
}

static enum echo_reading read_fecs(struct reader value, struct fec_stack *stack)
{
	return stack->count ? ECHO_MALFORMED : fec_stack_read(value, stack);
}

/* RFC 6426 section 2.2: there is at most one of each. */
static enum echo_reading read_node(struct reader value, struct echo_node *node)
{
	if (node->node)
		return ECHO_MALFORMED;
	*node = echo_node_read(&value);
	return reading_of(&value);
}

/* A request has at most one. Of a reply's, the first few are enough. */
static enum echo_reading read_map(const struct tlv *tlv, struct echo *echo)
{
	if (echo->type == ECHO_REQUEST && echo->map_count)
		return ECHO_MALFORMED;
	if (echo->map_count == ARRAY_SIZE(echo->maps))
		return ECHO_UNDERSTOOD;
	echo->old_maps = tlv->type == TLV_OLD_MAP;
	return echo_map_read(tlv->value, !echo->old_maps, &echo->maps[echo->map_count++]);
}

static enum echo_reading read_tlv(const struct tlv *tlv, struct echo *echo)
{
	struct reader value = tlv->value;

	switch (tlv->type) {
	case TLV_TARGET:
		return read_fecs(value, &echo->target);
	case TLV_REVERSE:
		return read_fecs(value, &echo->reverse);
	case TLV_SOURCE:
		return read_node(value, &echo->source);
	case TLV_DESTINATION:
		return read_node(value, &echo->destination);
	case TLV_MAP:
	case TLV_OLD_MAP:
		return read_map(tlv, echo);
	case TLV_PAD:
		if (read8(&value) == PAD_COPY)
			echo->pad = tlv->value;
		return value.failed ? ECHO_MALFORMED : ECHO_UNDERSTOOD;
	case TLV_TOS:
		echo->has_tos = true;
		echo->tos = read32(&value) >> 24;
		return reading_of(&value);
	case TLV_VENDOR:
	case TLV_ARRIVAL:
	case TLV_ERRORS:
		return ECHO_UNDERSTOOD;
	default:
		return tlv_unknown(tlv);
	}
}

/* Without IP nothing says where a message ends, and a short frame is filled up with zeros. */
static bool is_padding(struct reader rest)
{
	while (rest.left)
		if (read8(&rest))
			return false;
	return true;
}

static enum echo_reading read_tlvs(struct reader from, struct echo *echo)
{
	enum echo_reading worst = ECHO_UNDERSTOOD;

	for (struct tlv tlv; !is_padding(from) && tlv_next(&from, &tlv);) {
		enum echo_reading reading = read_tlv(&tlv, echo);

		if (reading == ECHO_NOT_UNDERSTOOD && echo->error_count < ECHO_ERRORS_MAX)
			echo->errors[echo->error_count++] = tlv;
		worst = worse_reading(worst, reading);
	}
	return from.failed ? ECHO_MALFORMED : worst;
}

enum echo_reading echo_read(struct reader from, struct echo *echo)
{
	struct reader header = read_part(&from, ECHO_HEADER);
	unsigned version = read16(&header);

	*echo = (struct echo){.flags = read16(&header)};
	echo->type = read8(&header);
	echo->mode = read8(&header);
	echo->code = read8(&header);
	echo->subcode = read8(&header);
	echo->handle = read32(&header);
	echo->sequence = read32(&header);
	echo->sent = read64(&header);
	echo->received = read64(&header);
	if (version != VERSION)
		return ECHO_MALFORMED;

	enum echo_reading reading = read_tlvs(from, echo);
	bool aimless = echo->type == ECHO_REQUEST && !echo->target.count;

	return reading == ECHO_UNDERSTOOD && aimless ? ECHO_MALFORMED : reading;
}

/* One TLV, if `present`, whose value the last argument writes. */
#define WRITE_TLV(to, type, present, write_value)                                                  \
	do {                                                                                       \
		if (present) {                                                                     \
			size_t opened = tlv_open(to, type);                                        \
			write_value;                                                               \
			tlv_close(to, opened);                                                     \
		}                                                                                  \
	} while (0)

static void write_errors(struct writer *to, const struct echo *echo)
{
	for (unsigned i = 0; i < echo->error_count; i++)
		tlv_write(to, &echo->errors[i]);
}

static void write_tlvs(struct writer *to, const struct echo *echo)
{
	WRITE_TLV(to, TLV_TARGET, echo->target.count, fec_stack_write(to, &echo->target));
	WRITE_TLV(to, TLV_SOURCE, echo->source.node, echo_node_write(to, &echo->source));
	WRITE_TLV(to, TLV_DESTINATION, echo->destination.node,
		  echo_node_write(to, &echo->destination));
	WRITE_TLV(to, TLV_REVERSE, echo->reverse.count, fec_stack_write(to, &echo->reverse));
	for (unsigned i = 0; i < echo->map_count; i++)
		WRITE_TLV(to, echo->old_maps ? TLV_OLD_MAP : TLV_MAP, true,
			  echo_map_write(to, !echo->old_maps, &echo->maps[i]));
	WRITE_TLV(to, TLV_ARRIVAL, echo->arrival.router.family,
		  echo_map_write_arrival(to, &echo->arrival));
	WRITE_TLV(to, TLV_ERRORS, echo->error_count, write_errors(to, echo));
	WRITE_TLV(to, TLV_PAD, echo->pad.left, write_bytes(to, echo->pad.at, echo->pad.left));
}

void echo_write(struct writer *to, const struct echo *echo)
{
	write16(to, VERSION);
	write16(to, echo->flags);
	write8(to, echo->type);
	write8(to, echo->mode);
	write8(to, echo->code);
	write8(to, echo->subcode);
	write32(to, echo->handle);
	write32(to, echo->sequence);
	write64(to, echo->sent);
	write64(to, echo->received);
	write_tlvs(to, echo);
}

void echo_pad(struct writer *to, size_t size)
{
	if (to->size >= size)
		return;

	size_t opened = tlv_open(to, TLV_PAD);

	write32(to, PAD_DROP << 24);
	if (to->size < size)
		write_zeros(to, size - to->size + tlv_padding(size - to->size));
	tlv_close(to, opened);
}
