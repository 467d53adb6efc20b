#include "config/values.h"

#include <stdlib.h>

#include "config/suggest.h"
#include "net/rib.h"
#include "net/vpn_id.h"

const struct choice ttl_modes[] = {{"pipe", TTL_PIPE}, {"uniform", TTL_UNIFORM}, {0}};

static bool expected(const char *what, const config_setting_t *value)
{
	return fail(ERROR_INVALID, NULL, "expected %s, not %s", what, value_text(value).s);
}

static bool store(const struct field *field, void *place, int64_t number)
{
	if (field->size == sizeof(uint8_t))
		*(uint8_t *)place = number;
	else if (field->size == sizeof(uint16_t))
		*(uint16_t *)place = number;
	else
		*(uint32_t *)place = number;
	return true;
}

bool read_flag(const struct field *field, const config_setting_t *value, void *place)
{
	if (config_setting_type(value) != CONFIG_TYPE_BOOL)
		return expected("true or false", value);
	return store(field, place, config_setting_get_bool(value));
}

bool read_number(const struct field *field, const config_setting_t *value, void *place)
{
	int64_t number = config_setting_get_int64(value);

	if (config_setting_is_number(value) && number >= field->min && number <= field->max)
		return store(field, place, number);
	return expected(
		text_of("a number from %lld to %lld", (long long)field->min, (long long)field->max)
			.s,
		value);
}

bool read_choice(const struct field *field, const config_setting_t *value, void *place)
{
	struct suggestion words = {.wrong = config_setting_get_string(value) ?: ""};

	for (const struct choice *choice = field->choices; choice->word; choice++) {
		if (!strcmp(choice->word, words.wrong))
			return store(field, place, choice->value);
		suggestion_offer(&words, choice->word);
	}
	return fail(ERROR_INVALID, NULL, "expected one of %s (in quotes), not %s", words.known,
		    value_text(value).s);
}

bool read_labels(const struct field *field, const config_setting_t *value, void *place)
{
	static const struct field label = {"", 0, sizeof(uint32_t), NUMBER(0, LABEL_MAX)};
	struct labels *labels = place;

	if (!list_check(field, value))
		return false;
	labels->count = config_setting_length(value);
	for (unsigned i = 0; i < labels->count; i++)
		if (!read_number(&label, config_setting_get_elem(value, i), &labels->values[i]))
			return false;
	return true;
}

static const char *text_within(const config_setting_t *value, size_t fewest, size_t most)
{
	const char *text = config_setting_get_string(value);

	if (text && strlen(text) >= fewest && strlen(text) <= most)
		return text;
	expected(text_of("text in quotes, of %zu to %zu bytes", fewest, most).s, value);
	return NULL;
}

bool read_text(const struct field *field, const config_setting_t *value, void *place)
{
	const char *text = text_within(value, field->min, field->size - 1);

	return text && strncpy(place, text, field->size);
}

bool read_password(const struct field *field, const config_setting_t *value, void *place)
{
	return (read_text(field, value, place) && *(const char *)place) ||
	       fail(ERROR_INVALID, NULL, "expected text in quotes, of 1 to %zu bytes",
		    field->size - 1);
}

bool read_name(const struct field *field, const config_setting_t *value, void *place)
{
	return (*(const char **)place = text_within(value, field->min, field->max));
}

/* No parser takes what this gives for a value that is not text, or is empty. */
static const char *word_of(const config_setting_t *value)
{
	const char *text = config_setting_get_string(value);

	return text && *text ? text : "?";
}

bool read_ip_address(const struct field *field UNUSED, const config_setting_t *value, void *place)
{
	return address_parse(word_of(value), place) ||
	       expected("an address such as \"192.0.2.1\" or \"2001:db8::1\"", value);
}

bool read_next_hop(const struct field *field, const config_setting_t *value, void *place)
{
	struct address *address = place;

	if (!read_ip_address(field, value, address))
		return false;
	*address = address_unmapped(address);
	return true;
}

bool read_prefix(const struct field *field UNUSED, const config_setting_t *value, void *place)
{
	return prefix_parse(word_of(value), place) ||
	       expected(
		       "an IPv4 address with a length of /0 to /32, or an IPv6 one with up to /128",
		       value);
}

bool read_mac(const struct field *field UNUSED, const config_setting_t *value, void *place)
{
	mac_t *mac = place;

	return (mac_parse(word_of(value), mac) && *mac && !mac_is_group(*mac)) ||
	       expected("a unicast MAC address such as \"02:00:00:00:01:0a\"", value);
}

bool read_rd(const struct field *field UNUSED, const config_setting_t *value, void *place)
{
	return rd_parse(word_of(value), place) ||
	       expected("AS:NUMBER or ADDRESS:NUMBER, such as \"65000:1\" or \"192.0.2.1:7\" (the "
			"number is at most 65535 after an address or a four-byte AS)",
			value);
}

/* RFC 2685: a three-octet OUI and a four-octet index. */
bool read_vpn_id(const struct field *field UNUSED, const config_setting_t *value, void *place)
{
	static const char hex[] = "0123456789abcdefABCDEF";
	const char *oui = word_of(value), *colon = oui + strspn(oui, hex);
	size_t digits = *colon == ':' ? strspn(colon + 1, hex) : 0;
	struct vpn_id *id = place;

	if (colon == oui || colon - oui > 6 || digits == 0 || digits > 8 || colon[1 + digits])
		return expected("OUI:INDEX in hexadecimal, such as \"00000a:00000064\"", value);
	id->size = sizeof id->bytes;
	put32(id->bytes, strtoul(oui, NULL, 16) << 8);
	put32(id->bytes + 3, strtoul(colon + 1, NULL, 16));
	return true;
}
