/* BFD sessions (RFC 5880): over IP to a neighbour (RFC 5881) or a distant router (RFC 5883), or on
 * an associated channel (RFC 5885 and 6428). This is the model's side. Workers run the protocol and
 * report what changes, and bfd_collect() turns their reports into status, watchers and events.
 *
 * A failed session to a neighbour takes it out of use as a next hop. A misconnected one blocks its
 * channel. */
#pragma once

#include "net/neighbor.h"
#include "oam/channel.h"
#include "oam/mep_id.h"

enum {
	BFD_SESSIONS_MAX = 16383,
	BFD_INTERVAL_MIN_US = 3300,
	BFD_INTERVAL_MAX_US = 60000000,
	BFD_UDP_PORT = 3784,
	BFD_MULTIHOP_UDP_PORT = 4784,
};

/* Indexes from here on are those of sessions that other objects make. */
#define BFD_OWN_INDEXES (1U << 31)

/* As on the wire. */
enum bfd_state { BFD_ADMIN_DOWN, BFD_DOWN, BFD_INIT, BFD_UP };

enum bfd_diagnostic {
	BFD_NO_DIAGNOSTIC = 0,
	BFD_TIME_EXPIRED = 1,
	BFD_NEIGHBOR_DOWN = 3,
	BFD_PATH_DOWN = 5,
	BFD_ADMINISTRATIVELY_DOWN = 7,
	BFD_MISCONNECTIVITY = 9,
};

/* RFC 6428 section 3.7.2. The first three are this end's own: its signal has failed. */
enum bfd_defect {
	BFD_LOSS = 1 << 0,          /* nothing heard for the detection time */
	BFD_MISCONNECTION = 1 << 1, /* something heard from the wrong source */
	BFD_LINK_DOWN = 1 << 2,     /* the path is known to be down here */
	BFD_REMOTE_DEFECT = 1 << 3, /* the peer says that it has one of those */
	BFD_SIGNAL_FAIL = BFD_LOSS | BFD_MISCONNECTION | BFD_LINK_DOWN,
};

/* The values are bfdSessAdminStatus's. */
enum bfd_admin {
	BFD_ENABLED = 1,
	BFD_DISABLED,        /* says AdminDown for a detection time, then nothing */
	BFD_HELD_ADMIN_DOWN, /* keeps saying AdminDown */
	BFD_HELD_DOWN,       /* keeps saying Down, so both ends take it for a failure */
};

struct bfd_timers {
	uint32_t tx_us, rx_us; /* the least that it wants between packets, each way */
	uint32_t multiplier;
};

struct bfd_config {
	bool suspended;
	enum bfd_admin admin;
	struct bfd_timers timers;
	uint32_t discriminator; /* 0: chosen here */
	bool independent;       /* sets the C bit */

	/* Only over IP. */
	bool multihop; /* by the routes of the global table, with `local` and no interface */
	uint32_t ifindex;
	struct address peer;
	struct address local; /* none: the interface's, on the peer's subnet */
	uint16_t source_port; /* 0: chosen here */
};

/* What a maintenance end point tells its session. */
struct bfd_mep {
	struct mep_id own;  /* sent once a second; none: only continuity is checked */
	struct mep_id peer; /* any other source is a misconnection; none: any will do */
	bool vccv;          /* RFC 5885's channel type in place of RFC 6428's, and no identifiers */
	bool path_down;     /* holds the session down, as it is while the channel is */
};

/* What a worker last reported. */
struct bfd_condition {
	uint8_t state, remote_state;           /* enum bfd_state */
	uint8_t diagnostic, remote_diagnostic; /* enum bfd_diagnostic */
	uint8_t defects;                       /* enum bfd_defect */
	bool failed; /* not up, though it has had its time and neither end is shut down */
	uint8_t ups, generation; /* both wrap */
};

struct bfd {
	struct index_node by_index, by_discriminator, by_peer, by_addresses;
	uint32_t index;
	struct origin origin;
	struct bfd_config config;
	struct channel *channel; /* NULL over IP */
	struct bfd_mep mep;
	const char *name; /* its owner's, on a channel */

	struct status status; /* up while its state is */
	struct bfd_condition condition;
	struct list watchers; /* told when either changes */

	/* As configured, or as chosen here. */
	uint32_t discriminator;
	uint16_t source_port;

	enum reason carrier_fault; /* of its channel or interface */
	uint32_t slot;
	uint64_t created_ms;
	struct neighbor_ban ban;
	struct path *path; /* to a distant peer */
	struct bfd_view *view;
	struct watch on_carrier;
	struct task refresh;

	struct { /* the figures when the operator last cleared them; the CLI's own */
		uint64_t ups, received, sent, dropped;
	} marks;
};

extern struct index bfds; /* by index */
extern struct index bfds_by_discriminator;
extern struct index bfds_by_peer;      /* those over IP: by ifIndex and peer */
extern struct index bfds_by_addresses; /* the same: by ifIndex, configured local address and peer */

/* Unless it is BFD_ENABLED, it stands in for every session's own. */
extern enum bfd_admin bfd_global_admin;
void bfd_set_global_admin(enum bfd_admin admin);

/* Enabled, at one second times three. */
struct bfd_config bfd_defaults(void);

struct bfd *bfd_find(uint32_t index);
struct bfd *bfd_find_by_peer(uint32_t ifindex, const struct address *peer);

/* Its owner's name, or its peer's address. */
struct text bfd_name(const struct bfd *bfd);

/* What it is to do, all switches considered. */
enum bfd_admin bfd_admin_of(const struct bfd *bfd);

/* Over IP. */
struct bfd *bfd_create(uint32_t index, const struct bfd_config *config, struct origin origin);

/* The same for a protocol, with an index of its own. */
struct bfd *bfd_open_over_ip(const struct bfd_config *config, enum owner owner);

/* On a channel, with the defaults. The same `identity` gives the same index and discriminator after
 * a restart. `name` is for the log and the CLI, and must last as long as the session. */
struct bfd *bfd_open(struct channel *channel, uint64_t identity, const char *name);
void bfd_set_mep(struct bfd *bfd, const struct bfd_mep *mep);

/* New timers take effect through a poll sequence. */
MUST_CHECK bool bfd_configure(struct bfd *bfd, const struct bfd_config *config);
MUST_CHECK bool bfd_timers_check(const struct bfd_timers *timers);

/* Tells the peer that the session is shut down. Its watchers must have stopped. */
void bfd_destroy(struct bfd *bfd);

/* Takes in what workers have reported. Call it outside any transaction. */
void bfd_collect(void);

/* A session's task. */
bool bfd_refresh(struct task *task);
