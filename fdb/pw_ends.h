/* The attachment identifiers by which FEC 129 names a pseudowire (RFC 8077 section 6.2). */
#pragma once

#include "net/address.h"
#include "net/vpn_id.h"

/* Three of this size still fit the index of a MIB row. Those that IANA lists have up to 12. */
enum { ATTACHMENT_ID_MAX = 32, ATTACHMENT_TYPE_MAX = 254 };

/* RFC 4446 section 3.4 and RFC 5003 section 3.2. */
enum { AGI_VPLS_ID = 1, AII_NUMBER = 1, AII_GLOBAL = 2 };

/* Unused bytes are zero, so that two can be compared whole. */
struct attachment_id {
	uint8_t type, size;
	uint8_t bytes[ATTACHMENT_ID_MAX];
};

/* The group, and the identifiers that this router sends as SAII and as TAII. */
struct pw_ends {
	struct attachment_id group, local, remote;
};

/* As RFC 6074 section 3.2.3 has them: the VPLS id's extended community, and a PE's address. */
struct attachment_id agi_of_vpls_id(const struct rd *vpls_id);
struct attachment_id aii_of_address(const struct address *ipv4);

/* A group is written as 65000:1, an end as 192.0.2.1 or 65000:192.0.2.1:7, and any other as its
 * type and its octets in hexadecimal: 7/0a0b. */
bool agi_parse(const char *text, struct attachment_id *id);
bool aii_parse(const char *text, struct attachment_id *id);

struct attachment_text {
	char s[sizeof "255/" + 2 * ATTACHMENT_ID_MAX];
};

struct attachment_text agi_text(const struct attachment_id *id);
struct attachment_text aii_text(const struct attachment_id *id);

/* The order of pwGenFecIndexMappingTable. */
static inline int pw_ends_order(const struct pw_ends *a, const struct pw_ends *b)
{
	return memcmp(a, b, sizeof *a);
}

static inline bool pw_ends_are_given(const struct pw_ends *ends)
{
	return ends->group.size || ends->local.size || ends->remote.size;
}
