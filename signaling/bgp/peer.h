/* Peers: the configured neighbours, and how each one's session stands. Settings change inside a
 * transaction, and the session follows after the commit. */
#pragma once

#include "base/txn.h"
#include "oam/bfd.h"
#include "signaling/bgp/family.h"
#include "signaling/stream.h"

enum { BGP_PEERS_MAX = 256, BGP_PORT = 179, BGP_VERSION = 4 };
enum { BGP_HOLD_TIME_MIN = 3, BGP_KEEPALIVE_MAX = UINT16_MAX / 3 };

/* RFC 4271 section 8.2.2. The values are bgpPeerState's. */
enum bgp_state {
	BGP_IDLE = 1,
	BGP_CONNECT,
	BGP_ACTIVE,
	BGP_OPEN_SENT,
	BGP_OPEN_CONFIRM,
	BGP_ESTABLISHED,
};

struct bgp_peer_config {
	char description[TEXT_SIZE];
	bool enabled;
	bool passive;
	struct address local; /* none: the router id, or for IPv6 what Linux chooses */
	char key[STREAM_KEY_MAX + 1];
	uint32_t families;
	uint32_t hold_time;     /* seconds, like the next two. 0: for ever */
	uint32_t keepalive;     /* 0: a third of the hold time */
	uint32_t connect_retry; /* at most this long between attempts */
	uint32_t max_routes;
	bool graceful_restart;
	bool bfd;
	struct bfd_timers bfd_timers;
};

/* What an OPEN says. */
struct bgp_open {
	uint32_t as, identifier;
	uint16_t hold_time;
	unsigned families;
	bool four_octet_as, route_refresh;
	bool graceful_restart;
	uint16_t restart_time;
	unsigned restart_families, forwarding_families; /* RFC 4724: those listed, and with F set */
};

/* What is exchanged with a peer in one family. */
struct bgp_exchange {
	uint32_t received, sent; /* routes, as they stand */
	uint32_t kept_from;      /* paths from sessions before this one are given up */
	bool has_all;            /* its End-of-RIB has come */
	bool passed_over;        /* since the last refresh, a path was not kept: for its targets */
	bool over_limit;         /* or for a limit */
	bool wants_refresh;

	/* Serial numbers of our own routes. */
	uint64_t visited; /* how far the walk over them has come */
	uint64_t known;   /* up to here, what the peer holds is as they are */
	bool owes_end;    /* our End-of-RIB is yet to be sent */
};

struct bgp_counts {
	uint64_t messages_in, messages_out, updates_in, updates_out;
	uint64_t malformed; /* updates that RFC 7606 let the session survive */
	uint64_t ignored;   /* routes that had looped, or whose targets nothing imports */
	uint64_t refused;   /* routes past a limit */
};

struct bgp_connection;

struct bgp_peer {
	struct index_node node;
	struct address address;
	struct origin origin;
	struct bgp_peer_config config;
	uint64_t number; /* never reused */
	unsigned slot;   /* below BGP_PEERS_MAX */
	struct bfd *bfd; /* the session that was made for it, if any */

	enum bgp_state state;
	char reason[2 * TEXT_SIZE];    /* why it is not established, or last was not */
	struct bgp_open open;          /* its own, from OpenConfirm on and until the next */
	struct stream_ends ends;       /* zero with no connection */
	unsigned families;             /* negotiated, like the next two; 0 before OpenConfirm */
	uint32_t hold_time, keepalive; /* seconds */
	uint8_t last_error[2];         /* code and subcode of the last notification, either way */
	uint32_t ups;                  /* how often it was established */
	uint64_t changed_ms;           /* when it last began or ceased to be; or 0 */
	uint64_t update_ms;            /* when its last update came; or 0 */
	uint64_t stale_until_ms;       /* while its paths are kept for a restart */
	struct bgp_counts counts;
	struct bgp_counts marks; /* the counts when the operator last cleared them */
	struct bgp_exchange exchanges[BGP_FAMILY_COUNT];
	size_t attribute_bytes;

	/* The session's own. */
	struct bgp_connection *connections[2]; /* two only while they collide */
	struct bgp_peer_config running;        /* the settings that those were made with */
	uint32_t running_as, running_identifier;
	uint64_t retry_ms;
	unsigned failures;       /* since it was last established for a while */
	uint32_t refused_at;     /* how many routes it had when one was last refused */
	uint32_t refused_in_all; /* and how many all had, if the limit was not its own */
	bool bfd_failed;
	struct link departed; /* it is removed, but its session or paths are still to go */
};

extern struct index bgp_peers; /* by address */
extern struct list bgp_departed_peers;

struct bgp_peer_config bgp_peer_defaults(void);

struct bgp_peer *bgp_peer_find(const struct address *address);
struct bgp_peer *bgp_peer_create(const struct address *address,
				 const struct bgp_peer_config *config, struct origin origin);

/* A new key, local address, hold time or capability resets the session. Nothing else does. */
MUST_CHECK bool bgp_peer_configure(struct bgp_peer *peer, const struct bgp_peer_config *config);
void bgp_peer_destroy(struct bgp_peer *peer);

/* Of all families. */
uint32_t bgp_peer_received(const struct bgp_peer *peer);

/* "idle", "open-sent" and so on. */
const char *bgp_state_text(enum bgp_state state);

/* Raises EVENT_BGP_NOTICE. */
void bgp_peer_notice(const struct bgp_peer *peer, const char *format, ...) PRINTF(2);
