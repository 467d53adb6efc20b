/* Maintenance entity groups (RFC 6371, RFC 7697). A MEG watches one transport path through its MEs.
 * A `struct me` is one of an ME's points on this router, as a row of mplsOamIdMeTable is: an end
 * point (MEP) or an intermediate one (MIP). It names its path, which need not exist yet.
 *
 * The active MEPs of a bidirectional MEG run BFD on the path's associated channel. All other points
 * follow the status that the path has on this router.
 *
 *   meg.c        MEGs, and their status from that of their MEs
 *   me.c         making and checking MEs
 *   me_status.c  an ME's faults
 *   mep.c        the channel, the session and the identifiers of an end point */
#pragma once

#include "lsr/tunnel.h"
#include "oam/bfd.h"
#include "oam/leg.h"

enum { MEG_NAME_SIZE = 49, MEG_POINTS_MAX = 1024, MEP_INDEX_MAX = 65535 };

/* The values of these five are the MIB's. */
enum meg_service { MEG_TUNNEL = 1, MEG_LSP, MEG_PSEUDOWIRE, MEG_SECTION };
enum meg_flow { FLOW_UNIDIRECTIONAL = 1, FLOW_CO_ROUTED, FLOW_ASSOCIATED, FLOW_MULTIPOINT };
enum me_type { ME_MEP = 1, ME_MIP };
enum mep_direction { MEP_UP = 1, MEP_DOWN, MEP_NO_DIRECTION };
enum meg_fault {
	FAULT_MEG = 1 << 0,
	FAULT_ME = 1 << 1,
	FAULT_BFD = 1 << 2,
	FAULT_PATH = 1 << 3,
};

struct meg_config {
	bool suspended;
	char name[MEG_NAME_SIZE];
	bool ip_based; /* else it has the three codes of RFC 6923 */
	char cc[3], icc[7], umc[8];
	enum meg_service service;
	enum meg_flow flow;
	bool per_node; /* else per interface */
	bool vccv;     /* on a pseudowire: RFC 5885's BFD in place of RFC 6428's */
	struct bfd_timers timers;
};

struct me_key {
	uint32_t meg, me, point;
};

struct meg {
	struct index_node by_index, by_name;
	uint32_t index;
	struct origin origin;
	struct meg_config config;
	struct index mes; /* by key */

	struct status status;
	unsigned faults; /* enum meg_fault; none exactly while it is up */
	struct {
		struct me_key key;
		char name[MEG_NAME_SIZE];
	} cause; /* the ME behind its last change, which may be gone; zero before it had any */
	struct task refresh;
};

/* What an ME is on. Fields that its kind does not use are zero. */
struct me_path {
	enum { ON_TUNNEL = 1, ON_PSEUDOWIRE, ON_LINK } kind;
	struct tunnel_key tunnel;
	uint32_t number; /* a pwIndex or an ifIndex */
};

struct me_config {
	bool suspended;
	char name[MEG_NAME_SIZE];
	struct me_path path;
	enum me_type type;
	enum mep_direction direction;
	uint32_t ifindex;              /* 0: the router as a whole */
	uint32_t source_mep, sink_mep; /* in an ICC-based MEG */

	/* The far MEP's identifier, where the path does not tell it or tells it wrong. */
	struct mep_name {
		uint32_t global_id, node_id; /* both count if `node_id` is not 0 */
		uint32_t number;             /* Tunnel_Num, AC_ID or IF_Num; counts if not 0 */
	} peer;
};

struct me {
	struct index_node in_meg;
	struct me_key key;
	struct meg *meg;
	struct origin origin;
	struct me_config config;

	struct tunnel *tunnel; /* held; NULL unless it is on one */
	struct mep *mep;       /* NULL unless it runs BFD */
	enum reason reason;    /* its first fault, or REASON_NONE */
	unsigned faults;       /* enum meg_fault */
	bool signal_failed;    /* what arrives here is lost or misconnected, or the path is down */
	struct list watchers;  /* told when any of these may have changed; stopped when it goes */
	struct protection_leg leg;

	struct link on_mep;
	struct watch on_path, on_opposite, on_iface, on_session;
	struct task refresh;
};

extern struct index megs;        /* by index */
extern struct list mes_watchers; /* told when any ME is made or destroyed */

/* IP-based, per node, on a co-routed LSP, with BFD's default timers. */
struct meg_config meg_defaults(void);

struct meg *meg_find(uint32_t index);
struct meg *meg_find_named(const char *name);
struct meg *meg_create(uint32_t index, const struct meg_config *config, struct origin origin);

/* MEs that no longer fit are down until they are changed too. */
MUST_CHECK bool meg_configure(struct meg *meg, const struct meg_config *config);

/* Takes its MEs along. */
void meg_destroy(struct meg *meg);

/* Its name, or else its index after "meg". */
struct text meg_name(const struct meg *meg);

MUST_CHECK bool umc_check(const char *umc);

static inline bool meg_is_bidirectional(const struct meg_config *config)
{
	return config->flow == FLOW_CO_ROUTED || config->flow == FLOW_ASSOCIATED;
}

struct me *me_find(const struct me_key *key);

/* Its MEG must exist. */
struct me *me_create(const struct me_key *key, const struct me_config *config,
		     struct origin origin);
MUST_CHECK bool me_configure(struct me *me, const struct me_config *config);
void me_destroy(struct me *me);

/* Fails unless such an ME can be in such a MEG. */
MUST_CHECK bool me_check(const struct me_config *config, const struct meg_config *meg);

/* Both are NULL unless it runs BFD. MEPs on one path share them, as the two MEs of an associated
 * LSP do; the one with the lowest key gives the session its timers and identifiers. */
struct channel *me_channel(const struct me *me);
struct bfd *me_session(const struct me *me);

/* The MEs that have this channel, one by one: `after` is NULL for the first. */
struct me *me_next_on(const struct channel *channel, const struct me *after);

/* An ME's task. */
bool me_refresh(struct task *task);

static inline int me_key_order(const struct me_key *a, const struct me_key *b)
{
	return ORDER(a->meg, b->meg) ?: ORDER(a->me, b->me) ?: ORDER(a->point, b->point);
}

static inline bool me_is_active(const struct me *me)
{
	return !me->config.suspended && !me->meg->config.suspended;
}
