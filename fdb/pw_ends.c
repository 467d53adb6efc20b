#include "fdb/pw_ends.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "net/wire.h"

enum { VPLS_ID_SIZE = 8, VPLS_ID_SUBTYPE = 0x0a, IPV4_SIZE = 4, GLOBAL_SIZE = 12 };

/* A community's first octet is a distinguisher's second (RFC 6074 section 6). */
struct attachment_id agi_of_vpls_id(const struct rd *vpls_id)
{
	struct attachment_id id = {AGI_VPLS_ID, VPLS_ID_SIZE};
	uint64_t octets = htobe64(rd_to_wire(vpls_id));

	memcpy(id.bytes, &octets, sizeof octets);
	id.bytes[0] = id.bytes[1];
	id.bytes[1] = VPLS_ID_SUBTYPE;
	return id;
}

struct attachment_id aii_of_address(const struct address *ipv4)
{
	struct attachment_id id = {AII_NUMBER, IPV4_SIZE};

	memcpy(id.bytes, ipv4->bytes, IPV4_SIZE);
	return id;
}

/* A decimal number and the character after it. */
static bool take_number(const char **text, char end, uint32_t most, uint32_t *number)
{
	char *after;
	uint64_t value = strtoull(*text, &after, 10);

	if (!isdigit((unsigned char)**text) || *after != end || value > most)
		return false;
	*text = after + 1;
	*number = value;
	return true;
}

static bool parse_octets(const char *text, struct attachment_id *id)
{
	uint32_t type;

	if (!take_number(&text, '/', ATTACHMENT_TYPE_MAX, &type))
		return false;

	size_t digits = strspn(text, "0123456789abcdefABCDEF");

	if (text[digits] || digits % 2 || digits / 2 > ATTACHMENT_ID_MAX)
		return false;
	*id = (struct attachment_id){type, digits / 2};
	for (size_t i = 0; i < id->size; i++)
		id->bytes[i] = strtoul((char[]){text[2 * i], text[2 * i + 1], 0}, NULL, 16);
	return true;
}

bool agi_parse(const char *text, struct attachment_id *id)
{
	struct rd vpls_id;

	if (!*text || !rd_parse(text, &vpls_id))
		return parse_octets(text, id);
	*id = agi_of_vpls_id(&vpls_id);
	return true;
}

static bool parse_global(const char *text, struct attachment_id *id)
{
	uint32_t global, circuit;

	if (!take_number(&text, ':', UINT32_MAX, &global))
		return false;

	int size = (int)strcspn(text, ":");
	struct text prefix = text_of("%.*s", size, text);

	*id = (struct attachment_id){AII_GLOBAL, GLOBAL_SIZE};
	if (!text[size] || inet_pton(AF_INET, prefix.s, id->bytes + 4) != 1 ||
	    !take_number(&(const char *){text + size + 1}, '\0', UINT32_MAX, &circuit))
		return false;
	put32(id->bytes, global);
	put32(id->bytes + 8, circuit);
	return true;
}

bool aii_parse(const char *text, struct attachment_id *id)
{
	*id = (struct attachment_id){AII_NUMBER, IPV4_SIZE};
	return inet_pton(AF_INET, text, id->bytes) == 1 || parse_global(text, id) ||
	       parse_octets(text, id);
}

static struct attachment_text octets_text(const struct attachment_id *id)
{
	struct attachment_text text;
	size_t size = snprintf(text.s, sizeof text.s, "%u/", id->type);

	for (unsigned i = 0; i < id->size; i++)
		size += snprintf(text.s + size, sizeof text.s - size, "%02x", id->bytes[i]);
	return text;
}

struct attachment_text agi_text(const struct attachment_id *id)
{
	uint8_t distinguisher[VPLS_ID_SIZE] = {0, id->bytes[0]};
	struct attachment_text text;
	struct attachment_id again;
	struct rd vpls_id;

	memcpy(distinguisher + 2, id->bytes + 2, VPLS_ID_SIZE - 2);
	if (!rd_from_wire(distinguisher, false, &vpls_id))
		return octets_text(id);
	snprintf(text.s, sizeof text.s, "%s", rd_text(&vpls_id).s);
	/* The short form serves only if it stands for these very octets. */
	return agi_parse(text.s, &again) && memcmp(&again, id, sizeof again) == 0 ? text
										  : octets_text(id);
}

static struct text dotted(const uint8_t *octets)
{
	return text_of("%u.%u.%u.%u", octets[0], octets[1], octets[2], octets[3]);
}

struct attachment_text aii_text(const struct attachment_id *id)
{
	struct attachment_text text;

	if (id->type == AII_NUMBER && id->size == IPV4_SIZE)
		snprintf(text.s, sizeof text.s, "%s", dotted(id->bytes).s);
	else if (id->type == AII_GLOBAL && id->size == GLOBAL_SIZE)
		snprintf(text.s, sizeof text.s, "%u:%.15s:%u", get32(id->bytes),
			 dotted(id->bytes + 4).s, get32(id->bytes + 8));
	else
		return octets_text(id);
	return text;
}
