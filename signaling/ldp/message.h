/* How LDP frames what it says (RFC 5036 sections 3.1 to 3.5): PDUs hold messages, and those TLVs.
 * Each kind of message has a file of its own, *_message.c. All are pure functions of bytes. */
#pragma once

#include "net/cursor.h"
#include "signaling/ldp/status_code.h"

enum {
	LDP_PORT = 646,
	LDP_VERSION = 1,
	LDP_PDU_HEADER = 10,
	LDP_PDU_MAX = 4096,
	LDP_UNKNOWN_BIT = 0x8000, /* in a type: a receiver that does not know it keeps quiet */
	LDP_FORWARD_BIT = 0x4000,
};

enum ldp_message_type {
	LDP_NOTIFICATION = 0x001,
	LDP_HELLO = 0x100,
	LDP_INIT = 0x200,
	LDP_KEEPALIVE = 0x201,
	LDP_CAPABILITY = 0x202,
	LDP_ADDRESS = 0x300,
	LDP_ADDRESS_WITHDRAW = 0x301,
	LDP_MAPPING = 0x400,
	LDP_REQUEST = 0x401,
	LDP_WITHDRAW = 0x402,
	LDP_RELEASE = 0x403,
	LDP_ABORT_REQUEST = 0x404,
};

enum ldp_tlv_type {
	LDP_TLV_FEC = 0x100,
	LDP_TLV_ADDRESSES = 0x101,
	LDP_TLV_HOP_COUNT = 0x103,
	LDP_TLV_PATH_VECTOR = 0x104,
	LDP_TLV_LABEL = 0x200,
	LDP_TLV_STATUS = 0x300,
	LDP_TLV_EXTENDED_STATUS = 0x301,
	LDP_TLV_RETURNED_PDU = 0x302,
	LDP_TLV_RETURNED_MESSAGE = 0x303,
	LDP_TLV_RETURNED_TLVS = 0x304,
	LDP_TLV_HELLO = 0x400,
	LDP_TLV_IPV4_TRANSPORT = 0x401,
	LDP_TLV_SEQUENCE = 0x402,
	LDP_TLV_IPV6_TRANSPORT = 0x403,
	LDP_TLV_MAC_LIST = 0x404,
	LDP_TLV_SESSION = 0x500,
	LDP_TLV_DYNAMIC_CAPABILITY = 0x506,
	LDP_TLV_WILDCARD_CAPABILITY = 0x50b,
	LDP_TLV_REQUEST_ID = 0x600,
	LDP_TLV_NOTIFICATION_CAPABILITY = 0x603,
	LDP_TLV_PW_STATUS = 0x96a,
	LDP_TLV_PW_PARAMETERS = 0x96b,
	LDP_TLV_PW_GROUP = 0x96c,
};

struct ldp_pdu {
	struct address lsr_id;
	uint16_t label_space;
	struct reader messages;
};

struct ldp_message {
	uint16_t type;
	bool is_optional; /* the U bit */
	uint32_t id;
	struct reader tlvs;
};

struct ldp_tlv {
	uint16_t type;
	bool is_optional;
	struct reader value;
};

/* Until all of a PDU is there it takes nothing, and succeeds with `messages.failed` set. */
enum ldp_status ldp_pdu_read(struct reader *from, unsigned max_length, struct ldp_pdu *pdu);

enum ldp_status ldp_message_read(struct reader *messages, struct ldp_message *message);

/* That its TLVs fit, are known or optional, and have the sizes of their types. The decoders of
 * messages count on this. */
enum ldp_status ldp_message_check(const struct ldp_message *message);

/* False after the last, and then `tlvs->failed` tells whether that was cut short. */
bool ldp_tlv_next(struct reader *tlvs, struct ldp_tlv *tlv);

/* The value of its first TLV of this type. If it has none, the reader has failed. */
struct reader ldp_tlv_find(const struct ldp_message *message, enum ldp_tlv_type type);

/* Each returns the place of the length, for write_length() once the contents are written. */
size_t ldp_pdu_open(struct writer *to, const struct address *lsr_id);
size_t ldp_message_open(struct writer *to, enum ldp_message_type type, uint32_t id);
size_t ldp_tlv_open(struct writer *to, uint16_t type);

void ldp_tlv_write(struct writer *to, uint16_t type, const void *value, size_t size);
void ldp_tlv_write32(struct writer *to, uint16_t type, uint32_t value);
