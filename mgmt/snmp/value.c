#include "mgmt/snmp/value.h"

#include <sys/param.h>

enum { MAC_SIZE = 6 };

uint64_t mib_started_ms, mib_first_discontinuity_ms;

bool mib_octets(struct mib_value *value, const void *bytes, size_t size)
{
	value->size = MIN(size, MIB_OCTETS_MAX);
	memmove(value->bytes, bytes, value->size);
	value->bytes[value->size] = '\0';
	return true;
}

bool mib_text(struct mib_value *value, const char *text)
{
	return mib_octets(value, text, strlen(text));
}

bool mib_mac(struct mib_value *value, mac_t mac)
{
	mac_write(value->bytes, mac);
	return mib_octets(value, value->bytes, MAC_SIZE);
}

bool mib_address(struct mib_value *value, const struct address *address)
{
	return mib_octets(value, address->bytes, family_size(address->family));
}

/* RFC 3417 section 8: position 0 is the first octet's highest bit. */
bool mib_bits(struct mib_value *value, uint32_t bits)
{
	uint8_t bytes[sizeof bits] = {0};
	size_t size = 1;

	for (unsigned position = 0; position < 8 * sizeof bits; position++) {
		if (bits >> position & 1) {
			bytes[position / 8] |= 0x80 >> position % 8;
			size = position / 8 + 1;
		}
	}
	return mib_octets(value, bytes, size);
}

uint32_t mib_bits_of(const struct mib_value *value)
{
	uint32_t bits = 0;

	for (unsigned position = 0; position < 8 * MIN(value->size, sizeof bits); position++)
		if (value->bytes[position / 8] & 0x80 >> position % 8)
			bits |= 1U << position;
	return bits;
}

bool mib_arcs(struct mib_value *value, struct span arcs)
{
	value->size = MIN(arcs.size, OID_MAX);
	memcpy(value->arcs, arcs.arcs, value->size * sizeof *value->arcs);
	return true;
}

bool mib_pointer(struct mib_value *value, enum mib_id id, const struct oid *index)
{
	struct oid name;

	oid_set(&name, mib_definitions[id].oid);
	if (index)
		oid_add_span(&name, span_of(index));
	return mib_arcs(value, span_of(&name));
}

bool mib_address_of(int64_t type, const struct mib_value *octets, struct address *address)
{
	if (type < FAMILY_NONE || type > FAMILY_IPV6 || octets->size != family_size(type))
		return false;
	*address = address_from(type, octets->bytes);
	return true;
}

bool mib_check_host(const struct mib_value *octets)
{
	static const struct mib_value zeros;
	struct address address;

	if (memcmp(octets->bytes, zeros.bytes, octets->size) == 0 ||
	    !(mib_address_of(FAMILY_IPV4, octets, &address) ||
	      mib_address_of(FAMILY_IPV6, octets, &address)))
		return true;
	address = address_unmapped(&address);
	return address_check_unicast(&address, NULL);
}
