/* LDP (RFC 5036) over IPv4: downstream unsolicited, independent control, liberal retention.
 *
 *   discovery.h  where hellos are sent and heard, and the adjacencies that they make
 *   peer.h       the routers so found, each with its one session
 *   fec.h        prefixes, and the labels bound to them here and by the peers
 *   client.h     what the pseudowires need of all that
 *
 * All of it is model state, changed in transactions. Sockets and timers follow from the loop. It
 * runs while it is enabled or something holds a target; only in the first case are prefixes given
 * labels. */
#pragma once

#include "base/error.h"
#include "signaling/ldp/status_code.h"
#include "signaling/stream.h"

enum {
	LDP_INTERFACES_MAX = 256,
	LDP_PEERS_MAX = 4096,
	LDP_MAPPINGS_MAX = 1000000,
	LDP_FILTER_MAX = 64,
	LDP_PASSWORD_SIZE = STREAM_KEY_MAX + 1,
	LDP_LINK_HOLD_DEFAULT = 15, /* RFC 5036 section 3.5.2 */
	LDP_TARGETED_HOLD_DEFAULT = 45,
};

struct ldp_prefixes {
	uint32_t count;
	struct prefix at[LDP_FILTER_MAX];
};

/* Which prefixes are given a label here, and what the router's own get. */
struct ldp_policy {
	enum ldp_scope { LDP_HOSTS, LDP_ALL, LDP_NOTHING } scope;
	struct ldp_prefixes within; /* none: anywhere */
	struct ldp_prefixes except;
	uint32_t null_label;
};

struct ldp_neighbor {
	struct address address;
	bool is_targeted;
	bool gtsm;
	char password[LDP_PASSWORD_SIZE]; /* empty: the one for all */
};

/* Times are in seconds. A hello goes out at least three times in its hold time. */
struct ldp_config {
	bool enabled;
	uint16_t hello_interval, hello_hold_time;
	uint16_t targeted_interval, targeted_hold_time;
	uint16_t keepalive_time; /* the silence that ends a session */
	bool accept_targeted;    /* from anyone who asks for an answer */
	bool gtsm;
	char password[LDP_PASSWORD_SIZE];
	uint32_t max_peers;
	uint32_t max_addresses, max_mappings; /* of each peer */
	struct ldp_policy policy;

	uint32_t interface_count, neighbor_count;
	uint32_t *interfaces;           /* ifIndexes */
	struct ldp_neighbor *neighbors; /* by address */
};

/* Of all sessions, past and present. */
struct ldp_figures {
	uint64_t sent[LDP_STATUS_COUNT], received[LDP_STATUS_COUNT]; /* notifications */
	uint64_t failed_inits;
	uint64_t configured_ms, peers_changed_ms, fecs_changed_ms;
};

extern struct ldp_config ldp_config;
extern struct ldp_figures ldp_figures;

struct ldp_config ldp_defaults(void);

/* Copies the lists. A session ends only if its password changes or it loses its last adjacency. */
MUST_CHECK bool ldp_configure(const struct ldp_config *config);

const struct ldp_neighbor *ldp_neighbor_find(const struct address *address);

/* It is enabled, or has a target. */
bool ldp_is_in_use(void);

MUST_CHECK bool ldp_start(void);
void ldp_stop(void);

/* Has the loop bring sockets into line with the model, soon. The first is for a transaction. */
void ldp_wake_at_commit(void);
void ldp_wake(void);
