#include "mgmt/cli/packets/pcapng.h"

#include <string.h>

enum { SECTION = 0x0a0d0d0a, INTERFACE = 1, STATISTICS = 5, PACKET = 6 };
enum { SHB_USERAPPL = 4, IF_NAME = 2, EPB_FLAGS = 2, ISB_OSDROP = 7, ISB_USRDELIV = 8 };
enum { BYTE_ORDER_MAGIC = 0x1a2b3c4d, LINKTYPE_ETHERNET = 1, INBOUND = 1, OUTBOUND = 2 };

/* A part of a block: an option if it has a code. */
struct part {
	const void *bytes;
	size_t size;
	uint16_t code;
};

static uint32_t padded(size_t size)
{
	return (size + 3) & ~3;
}

static void write_block(FILE *file, uint32_t type, const struct part *parts, size_t count)
{
	static const uint32_t zero;
	uint32_t size = 4 * sizeof size; /* the type, the size twice, and the end of the options */

	for (const struct part *part = parts; part < parts + count; part++)
		size += (part->code ? 4 : 0) + padded(part->size);
	fwrite((uint32_t[]){type, size}, sizeof size, 2, file);
	for (const struct part *part = parts; part < parts + count; part++) {
		if (part->code)
			fwrite((uint16_t[]){part->code, part->size}, sizeof part->code, 2, file);
		fwrite(part->bytes, 1, part->size, file);
		fwrite(&zero, 1, padded(part->size) - part->size, file);
	}
	fwrite((uint32_t[]){0, size}, sizeof size, 2, file);
}

void pcapng_write_section(FILE *file, const char *application)
{
	struct {
		uint32_t magic;
		uint16_t major, minor;
		int64_t length;
	} head = {BYTE_ORDER_MAGIC, 1, 0, -1};
	struct part parts[] = {{&head, sizeof head},
			       {application, strlen(application), SHB_USERAPPL}};

	write_block(file, SECTION, parts, ARRAY_SIZE(parts));
}

void pcapng_write_interface(FILE *file, const char *name, uint32_t snap_length)
{
	struct {
		uint16_t link_type, reserved;
		uint32_t snap_length;
	} head = {LINKTYPE_ETHERNET, 0, snap_length};
	struct part parts[] = {{&head, sizeof head}, {name, strlen(name), IF_NAME}};

	write_block(file, INTERFACE, parts, ARRAY_SIZE(parts));
}

void pcapng_write_packet(FILE *file, const struct pcapng_packet *packet)
{
	uint32_t head[] = {packet->interface, packet->time_us >> 32, packet->time_us, packet->size,
			   packet->length};
	uint32_t flags = packet->outbound ? OUTBOUND : INBOUND;
	struct part parts[] = {
		{head, sizeof head},
		{packet->bytes, packet->size},
		{&flags, sizeof flags, EPB_FLAGS},
	};

	write_block(file, PACKET, parts, ARRAY_SIZE(parts));
}

void pcapng_write_statistics(FILE *file, uint32_t interface, uint64_t time_us, uint64_t written,
			     uint64_t missed)
{
	uint32_t head[] = {interface, time_us >> 32, time_us};
	struct part parts[] = {
		{head, sizeof head},
		{&missed, sizeof missed, ISB_OSDROP},
		{&written, sizeof written, ISB_USRDELIV},
	};

	write_block(file, STATISTICS, parts, ARRAY_SIZE(parts));
}
