/* NOTIFICATION (RFC 4271 section 4.5), with the subcodes of RFC 4486 and RFC 6608. */
#pragma once

#include "net/cursor.h"

/* The code is the high octet, and the subcode the low. */
#define BGP_ERRORS(X)                                                                              \
	X(BGP_BAD_HEADER, 0x100, "bad message header")                                             \
	X(BGP_NOT_SYNCHRONIZED, 0x101, "connection not synchronized")                              \
	X(BGP_BAD_LENGTH, 0x102, "bad message length")                                             \
	X(BGP_BAD_TYPE, 0x103, "bad message type")                                                 \
	X(BGP_BAD_OPEN, 0x200, "bad OPEN")                                                         \
	X(BGP_BAD_VERSION, 0x201, "unsupported version")                                           \
	X(BGP_BAD_AS, 0x202, "bad peer AS")                                                        \
	X(BGP_BAD_IDENTIFIER, 0x203, "bad BGP identifier")                                         \
	X(BGP_BAD_PARAMETER, 0x204, "unsupported optional parameter")                              \
	X(BGP_BAD_HOLD_TIME, 0x206, "unacceptable hold time")                                      \
	X(BGP_BAD_CAPABILITY, 0x207, "unsupported capability")                                     \
	X(BGP_BAD_UPDATE, 0x300, "bad UPDATE")                                                     \
	X(BGP_BAD_ATTRIBUTE_LIST, 0x301, "malformed attribute list")                               \
	X(BGP_UNKNOWN_ATTRIBUTE, 0x302, "unrecognized well-known attribute")                       \
	X(BGP_BAD_OPTIONAL_ATTRIBUTE, 0x309, "optional attribute error")                           \
	X(BGP_BAD_NETWORK, 0x30a, "invalid network field")                                         \
	X(BGP_HOLD_EXPIRED, 0x400, "hold timer expired")                                           \
	X(BGP_OUT_OF_TURN, 0x500, "state machine error")                                           \
	X(BGP_NOT_IN_OPEN_SENT, 0x501, "unexpected message in OpenSent")                           \
	X(BGP_NOT_IN_OPEN_CONFIRM, 0x502, "unexpected message in OpenConfirm")                     \
	X(BGP_NOT_IN_ESTABLISHED, 0x503, "unexpected message in Established")                      \
	X(BGP_CEASE, 0x600, "cease")                                                               \
	X(BGP_TOO_MANY_PREFIXES, 0x601, "maximum number of prefixes reached")                      \
	X(BGP_SHUTDOWN, 0x602, "administrative shutdown")                                          \
	X(BGP_DECONFIGURED, 0x603, "peer de-configured")                                           \
	X(BGP_RESET, 0x604, "administrative reset")                                                \
	X(BGP_REJECTED, 0x605, "connection rejected")                                              \
	X(BGP_RECONFIGURED, 0x606, "configuration change")                                         \
	X(BGP_COLLISION, 0x607, "connection collision")                                            \
	X(BGP_OUT_OF_RESOURCES, 0x608, "out of resources")                                         \
	X(BGP_BFD_DOWN, 0x60a, "BFD down")

#define BGP_ERROR_NAME(name, value, text) name = (value),
enum bgp_error_kind { BGP_NO_ERROR, BGP_ERRORS(BGP_ERROR_NAME) };

struct bgp_error {
	uint16_t kind;
	struct reader data; /* points into a message, or at a constant */
};

/* Fills in the error, and returns false. */
static inline bool bgp_refuse(struct bgp_error *error, enum bgp_error_kind kind, const void *data,
			      size_t size)
{
	*error = (struct bgp_error){kind, {data, size}};
	return false;
}

struct bgp_error bgp_notification_read(struct reader body);
void bgp_notification_write(struct writer *to, const struct bgp_error *error);

/* As in "bad peer AS (2/2)". */
struct text bgp_error_text(uint16_t kind);

/* What the far operator wrote about a shutdown or a reset (RFC 9003). It may be empty. */
struct reader bgp_error_remark(const struct bgp_error *error);
