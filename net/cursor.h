/* Cursors, through which messages are decoded and encoded. A step past the end touches nothing: it
 * reads as zeros and sets `failed`, which stays set. So a codec checks once, when it is done. */
#pragma once

#include "net/address.h"
#include "net/wire.h"

struct reader {
	const uint8_t *at;
	size_t left;
	bool failed;
};

/* The next `size` bytes, as a reader of their own. */
static inline struct reader read_part(struct reader *from, size_t size)
{
	struct reader part = {from->at, size};

	if (from->failed || size > from->left)
		return *from = (struct reader){.failed = true};
	from->at += size;
	from->left -= size;
	return part;
}

static inline void read_bytes(struct reader *from, void *bytes, size_t size)
{
	struct reader part = read_part(from, size);

	if (part.left)
		memcpy(bytes, part.at, size);
	else
		memset(bytes, 0, size);
}

static inline struct address read_address(struct reader *from, enum family family)
{
	struct address address = {.family = family};

	read_bytes(from, address.bytes, family_size(family));
	return address;
}

/* All of it was read, and no more. */
static inline bool reader_is_done(const struct reader *reader)
{
	return !reader->failed && !reader->left;
}

struct writer {
	uint8_t *bytes;
	size_t room, size;
	bool failed;
};

#define WRITER_INTO(array) ((struct writer){array, sizeof(array)})

/* Adds `size` zeros and returns where they start, or NULL. */
static inline uint8_t *write_zeros(struct writer *to, size_t size)
{
	if (to->failed || size > to->room - to->size) {
		to->failed = true;
		return NULL;
	}
	to->size += size;
	return memset(to->bytes + to->size - size, 0, size);
}

static inline void write_bytes(struct writer *to, const void *bytes, size_t size)
{
	uint8_t *place = write_zeros(to, size);

	if (place && size)
		memcpy(place, bytes, size);
}

static inline void write_address(struct writer *to, const struct address *address)
{
	write_bytes(to, address->bytes, family_size(address->family));
}

/* Fills in a 16-bit field that was written at `place` with the number of bytes since its end. */
static inline void write_length(struct writer *to, size_t place)
{
	if (!to->failed)
		put16(to->bytes + place, to->size - place - sizeof(uint16_t));
}

static inline uint8_t read8(struct reader *from)
{
	uint8_t value;

	read_bytes(from, &value, sizeof value);
	return value;
}

static inline void write8(struct writer *to, uint8_t value)
{
	write_bytes(to, &value, sizeof value);
}

#define CURSOR_ACCESSORS(bits)                                                                     \
	static inline uint##bits##_t read##bits(struct reader *from)                               \
	{                                                                                          \
		uint##bits##_t value;                                                              \
		read_bytes(from, &value, sizeof value);                                            \
		return be##bits##toh(value);                                                       \
	}                                                                                          \
	static inline void write##bits(struct writer *to, uint##bits##_t value)                    \
	{                                                                                          \
		value = htobe##bits(value);                                                        \
		write_bytes(to, &value, sizeof value);                                             \
	}

CURSOR_ACCESSORS(16)
CURSOR_ACCESSORS(32)
CURSOR_ACCESSORS(64)
