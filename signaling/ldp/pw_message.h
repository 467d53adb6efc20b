/* What LDP's messages say of pseudowires (RFC 8077 section 6), and of MACs (RFC 4762 section 6.2).
 * As in messages.h, these are pure functions of bytes. */
#pragma once

#include "fdb/pw_ends.h"
#include "fdb/pw_signal.h"
#include "signaling/ldp/messages.h"

/* RFC 4446 section 3.2. The last is for RFC 6667's wildcard. */
enum { LDP_PW_TAGGED = 4, LDP_PW_RAW = 5, LDP_PW_ANY_TYPE = 0x7fff };

/* VCCV's CC types (RFC 5085 section 5.3.1, RFC 7708 section 9.1). */
enum { VCCV_BY_CONTROL_WORD = 0x01, VCCV_BY_GAL = 0x08 };

/* Names a pseudowire within a session. `ends` are as the owner of the label sees them. */
struct pw_fec {
	uint8_t kind; /* LDP_FEC_PW_ID or LDP_FEC_PW_GENERAL */
	uint16_t type;
	uint32_t id;
	struct pw_ends ends;
};

/* The interface parameters. What a message lacks is zero. */
struct pw_parameters {
	uint16_t mtu, vlan;
	uint8_t vccv_channels, vccv_checks;
	bool can_send_flow_label, can_take_flow_label;
	char description[PW_DESCRIPTION_MAX + 1];
};

/* All that a mapping says besides its FEC. Other messages have parts of it. */
struct pw_offer {
	uint32_t label; /* or LDP_NO_LABEL */
	bool control_word;
	bool has_status;
	uint32_t status, group_id;
	struct pw_parameters parameters;
};

struct pw_message {
	enum pw_scope {
		PW_JUST_ONE,
		PW_OVERSIZED, /* one whose identifiers are longer than any of ours */
		PW_WHOLE_GROUP,
		PW_WHOLE_TYPE,
		PW_EVERY_ONE,
	} scope;
	struct pw_fec fec;
	struct pw_offer offer;
};

/* For a message whose FEC is 128, 129, or a wildcard. */
enum ldp_status pw_message_read(const struct ldp_message *message,
				const struct ldp_label_message *said, struct pw_message *read);

/* The FEC TLV with no parameters, as any message but a mapping has it. */
void pw_fec_write(struct writer *to, const struct pw_fec *fec, const struct pw_offer *offer);

/* Each writes all the TLVs of its message. */
void pw_mapping_write(struct writer *to, const struct pw_fec *fec, const struct pw_offer *offer);
void pw_status_write(struct writer *to, const struct pw_fec *fec, const struct pw_offer *offer);

/* Takes as many of `macs` as fit, and returns how many. With none, the list is the empty one. */
size_t pw_mac_withdraw_write(struct writer *to, const struct pw_fec *fec,
			     const struct pw_offer *offer, const mac_t *macs, size_t count);

mac_t pw_mac_read(struct reader *list);

/* The same pseudowire as its other end names it. */
struct pw_fec pw_fec_reversed(const struct pw_fec *fec);

int pw_fec_order(const struct pw_fec *a, const struct pw_fec *b);
