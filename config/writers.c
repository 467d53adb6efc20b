/* Each kind of value of values.h, as its reader takes it. */
#include "config/values.h"
#include "net/address.h"
#include "net/vpn_id.h"

static uint32_t load(const struct field *field, const void *place)
{
	if (field->size == sizeof(uint8_t))
		return *(const uint8_t *)place;
	return field->size == sizeof(uint16_t) ? *(const uint16_t *)place
					       : *(const uint32_t *)place;
}

bool write_flag(const struct field *field, const void *place, struct printer *out)
{
	return print_raw(out, load(field, place) ? "true" : "false");
}

/* The L is for other programs that read the file with libconfig. */
bool write_number(const struct field *field, const void *place, struct printer *out)
{
	uint32_t number = load(field, place);

	return print_raw(out, number > INT32_MAX ? "%uL" : "%u", number);
}

bool write_choice(const struct field *field, const void *place, struct printer *out)
{
	for (const struct choice *choice = field->choices; choice->word; choice++)
		if ((uint32_t)choice->value == load(field, place))
			return print_quoted(out, choice->word);
	return false;
}

bool write_labels(const struct field *field UNUSED, const void *place, struct printer *out)
{
	const struct labels *labels = place;

	for (unsigned i = 0; i < labels->count; i++)
		print_raw(out, i ? ", %u" : "[ %u", labels->values[i]);
	return labels->count && print_raw(out, " ]");
}

bool write_texts(const char (*texts)[TEXT_SIZE], unsigned count, struct printer *out)
{
	for (unsigned i = 0; i < count; i++) {
		print_raw(out, i ? ", " : "[ ");
		print_quoted(out, texts[i]);
	}
	return count && print_raw(out, " ]");
}

bool write_text(const struct field *field UNUSED, const void *place, struct printer *out)
{
	return *(const char *)place && print_quoted(out, place);
}

bool write_name(const struct field *field, const void *place, struct printer *out)
{
	return write_text(field, *(const char *const *)place ?: "", out);
}

bool write_ip_address(const struct field *field UNUSED, const void *place, struct printer *out)
{
	const struct address *address = place;

	return address->family && print_quoted(out, address_text(address).s);
}

bool write_prefix(const struct field *field UNUSED, const void *place, struct printer *out)
{
	return print_quoted(out, prefix_text(place).s);
}

bool write_mac(const struct field *field UNUSED, const void *place, struct printer *out)
{
	return print_quoted(out, mac_text(*(const mac_t *)place).s);
}

bool write_rd(const struct field *field, const void *place, struct printer *out)
{
	return write_text(field, rd_text(place).s, out);
}

bool write_vpn_id(const struct field *field UNUSED, const void *place, struct printer *out)
{
	const struct vpn_id *id = place;

	return id->size &&
	       print_raw(out, "\"%06x:%08x\"", get32(id->bytes) >> 8, get32(id->bytes + 3));
}
