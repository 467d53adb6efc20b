/* The associated channel of an LSP, a pseudowire or a section (RFC 5586), which carries OAM along
 * with the traffic. On a pseudowire it is VCCV: behind the control word's first nibble if there is
 * a control word (RFC 5085), else behind a GAL (RFC 7708).
 *
 * Messages can be sent and heard on anything. Opening a channel makes this router a maintenance end
 * point there: messages get in even while the label is down or blocked, and BFD can run. */
#pragma once

#include "fdb/pw.h"
#include "lsr/tap.h"

enum { ACH_SIZE = 4, ACH_FIRST_OCTET = 0x10, CHANNEL_TTL = 255 };

/* The traffic class of network control, in a label entry's place. */
enum { CHANNEL_CLASS = 6 << LABEL_CLASS_SHIFT };

/* From IANA's registry of G-ACh types. */
enum channel_type {
	CHANNEL_BFD = 0x0007,
	CHANNEL_IPV4 = 0x0021,
	CHANNEL_CC = 0x0022,
	CHANNEL_CV = 0x0023,
	CHANNEL_PSC = 0x0024,
	CHANNEL_ON_DEMAND_CV = 0x0025,
	CHANNEL_IPV6 = 0x0057,
};

enum channel_kind { CHANNEL_NOWHERE, CHANNEL_LSP, CHANNEL_PSEUDOWIRE, CHANNEL_SECTION };

/* What a channel runs along. */
struct channel_ends {
	enum channel_kind kind;
	struct nexthop *out;  /* an LSP's; NULL if it only ends here */
	struct mpls_index in; /* an LSP's in-segment; empty if it only starts here */
	uint32_t pw;          /* a pseudowire's index */
	uint32_t ifindex;     /* a section's interface */
};

/* How a message is sent: beneath `labels`, by one of `ways` or, on a section, by `link`. */
struct channel_exit {
	const struct ways *const *ways;
	struct way link;
	counter_t segment;
	uint32_t label_count;
	uint32_t labels[LABELS_MAX + 2]; /* whole entries for the wire, innermost first */
};

/* What workers read. Each field is published on its own. */
struct channel_view {
	uint32_t control_word, flow_label; /* whether a pseudowire has them */
	uint32_t bfd;                      /* the slot of the session that listens; or 0 */
};

struct channel {
	struct channel_ends ends;
	enum reason reason;   /* why it cannot both send and receive; REASON_NONE if it can */
	struct list watchers; /* told when that, or the way to send, may have changed */
	void *owner;          /* as given to channel_open() */

	struct channel_exit exit; /* with no labels while it cannot send */
	bool blocked;
	struct tap tap;
	struct channel_view view;
	struct watch on_ends;
	struct task refresh;
};

/* It runs nowhere until it is aimed. Close it after its BFD session. */
struct channel *channel_open(void *owner);
void channel_close(struct channel *channel);

/* Holds `out`, and follows the ends as they come, change and go. Of several channels on the same
 * thing only the oldest receives. */
void channel_aim(struct channel *channel, const struct channel_ends *ends);

/* Discards all that arrives but the channel's own messages (RFC 6428 section 3.7.3). */
void channel_block(struct channel *channel, bool blocked);

/* Names the BFD session that workers give its BFD messages to. */
void channel_set_bfd(struct channel *channel, uint32_t slot);

/* Works out how to send. `ttl` is for the LSP's or the pseudowire's own label. Returns why that
 * cannot be done, or REASON_NONE. */
enum reason channel_find_exit(const struct channel_ends *ends, uint8_t ttl,
			      struct channel_exit *exit);

/* Sends what follows the ACH; on an open channel, give its `ends` and CHANNEL_TTL. Call it outside
 * any transaction, or at TXN_ANNOUNCE. Returns why there is no way to send, or REASON_NONE. */
enum reason channel_send(const struct channel_ends *ends, uint8_t ttl, enum channel_type type,
			 const void *bytes, unsigned size);

/* How that reaches a port. The dataplane sets it. */
extern void (*channel_transmit)(const struct channel_exit *exit, enum channel_type type,
				const void *bytes, unsigned size);

/* A message as the management thread hears it, outside any transaction. */
struct channel_message {
	enum channel_type type;
	const uint8_t *bytes; /* after the ACH, with any padding of the link's */
	unsigned size;
	struct channel *channel; /* NULL if none is open there, or it expired */
	struct iface *iface;     /* where it arrived */
	mac_t source_mac;
	struct in_segment *in; /* of the last label that was looked up; NULL on a section */
	bool expired;          /* that label does not end here, but its TTL ran out: for a MIP */
	const uint8_t *stack;  /* all its labels as they arrived, the GAL included */
	unsigned stack_size;
	unsigned in_at; /* the offset in `stack` of the label of `in` */
};

/* `hear` returns why the message is dropped, or CHANNEL_HEARD. */
#define CHANNEL_HEARD DROP_COUNT

struct channel_listener {
	enum channel_type type;
	enum drop (*hear)(const struct channel_message *message);
	struct channel_listener *next;
};

/* For good, so a constructor may call it. One listener a type; BFD's never get this far. */
void channel_listen(struct channel_listener *listener);

/* For the dataplane: finds the message's channel and its listener. */
enum drop channel_deliver(struct channel_message *message);
