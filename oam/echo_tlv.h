/* The TLVs of LSP ping, and their sub-TLVs (RFC 8029 section 3). */
#pragma once

#include "net/cursor.h"

enum { TLV_HEADER = 4, TLV_ALIGNMENT = 4, TLV_OPTIONAL = 0x8000 };

/* How a message or a part of it was read, from best to worst. */
enum echo_reading { ECHO_UNDERSTOOD, ECHO_NOT_UNDERSTOOD, ECHO_MALFORMED };

struct tlv {
	uint16_t type;
	struct reader value;
};

static inline size_t tlv_padding(size_t size)
{
	return -size % TLV_ALIGNMENT;
}

/* False at the end, and if the TLV overruns it. Some senders leave the last one unpadded. */
static inline bool tlv_next(struct reader *from, struct tlv *tlv)
{
	if (!from->left)
		return false;
	tlv->type = read16(from);
	tlv->value = read_part(from, read16(from));
	if (from->left)
		read_part(from, tlv_padding(tlv->value.left));
	return !from->failed;
}

static inline enum echo_reading tlv_unknown(const struct tlv *tlv)
{
	return tlv->type & TLV_OPTIONAL ? ECHO_UNDERSTOOD : ECHO_NOT_UNDERSTOOD;
}

static inline enum echo_reading reading_of(const struct reader *value)
{
	return reader_is_done(value) ? ECHO_UNDERSTOOD : ECHO_MALFORMED;
}

static inline enum echo_reading worse_reading(enum echo_reading a, enum echo_reading b)
{
	return a > b ? a : b;
}

/* Returns what tlv_close() needs once the value is written. */
static inline size_t tlv_open(struct writer *to, uint16_t type)
{
	write16(to, type);
	write16(to, 0);
	return to->size - sizeof(uint16_t);
}

static inline void tlv_close(struct writer *to, size_t opened)
{
	write_length(to, opened);
	write_zeros(to, tlv_padding(to->size - opened - sizeof(uint16_t)));
}

static inline void tlv_write(struct writer *to, const struct tlv *tlv)
{
	size_t opened = tlv_open(to, tlv->type);

	write_bytes(to, tlv->value.at, tlv->value.left);
	tlv_close(to, opened);
}
