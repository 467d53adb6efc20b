/* The messages of LSP ping: MPLS echo requests and replies (RFC 8029 section 3, RFC 6426). */
#pragma once

#include "net/action.h"
#include "oam/echo_fec.h"
#include "oam/echo_map.h"

enum { ECHO_PORT = 3503, ECHO_HEADER = 32, ECHO_ERRORS_MAX = 8 };

enum echo_type { ECHO_REQUEST = 1, ECHO_REPLY };
enum echo_flag { ECHO_VALIDATE = 1 << 0, ECHO_IF_EXPIRED = 1 << 1, ECHO_REVERSE = 1 << 2 };
enum echo_mode { ECHO_NO_REPLY = 1, ECHO_BY_IP, ECHO_BY_IP_ALERT, ECHO_BY_CHANNEL };

/* Return codes, each with its name and meaning. */
// clang-format off
#define ECHO_CODES(X) \
	X(NONE, 0, "no-code", "no return code") \
	X(MALFORMED, 1, "malformed", "the request is malformed") \
	X(NOT_UNDERSTOOD, 2, "not-understood", "a TLV was not understood") \
	X(EGRESS, 3, "egress", "egress for the FEC") \
	X(NO_MAPPING, 4, "no-mapping", "no mapping for the FEC") \
	X(MISMATCH, 5, "mapping-mismatch", "it did not arrive as the previous hop said it would") \
	X(UPSTREAM_UNKNOWN, 6, "upstream-unknown", "label switched; the interface was not checked") \
	X(SWITCHED, 8, "switched", "label switched") \
	X(NO_FORWARDING, 9, "no-forwarding", "label switched, but no MPLS forwarding") \
	X(WRONG_LABEL, 10, "wrong-label", "the FEC maps to another label") \
	X(NO_LABEL, 11, "no-label", "no entry for the label") \
	X(WRONG_PROTOCOL, 12, "wrong-protocol", "the FEC's protocol does not run on the interface") \
	X(PREMATURE, 13, "premature", "the stack shrank to one label too soon") \
	X(SEE_MAPS, 14, "see-mappings", "each next hop has its own return code") \
	X(FEC_CHANGED, 15, "fec-changed", "label switched, with a change of FEC")
// clang-format on

#define ECHO_CODE_ENUMERATOR(id, number, name, meaning) CODE_##id = number,
enum echo_code { ECHO_CODES(ECHO_CODE_ENUMERATOR) };

/* One that was read points into the bytes that it was read from. */
struct echo {
	uint16_t flags;
	uint8_t type, mode, code, subcode;
	uint32_t handle, sequence;
	uint64_t sent, received; /* NTP timestamps */

	struct fec_stack target, reverse;
	struct echo_node source, destination;
	bool old_maps; /* they are not the detailed ones */
	unsigned map_count;
	struct echo_map maps[GROUP_MAX];
	struct echo_map arrival; /* if it has a router. Only written */
	struct reader pad;       /* the value of a Pad TLV that is to be copied to the reply */
	bool has_tos;            /* for the reply. Only read */
	uint8_t tos;
	unsigned error_count;
	struct tlv errors[ECHO_ERRORS_MAX]; /* not understood when read; written as Errored TLVs */
};

/* With less than a whole header, `type` is 0. */
enum echo_reading echo_read(struct reader from, struct echo *echo);
void echo_write(struct writer *to, const struct echo *echo);

/* Adds a Pad TLV that brings the writer to at least `size` bytes, unless it has as many. */
void echo_pad(struct writer *to, size_t size);

/* Whether requests may be sent to it: it is in 127/8, or is such an address mapped to IPv6. */
bool echo_is_destination(const struct address *address);

/* The time of day, as a timestamp. */
uint64_t echo_now(void);
