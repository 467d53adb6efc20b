/* Peers: the routers that discovery has found, each with its session (RFC 5036 section 2.5). A peer
 * lasts while it has an adjacency, and until its session has been ended for want of one. */
#pragma once

#include "signaling/ldp/discovery.h"
#include "signaling/ldp/ldp.h"

/* The values are mplsLdpSessionState's. */
enum ldp_state {
	LDP_NONEXISTENT = 1,
	LDP_INITIALIZED,
	LDP_OPENREC,
	LDP_OPENSENT,
	LDP_OPERATIONAL,
};

/* The detail of EVENT_LDP_LIMIT. */
enum ldp_limit { LDP_TOO_MANY_ADDRESSES, LDP_TOO_MANY_MAPPINGS };

/* In the detail of EVENT_LDP_NOTICE, beside the status code. */
#define LDP_NOTICE_SENT (1ULL << 32)

struct ldp_address {
	struct index_node by_address, by_number;
	struct ldp_peer *peer;
	struct address address;
	uint32_t number; /* never 0 */
};

/* What starts afresh with each connection, and is outside any transaction. */
struct ldp_session {
	uint64_t created_ms;
	uint64_t deadline_ms, next_keepalive_ms;
	uint64_t doubt_ends_ms; /* or 0 */
	uint64_t doubted_at;    /* how much TCP had had acknowledged when the doubt began */
	uint16_t keepalive_time, max_pdu; /* as negotiated; until then, our proposals */
	struct ldp_init proposed;         /* by the peer; zero until it has */
	bool has_gtsm;
	bool has_end_of_lib; /* the peer has said that it has sent all its prefixes */
	bool is_broken;      /* a transaction failed, so something that the peer said is lost */
	uint32_t last_message_id, last_address_number;
	uint64_t unknown_messages, unknown_tlvs;
	uint64_t refused_addresses, refused_mappings;
	uint32_t refused_at; /* the limit that mappings were last refused at; or 0 */

	/* How far it has been told of prefixes: see advertise.c. */
	uint64_t told_change, repeat_through;
	uint32_t request_id;
	bool owes_end_of_lib;
};

struct ldp_peer {
	struct index_node by_id, by_transport;
	struct address id; /* its LSR id. Its label space is always 0 */
	struct address transport;
	struct address own_id; /* the router id that it knows us by */
	bool is_active;        /* we connect, having the higher address */
	enum ldp_state state;
	uint64_t state_changed_ms;
	struct status status;     /* up while operational; else why the last attempt ended */
	struct text detail;       /* more on why it is down, such as a notification; or empty */
	struct index adjacencies; /* by number */
	enum reason farewell;     /* why the last of those ended */
	struct index addresses;   /* by number */
	struct index bindings;    /* by prefix */
	uint32_t received_count, advertised_count, unreleased_count; /* of those */
	struct task relabel;
	void *client; /* the client's own */

	struct ldp_outbox {
		uint8_t *messages;
		size_t size, room; /* `size` is journalled */
	} outbox;

	/* The rest is outside any transaction. */
	struct ldp_session session;
	struct stream *stream;
	char key[LDP_PASSWORD_SIZE]; /* that connections are signed with */
	bool is_keyed;               /* the listener has that, if it needs it */
	uint64_t retry_ms;
	uint32_t backoff_s;
	uint32_t failed_inits; /* since it was last operational */
	uint64_t ups, messages_sent, messages_received, notices_sent, notices_received;
};

extern struct index ldp_peers; /* by LSR id */

struct ldp_peer *ldp_peer_find(const struct address *id);
struct ldp_peer *ldp_peer_of_transport(const struct address *transport);

const char *ldp_state_text(enum ldp_state state);

static inline bool ldp_peer_is_up(const struct ldp_peer *peer)
{
	return peer->state == LDP_OPERATIONAL;
}

/* Something has changed, so the next attempt to connect need not wait. */
static inline void ldp_peer_end_backoff(struct ldp_peer *peer)
{
	peer->retry_ms = peer->backoff_s = 0;
}

/* The peers that have this address, one by one: `after` is NULL for the first. */
struct ldp_address *ldp_address_next(const struct address *address,
				     const struct ldp_address *after);

/* The rest is for LDP itself. */

struct ldp_peer *ldp_peer_create(const struct address *id, const struct address *transport);
void ldp_peer_destroy(struct ldp_peer *peer); /* which has no connection */

/* What the configuration asks for it. The password may be empty. */
const char *ldp_peer_password(const struct ldp_peer *peer);
bool ldp_peer_wants_gtsm(const struct ldp_peer *peer);
