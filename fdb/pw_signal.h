/* What signalling tells the model of a pseudowire. None of it is configuration: it is never
 * printed as such, nor stored. */
#pragma once

#include "base/status.h"
#include "net/address.h"

enum { PW_NO_LABEL = 0, PW_DESCRIPTION_MAX = 80 };

/* The bits of a status code (RFC 4446 section 3.5, RFC 6870 section 3). */
enum {
	PW_NOT_FORWARDING = 0x01,
	PW_ATTACHMENT_RX_FAULT = 0x02,
	PW_ATTACHMENT_TX_FAULT = 0x04,
	PW_NETWORK_RX_FAULT = 0x08,
	PW_NETWORK_TX_FAULT = 0x10,
	PW_STANDING_BY = 0x20,

	PW_ATTACHMENT_FAULTS = PW_ATTACHMENT_RX_FAULT | PW_ATTACHMENT_TX_FAULT,
	PW_NETWORK_FAULTS = PW_NETWORK_RX_FAULT | PW_NETWORK_TX_FAULT,
	PW_FAULTS = PW_NOT_FORWARDING | PW_ATTACHMENT_FAULTS | PW_NETWORK_FAULTS,
};

/* The checks that may be sent on a pseudowire, as VCCV's CV types (RFC 5085, RFC 5885). */
enum { VCCV_LSP_PING = 0x02, VCCV_BFD = 0x10, VCCV_CHECKS = VCCV_LSP_PING | VCCV_BFD };

/* What is in force: a manual pseudowire's settings, or what the two ends have agreed. */
struct pw_terms {
	uint32_t local_label, remote_label;
	bool control_word;
	bool sends_flow_label, expects_flow_label; /* RFC 6391 */
	uint8_t vccv;
};

/* What the other end has said. */
struct pw_remote {
	bool known;      /* it has given a label, and the rest with it */
	bool has_status; /* it reports faults by a status code, not by withdrawing that label */
	bool has_vccv;
	uint16_t mtu;  /* 0: it gave none, so any will do */
	uint16_t vlan; /* that it wants on a tagged pseudowire (RFC 4448 section 4.3), or 0 */
	uint32_t status;
	uint32_t group_id;
	struct address lsr_id; /* of the LDP session, while there is one */
	char description[PW_DESCRIPTION_MAX + 1];
};

struct pw_signal {
	enum reason fault; /* what signalling still lacks, or REASON_NONE */
	struct pw_terms terms;
	struct pw_remote remote;
	uint64_t local_rd, remote_rd; /* that BGP has the two ends under, as on the wire */
};

bool pw_signals_equal(const struct pw_signal *a, const struct pw_signal *b);
