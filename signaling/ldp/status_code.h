/* LDP's status codes (RFC 5036 section 3.9), which are also what its decoders return. */
#pragma once

#include "base/util.h"

/* Name, code, whether it ends the session, and text. */
#define LDP_STATUS_CODES(X)                                                                        \
	X(LDP_SUCCESS, 0x00, false, "Success")                                                     \
	X(LDP_BAD_IDENTIFIER, 0x01, true, "Bad LDP Identifier")                                    \
	X(LDP_BAD_VERSION, 0x02, true, "Bad Protocol Version")                                     \
	X(LDP_BAD_PDU_LENGTH, 0x03, true, "Bad PDU Length")                                        \
	X(LDP_UNKNOWN_MESSAGE, 0x04, false, "Unknown Message Type")                                \
	X(LDP_BAD_MESSAGE_LENGTH, 0x05, true, "Bad Message Length")                                \
	X(LDP_UNKNOWN_TLV, 0x06, false, "Unknown TLV")                                             \
	X(LDP_BAD_TLV_LENGTH, 0x07, true, "Bad TLV Length")                                        \
	X(LDP_MALFORMED_TLV, 0x08, true, "Malformed TLV Value")                                    \
	X(LDP_HOLD_EXPIRED, 0x09, true, "Hold Timer Expired")                                      \
	X(LDP_SHUTDOWN, 0x0a, true, "Shutdown")                                                    \
	X(LDP_LOOP_DETECTED, 0x0b, false, "Loop Detected")                                         \
	X(LDP_UNKNOWN_FEC, 0x0c, false, "Unknown FEC")                                             \
	X(LDP_NO_ROUTE, 0x0d, false, "No Route")                                                   \
	X(LDP_NO_RESOURCES, 0x0e, false, "No Label Resources")                                     \
	X(LDP_RESOURCES_AVAILABLE, 0x0f, false, "Label Resources Available")                       \
	X(LDP_REJECTED_NO_HELLO, 0x10, true, "Session Rejected/No Hello")                          \
	X(LDP_REJECTED_MODE, 0x11, true, "Session Rejected/Advertisement Mode")                    \
	X(LDP_REJECTED_MAX_PDU, 0x12, true, "Session Rejected/Max PDU Length")                     \
	X(LDP_REJECTED_LABEL_RANGE, 0x13, true, "Session Rejected/Label Range")                    \
	X(LDP_KEEPALIVE_EXPIRED, 0x14, true, "KeepAlive Timer Expired")                            \
	X(LDP_REQUEST_ABORTED, 0x15, false, "Label Request Aborted")                               \
	X(LDP_MISSING_PARAMETERS, 0x16, false, "Missing Message Parameters")                       \
	X(LDP_UNSUPPORTED_FAMILY, 0x17, false, "Unsupported Address Family")                       \
	X(LDP_REJECTED_KEEPALIVE, 0x18, true, "Session Rejected/Bad KeepAlive Time")               \
	X(LDP_INTERNAL_ERROR, 0x19, true, "Internal Error")                                        \
	X(LDP_ILLEGAL_C_BIT, 0x24, false, "Illegal C-Bit") /* to 0x2b: RFC 8077 */                 \
	X(LDP_WRONG_C_BIT, 0x25, false, "Wrong C-Bit")                                             \
	X(LDP_PW_STATUS, 0x28, false, "PW Status")                                                 \
	X(LDP_UNKNOWN_TAI, 0x29, false, "Unassigned/Unrecognized TAI")                             \
	X(LDP_MISCONFIGURATION, 0x2a, false, "Generic Misconfiguration Error")                     \
	X(LDP_NO_WITHDRAW_METHOD, 0x2b, false, "Label Withdraw PW Status Method Not Supported")    \
	X(LDP_UNSUPPORTED_CAPABILITY, 0x2e, false, "Unsupported Capability") /* RFC 5561 */        \
	X(LDP_END_OF_LIB, 0x2f, false, "End-of-LIB")                         /* RFC 5919 */

#define LDP_STATUS_ENUMERATOR(name, code, is_fatal, text) name = (code),
enum ldp_status { LDP_STATUS_CODES(LDP_STATUS_ENUMERATOR) LDP_STATUS_COUNT };

/* Both take any code. */
bool ldp_status_is_fatal(uint32_t code);
struct text ldp_status_text(uint32_t code);
