#include "oam/echo_map.h"

enum { IPV4_NUMBERED = 1, IPV4_UNNUMBERED, IPV6_NUMBERED, IPV6_UNNUMBERED, WITHOUT_IP };
enum { SUB_TLV_MULTIPATH = 1, SUB_TLV_LABELS, SUB_TLV_FEC_CHANGE };

struct address echo_unknown_router(enum family family)
{
	return family == FAMILY_IPV6 ? (struct address){FAMILY_IPV6, {[15] = 1}}
				     : (struct address){FAMILY_IPV4, {127, 0, 0, 1}};
}

struct address echo_any_router(enum family family)
{
	return family == FAMILY_IPV6 ? (struct address){FAMILY_IPV6, {0xff, 0x02, [15] = 2}}
				     : (struct address){FAMILY_IPV4, {224, 0, 0, 2}};
}

bool echo_labels_add(struct echo_labels *labels, uint32_t entry)
{
	if (labels->count == ECHO_LABELS_MAX)
		return false;
	labels->entries[labels->count++] = entry;
	return true;
}

bool echo_labels_read(struct reader from, struct echo_labels *labels)
{
	for (labels->count = 0; from.left;)
		if (!echo_labels_add(labels, read32(&from)))
			return false;
	return !from.failed;
}

void echo_labels_write(struct writer *to, const struct echo_labels *labels)
{
	for (unsigned i = 0; i < labels->count; i++)
		write32(to, labels->entries[i]);
}

static void read_interface(struct reader *from, unsigned type, struct echo_map *map)
{
	if (type == WITHOUT_IP) {
		map->ingress = read32(from);
		map->egress = read32(from);
		return;
	}
	map->router = read_address(from, type < IPV6_NUMBERED ? FAMILY_IPV4 : FAMILY_IPV6);
	if (type == IPV4_NUMBERED || type == IPV6_NUMBERED)
		map->interface = read_address(from, map->router.family);
	else
		map->ingress = read32(from);
}

static enum echo_reading read_sub_tlvs(struct reader from, struct echo_map *map)
{
	enum echo_reading reading = ECHO_UNDERSTOOD;

	for (struct tlv tlv; tlv_next(&from, &tlv);) {
		if (tlv.type == SUB_TLV_LABELS)
			from.failed = !echo_labels_read(tlv.value, &map->labels);
		else if (tlv.type != SUB_TLV_MULTIPATH && tlv.type != SUB_TLV_FEC_CHANGE)
			reading = worse_reading(reading, tlv_unknown(&tlv));
	}
	return worse_reading(reading, reading_of(&from));
}

enum echo_reading echo_map_read(struct reader value, bool detailed, struct echo_map *map)
{
	*map = (struct echo_map){.mtu = read16(&value)};

	unsigned type = read8(&value);

	map->flags = read8(&value);
	if (type < IPV4_NUMBERED || type > WITHOUT_IP)
		return ECHO_MALFORMED;
	read_interface(&value, type, map);
	if (!detailed) {
		read16(&value); /* all that is said of multipath is passed over */
		read_part(&value, read16(&value));
		return echo_labels_read(value, &map->labels) ? ECHO_UNDERSTOOD : ECHO_MALFORMED;
	}
	map->code = read8(&value);
	map->subcode = read8(&value);

	struct reader sub_tlvs = read_part(&value, read16(&value));

	return worse_reading(reading_of(&value), read_sub_tlvs(sub_tlvs, map));
}

static uint8_t address_type(const struct echo_map *map)
{
	if (!map->router.family)
		return WITHOUT_IP;
	return (map->router.family == FAMILY_IPV4 ? IPV4_NUMBERED : IPV6_NUMBERED) +
	       !map->interface.family;
}

static void write_interface(struct writer *to, const struct echo_map *map)
{
	write_address(to, &map->router);
	write_address(to, &map->interface);
	if (!map->interface.family)
		write32(to, map->ingress);
	if (!map->router.family)
		write32(to, map->egress);
}

static void write_sub_tlvs(struct writer *to, const struct echo_map *map)
{
	if (!map->labels.count)
		return;

	size_t opened = tlv_open(to, SUB_TLV_LABELS);

	echo_labels_write(to, &map->labels);
	tlv_close(to, opened);
}

void echo_map_write(struct writer *to, bool detailed, const struct echo_map *map)
{
	write16(to, map->mtu);
	write8(to, address_type(map));
	write8(to, map->flags);
	write_interface(to, map);
	if (!detailed) {
		write32(to, 0); /* no multipath */
		return echo_labels_write(to, &map->labels);
	}
	write8(to, map->code);
	write8(to, map->subcode);

	size_t length_at = to->size;

	write16(to, 0);
	write_sub_tlvs(to, map);
	write_length(to, length_at);
}

void echo_map_write_arrival(struct writer *to, const struct echo_map *map)
{
	write32(to, address_type(map) << 24);
	write_interface(to, map);
	echo_labels_write(to, &map->labels);
}
