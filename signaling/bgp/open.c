#include "signaling/bgp/open.h"

#include "signaling/bgp/message.h"

enum { PARAMETER_CAPABILITIES = 2, PARAMETERS_EXTENDED = 255 };
enum { MULTIPROTOCOL = 1, ROUTE_REFRESH = 2, GRACEFUL_RESTART = 64, FOUR_OCTET_AS = 65 };
enum { RESTART_TIME_MASK = 0xfff, FORWARDING_KEPT = 0x80 };

static unsigned family_bit(uint16_t afi, uint8_t safi)
{
	return 1U << bgp_family_find(afi, safi) & BGP_ALL_FAMILIES;
}

static void read_multiprotocol(struct reader *value, struct bgp_open *open)
{
	uint16_t afi = read16(value);

	read8(value);
	open->families |= family_bit(afi, read8(value));
}

/* RFC 4724 section 3: of several, the last counts. */
static void read_restart(struct reader *value, struct bgp_open *open)
{
	open->graceful_restart = true;
	open->restart_time = read16(value) & RESTART_TIME_MASK;
	open->restart_families = open->forwarding_families = 0;
	while (value->left) {
		uint16_t afi = read16(value);
		unsigned bit = family_bit(afi, read8(value));

		open->restart_families |= bit;
		if (read8(value) & FORWARDING_KEPT)
			open->forwarding_families |= bit;
	}
}

static bool read_capability(struct reader *from, struct bgp_open *open)
{
	uint8_t code = read8(from);
	struct reader value = read_part(from, read8(from));

	if (code == MULTIPROTOCOL) {
		read_multiprotocol(&value, open);
	} else if (code == ROUTE_REFRESH) {
		open->route_refresh = true;
	} else if (code == GRACEFUL_RESTART) {
		read_restart(&value, open);
	} else if (code == FOUR_OCTET_AS) {
		open->four_octet_as = true;
		open->as = read32(&value);
	}
	return !value.failed;
}

static bool read_parameters(struct reader *body, struct bgp_open *open, struct bgp_error *error)
{
	size_t size = read8(body);
	/* RFC 9072: lengths of two octets. */
	bool extended = size && body->left && *body->at == PARAMETERS_EXTENDED;

	if (extended) {
		read8(body);
		size = read16(body);
	}
	if (size != body->left)
		return bgp_refuse(error, BGP_BAD_OPEN, NULL, 0);
	while (body->left) {
		uint8_t type = read8(body);
		struct reader value = read_part(body, extended ? read16(body) : read8(body));

		if (!value.failed && type != PARAMETER_CAPABILITIES)
			return bgp_refuse(error, BGP_BAD_PARAMETER, NULL, 0);
		while (value.left)
			if (!read_capability(&value, open))
				return bgp_refuse(error, BGP_BAD_OPEN, NULL, 0);
	}
	return !body->failed || bgp_refuse(error, BGP_BAD_OPEN, NULL, 0);
}

/* RFC 4271 section 6.2. */
bool bgp_open_read(struct reader body, struct bgp_open *open, struct bgp_error *error)
{
	static const uint8_t our_version[] = {0, BGP_VERSION};

	*open = (struct bgp_open){0};
	if (read8(&body) != BGP_VERSION)
		return bgp_refuse(error, BGP_BAD_VERSION, our_version, sizeof our_version);
	open->as = read16(&body);
	open->hold_time = read16(&body);
	open->identifier = read32(&body);
	if (open->hold_time && open->hold_time < BGP_HOLD_TIME_MIN)
		return bgp_refuse(error, BGP_BAD_HOLD_TIME, NULL, 0);
	if (!open->identifier)
		return bgp_refuse(error, BGP_BAD_IDENTIFIER, NULL, 0);
	return read_parameters(&body, open, error);
}

static void begin_capability(struct writer *to, uint8_t code, uint8_t size)
{
	write8(to, code);
	write8(to, size);
}

void bgp_families_write(struct writer *to, unsigned families)
{
	families_for_each(id) {
		if (!families_have(families, id))
			continue;
		begin_capability(to, MULTIPROTOCOL, sizeof(uint32_t));
		write16(to, bgp_families[id]->afi);
		write16(to, bgp_families[id]->safi);
	}
}

static void write_capabilities(struct writer *to, const struct bgp_open *open)
{
	bgp_families_write(to, open->families);
	begin_capability(to, ROUTE_REFRESH, 0);
	begin_capability(to, FOUR_OCTET_AS, sizeof open->as);
	write32(to, open->as);
	if (open->graceful_restart) {
		begin_capability(to, GRACEFUL_RESTART, sizeof open->restart_time);
		write16(to, open->restart_time);
	}
}

void bgp_open_write(struct writer *to, const struct bgp_open *open)
{
	uint8_t bytes[UINT8_MAX - 2];
	struct writer capabilities = WRITER_INTO(bytes);

	write_capabilities(&capabilities, open);
	bgp_message_begin(to, BGP_OPEN);
	write8(to, BGP_VERSION);
	write16(to, open->as > UINT16_MAX ? AS_TRANS : open->as);
	write16(to, open->hold_time);
	write32(to, open->identifier);
	write8(to, 2 + capabilities.size);
	write8(to, PARAMETER_CAPABILITIES);
	write8(to, capabilities.size);
	write_bytes(to, bytes, capabilities.size);
	bgp_message_end(to);
}
