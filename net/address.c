#include "net/address.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdlib.h>

#include "base/error.h"
#include "net/wire.h"

bool address_parse(const char *text, struct address *address)
{
	*address = (struct address){.family = strchr(text, ':') ? FAMILY_IPV6 : FAMILY_IPV4};
	if (inet_pton(address->family == FAMILY_IPV6 ? AF_INET6 : AF_INET, text, address->bytes) ==
	    1)
		return true;
	return fail(ERROR_INVALID, NULL,
		    "\"%.64s\" is not an IP address; write it as 192.0.2.1 or 2001:db8::1", text);
}

struct text address_text(const struct address *address)
{
	struct text text = {""};

	if (address->family != FAMILY_NONE)
		inet_ntop(address->family == FAMILY_IPV6 ? AF_INET6 : AF_INET, address->bytes,
			  text.s, sizeof text.s);
	return text;
}

struct address address_unmapped(const struct address *address)
{
	const uint8_t *bytes = address->bytes;
	bool mapped = address->family == FAMILY_IPV6 && !raw64(bytes) && get32(bytes + 8) == 0xffff;

	return mapped ? address_from(FAMILY_IPV4, bytes + 12) : *address;
}

bool address_is_link_local(const struct address *address)
{
	if (address->family == FAMILY_IPV4)
		return get16(address->bytes) == 0xa9fe;
	return (get16(address->bytes) & 0xffc0) == 0xfe80;
}

bool address_is_unicast(const struct address *address)
{
	const uint8_t *bytes = address->bytes;

	if (address->family == FAMILY_IPV4)
		return bytes[0] != 0 && bytes[0] != 127 && bytes[0] < 224;
	return bytes[0] != 0xff && (raw64(bytes) || get64(bytes + 8) > 1);
}

bool address_check_unicast(const struct address *address, const char *field)
{
	if (address->family == FAMILY_NONE)
		return fail(ERROR_INVALID, field, "an IP address is needed");
	return address_is_unicast(address) ||
	       fail(ERROR_INVALID, field, "%s cannot be a host's address; it must be unicast",
		    address_text(address).s);
}

bool prefix_parse(const char *text, struct prefix *prefix)
{
	const char *slash = strchr(text, '/');
	char *end;

	if (!slash || !isdigit((unsigned char)slash[1]))
		return fail(ERROR_INVALID, NULL,
			    "\"%.64s\" lacks a length; write it as 192.0.2.0/24 or 2001:db8::/32",
			    text);
	if (!address_parse(text_of("%.*s", (int)(slash - text), text).s, &prefix->address))
		return false;

	unsigned long length = strtoul(slash + 1, &end, 10);
	unsigned most = 8 * family_size(prefix->address.family);

	if (*end || length > most)
		return fail(ERROR_INVALID, NULL, "the length in \"%.64s\" must be from 0 to %u",
			    text, most);
	prefix->length = length;
	return true;
}

struct text prefix_text(const struct prefix *prefix)
{
	return text_of("%s/%u", address_text(&prefix->address).s, prefix->length);
}

struct prefix prefix_network(const struct address *address, unsigned length)
{
	struct prefix network = {{.family = address->family}, length};

	memcpy(network.address.bytes, address->bytes, length / 8);
	if (length % 8)
		network.address.bytes[length / 8] =
			address->bytes[length / 8] & 0xff00 >> length % 8;
	return network;
}

bool prefix_contains(const struct prefix *prefix, const struct address *address)
{
	struct prefix ours = prefix_network(&prefix->address, prefix->length);
	struct prefix theirs = prefix_network(address, prefix->length);

	return address_order(&ours.address, &theirs.address) == 0;
}

mac_t mac_read(const void *bytes)
{
	return (mac_t)get16(bytes) << 32 | get32((const char *)bytes + 2);
}

void mac_write(void *bytes, mac_t mac)
{
	put16(bytes, mac >> 32);
	put32((char *)bytes + 2, mac);
}

static bool mac_fits(const char *text, const char *form, mac_t *mac)
{
	for (*mac = 0; *form; form++, text++) {
		int digit = tolower((unsigned char)*text);

		if (*form == 'x' ? !isxdigit(digit) : *form != *text)
			return false;
		if (*form == 'x')
			*mac = *mac << 4 | (isdigit(digit) ? digit - '0' : digit - 'a' + 10);
	}
	return !*text;
}

bool mac_parse(const char *text, mac_t *mac)
{
	return mac_fits(text, "xx:xx:xx:xx:xx:xx", mac) ||
	       mac_fits(text, "xx-xx-xx-xx-xx-xx", mac) || mac_fits(text, "xxxx.xxxx.xxxx", mac) ||
	       fail(ERROR_INVALID, NULL,
		    "\"%.64s\" is not a MAC address; write it as 02:00:00:00:01:0a", text);
}

bool mac_check_station(mac_t mac)
{
	return (mac && !mac_is_group(mac)) ||
	       fail(ERROR_INVALID, "mac",
		    "%s is not a station's address; it must be unicast and not zero",
		    mac_text(mac).s);
}

struct text mac_text(mac_t mac)
{
	uint8_t b[6];

	mac_write(b, mac);
	return text_of("%02x:%02x:%02x:%02x:%02x:%02x", b[0], b[1], b[2], b[3], b[4], b[5]);
}
