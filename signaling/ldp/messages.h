/* The contents of LDP's messages. A decoder takes one that has passed ldp_message_check(); an
 * encoder writes the TLVs of one that has been opened. */
#pragma once

#include "signaling/ldp/message.h"

/* hello_message.c */

struct ldp_hello {
	struct address lsr_id;
	uint16_t label_space;
	uint16_t hold_time; /* in seconds; 0 is the default of its kind */
	bool is_targeted, wants_answer, has_gtsm;
	struct address transport; /* none: the datagram's source */
	uint32_t sequence;        /* of the sender's configuration; 0 if it gives none */
};

/* Unlike the others, these two are for a whole datagram. */
bool ldp_hello_read(struct reader datagram, struct ldp_hello *hello);
void ldp_hello_write(struct writer *to, const struct ldp_hello *hello, uint32_t id);

/* init_message.c */

enum ldp_capability {
	LDP_CAN_ANNOUNCE = 1 << 0, /* capabilities later in the session: RFC 5561 */
	LDP_CAN_WILDCARD = 1 << 1, /* by FEC type: RFC 5918 */
	LDP_CAN_IGNORE = 1 << 2,   /* notifications that it does not know: RFC 5919 */
	LDP_CAN_ALL = (1 << 3) - 1,
};

struct ldp_init {
	uint16_t keepalive_time, max_pdu;
	bool on_demand, detects_loops;
	uint8_t path_vector_limit;
	uint8_t capabilities;
	struct address receiver;
	uint16_t receiver_space;
};

enum ldp_status ldp_init_read(const struct ldp_message *message, struct ldp_init *init);
void ldp_init_write(struct writer *to, const struct ldp_init *init);

/* Changes `capabilities` as a Capability message says. */
enum ldp_status ldp_capabilities_read(const struct ldp_message *message, uint8_t *capabilities);

/* notification_message.c */

/* A Status TLV, which other messages may have too. */
struct ldp_notice {
	uint32_t code;
	bool is_fatal;
	uint32_t message_id; /* with the type, what it answers; or 0 */
	uint16_t message_type;
};

enum ldp_status ldp_notice_read(const struct ldp_message *message, struct ldp_notice *notice);

/* `about` may be NULL. In any message but a notification the TLV is to be optional. */
void ldp_notice_write(struct writer *to, enum ldp_status code, const struct ldp_message *about,
		      bool is_optional);

/* address_message.c */

/* Gives a whole number of IPv4 addresses. */
enum ldp_status ldp_addresses_read(const struct ldp_message *message, struct reader *addresses);

/* The addresses follow, and then write_length(). */
size_t ldp_addresses_open(struct writer *to);

/* label_message.c */

#define LDP_NO_LABEL UINT32_MAX

enum ldp_fec_type {
	LDP_FEC_WILDCARD = 1,
	LDP_FEC_PREFIX = 2,
	LDP_FEC_TYPED_WILDCARD = 5,
	LDP_FEC_PW_ID = 128,
	LDP_FEC_PW_GENERAL = 129,
};

static inline bool ldp_fec_is_pseudowire(uint8_t type)
{
	return type == LDP_FEC_PW_ID || type == LDP_FEC_PW_GENERAL;
}

/* What a FEC TLV is about. `type` is that of its first element, but for a typed wildcard, which
 * gives the type that it stands for. */
struct ldp_fec_tlv {
	uint8_t type;
	bool is_wildcard;
	struct reader elements; /* the whole value. Only prefixes and wildcards have been checked */
};

/* A mapping, request, withdraw, release or abort. */
struct ldp_label_message {
	struct ldp_fec_tlv fec;
	uint32_t label; /* or LDP_NO_LABEL */
};

enum ldp_status ldp_fec_tlv_read(const struct ldp_message *message, struct ldp_fec_tlv *fec);
enum ldp_status ldp_label_message_read(const struct ldp_message *message,
				       struct ldp_label_message *said);

/* The next of the `elements` of a TLV of prefixes; false after the last. */
bool ldp_prefix_next(struct reader *elements, struct prefix *prefix);

/* Each writes a whole TLV; the last nothing for LDP_NO_LABEL. */
void ldp_prefix_write(struct writer *to, const struct prefix *prefix);
void ldp_prefix_wildcard_write(struct writer *to);
void ldp_label_write(struct writer *to, uint32_t label);
