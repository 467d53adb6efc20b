/* What the pseudowires need of LDP: sessions to the addresses that they name, the messages that are
 * about them, and a way to send their own. Everything here happens inside a transaction. */
#pragma once

#include "signaling/ldp/peer.h"

struct ldp_client {
	/* The session has become operational, or has ceased to be. `down` must free `peer->client`.
	 * `up` fails only for want of memory. */
	bool (*up)(struct ldp_peer *peer);
	void (*down)(struct ldp_peer *peer);

	/* ldp_peer_at() or ldp_reason_at() has another answer for an address that is held. */
	void (*changed)(const struct address *address);

	/* A message that has passed ldp_message_check(), and is one of these:
	 *   - a label message or an advisory notification whose FEC is 128 or 129, or a typed
	 *     wildcard for those. The client answers a withdraw with the release;
	 *   - a withdraw or release with the Wildcard FEC, which LDP answers itself;
	 *   - an Address Withdraw with a MAC List or a FEC TLV. With no FEC, its type is 0.
	 *
	 * Any result but LDP_SUCCESS undoes what the call did and is sent as a notification, which
	 * ends the session if it is a fatal one. For want of memory that is LDP_INTERNAL_ERROR. */
	enum ldp_status (*hear)(struct ldp_peer *peer, const struct ldp_message *message,
				const struct ldp_label_message *said);

	/* Sends what has waited, for as long as ldp_has_room(). It is called often: after any
	 * ldp_wake_at_commit(), and when there is room again. Fails only for want of memory. */
	bool (*speak)(struct ldp_peer *peer);
};

extern const struct ldp_client ldp_client;

/* Keeps up targeted hellos to an IPv4 address, until the last hold is put. They work before the
 * start, and with LDP not enabled. */
MUST_CHECK bool ldp_target_hold(const struct address *address);
void ldp_target_put(const struct address *address);

/* The peer with this LSR id, or else transport address, or else that answers hellos to it. It need
 * not be up. NULL if there is none. */
struct ldp_peer *ldp_peer_at(const struct address *address);

/* Why there is no operational session with it, or REASON_NONE. */
enum reason ldp_reason_at(const struct address *address);

/* Opens a message, for its TLVs to be written. The writer has room for as much as fits in one of
 * the session's PDUs, and lasts until the next is opened. */
struct writer ldp_begin(struct ldp_peer *peer, enum ldp_message_type type);

/* Sends it at the commit. A writer that has failed sends nothing. */
void ldp_send(struct ldp_peer *peer, struct writer *message);

/* Whether to send what could also wait. Answers to the peer need not ask. */
bool ldp_has_room(const struct ldp_peer *peer);
