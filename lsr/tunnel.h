/* Static tunnels (RFC 3812, RFC 7453). A tunnel names a cross-connect, which carries its forward
 * direction. If that cross-connect has an opposite one, the tunnel is co-routed bidirectional; if
 * the tunnel has an opposite tunnel, the two are associated.
 *
 * Users hold a tunnel by its key, so it need not exist yet. Routes and pseudowires ride on its
 * conduit, which is policed and can be steered. OAM uses its own LSP, which is neither.
 *
 *   tunnel.c         making, finding and holding them
 *   tunnel_status.c  what follows from the cross-connects
 *   tunnel_riders.c  the conduit, the interface and the counters */
#pragma once

#include "lsr/lsp.h"
#include "lsr/node_id.h"
#include "net/conduit.h"

enum { TUNNEL_INDEX_MAX = 65535 };

struct tunnel_key {
	uint32_t index, instance;
	uint32_t ingress, egress; /* IPv4 addresses in host order, or local ids */
};

/* The values are mplsTunnelRole's. */
enum tunnel_role { TUNNEL_HEAD = 1, TUNNEL_TRANSIT, TUNNEL_TAIL };

static inline enum tunnel_role tunnel_role_of(const struct xc_key *xc)
{
	return xc->in.size == 0 ? TUNNEL_HEAD : xc->out.size == 0 ? TUNNEL_TAIL : TUNNEL_TRANSIT;
}

#define SIGNALLED_TUNNEL_REFUSAL "pewter has no RSVP-TE or CR-LDP, so a tunnel must be static"

struct tunnel_config {
	bool suspended;
	bool admin_up;
	char name[TEXT_SIZE], description[TEXT_SIZE];
	enum tunnel_role role;
	uint32_t ifindex;  /* 0: it is not an interface */
	struct xc_key xc;  /* an index of size 0: none yet */
	uint32_t resource; /* 0: best effort */
	uint32_t priority; /* among the instances of one tunnel: the highest is the best */
	uint32_t hop_list, path_option;
	bool ingress_is_local, egress_is_local; /* these parts of the key are local ids */
	bool has_opposite;
	struct tunnel_key opposite;
};

struct tunnel_history {
	uint64_t first_up_ms; /* 0 if it never was */
	uint64_t earlier_up_ms, up_since_ms;
	uint64_t path_changed_ms;
	uint32_t transitions, path_changes;
	bool up;
	uint64_t path; /* a digest of where its packets last went */
};

struct tunnel {
	struct index_node by_key, by_xc, as_held, by_lower;
	struct tunnel_key key;
	bool exists;    /* else it is only held, and has no configuration */
	bool stands_in; /* for the best instance of its index between its ends */
	struct origin origin;
	struct tunnel_config config;
	uint64_t created_in; /* a transaction's number */

	struct status status;
	enum reason fault;       /* what is wrong with it, leaving its opposite aside */
	struct tunnel *opposite; /* held; NULL unless the other direction is a tunnel of its own */
	struct nexthop *lsp;     /* held: the LSP that starts here. NULL if none does */
	struct list watchers; /* told whenever anything that this header offers may have changed */
	struct list partners; /* of the tunnels whose opposite it is */
	struct watch on_opposite, on_lsp, on_ways;
	struct task refresh;
	struct tunnel_history history;
	struct odometer forward, reverse;

	struct tunnel *protection; /* held while its riders are steered there */
	struct conduit conduit;
	struct nexthop entrance; /* into the conduit. Its users are the tunnel's holders */
	struct iface *iface;
	uint32_t lower_ifindex;     /* beneath `iface`; or 0 */
	uint32_t instance_in_use;   /* of the tunnel that carries its riders */
	struct list riders;         /* told when that changes */
	struct watch on_choices[4]; /* the tunnels that decide where its riders go */
	struct task aim;
};

extern struct index tunnels; /* those that exist, by key */

/* Both find only tunnels that exist. The second gives the first of that name, by a scan. */
struct tunnel *tunnel_find(const struct tunnel_key *key);
struct tunnel *tunnel_find_named(const char *name);

struct tunnel *tunnel_create(const struct tunnel_key *key, const struct tunnel_config *config,
			     struct origin origin);
MUST_CHECK bool tunnel_configure(struct tunnel *tunnel, const struct tunnel_config *config);
void tunnel_destroy(struct tunnel *tunnel);

/* Holds a tunnel, whether or not it exists; NULL on failure. Stop watching before the put. */
struct tunnel *tunnel_get(const struct tunnel_key *key);
void tunnel_hold(struct tunnel *tunnel);
void tunnel_put(struct tunnel *tunnel);

/* Keeps a hold on `tunnel` in `place` and gives up the one that was there. Either may be NULL. */
void tunnel_keep(struct tunnel **place, struct tunnel *tunnel);

/* What a route or a pseudowire rides on. */
struct tunnel_choice {
	enum { NO_TUNNEL, THIS_TUNNEL, BEST_INSTANCE } how;
	struct tunnel_key key; /* for BEST_INSTANCE, whose `instance` plays no part */
};

/* The next hop that pushes `labels`, which may be none, into the tunnel. The caller holds it. */
struct nexthop *tunnel_ride(const struct tunnel_choice *choice, const struct labels *labels);

/* The tunnel of such a next hop; NULL for any other. */
struct tunnel *tunnel_ridden_by(const struct nexthop *nexthop);

/* The tunnel itself, or the instance that it stands in for; NULL if that does not exist. */
struct tunnel *tunnel_instance(const struct tunnel *tunnel);

/* The best of its instances, which may be itself. */
const struct tunnel *tunnel_primary(const struct tunnel *tunnel);

/* NULL unless it is a tunnel's row. */
static inline struct tunnel *tunnel_of_iface(const struct iface *iface)
{
	return iface->conduit ? OWNER_OF(iface->conduit, struct tunnel, conduit) : NULL;
}

/* Whether some tunnel's row has this one as its lower layer. */
bool tunnels_lie_on(const struct iface *iface);

/* Moves all riders of `working` onto the LSP of `protection`, or with NULL back again. They are up
 * if the tunnel that carries them is. Of associated tunnels, either direction may be named. */
void tunnel_steer(struct tunnel *working, struct tunnel *protection);

/* The cross-connect of each direction; NULL if it has none, or that does not exist. */
struct xc *tunnel_forward_xc(const struct tunnel *tunnel);
struct xc *tunnel_reverse_xc(const struct tunnel *tunnel);

/* The in-segment that ends either direction here; NULL if none does, as in transit. */
struct in_segment *tunnel_in_segment(const struct tunnel *tunnel);

/* Whether it is configured so, even if the other direction is missing. */
bool tunnel_is_bidirectional(const struct tunnel *tunnel);

/* The tunnel that names this cross-connect, or else the one whose reverse direction it is. */
struct tunnel *tunnel_of_xc(const struct xc_key *xc);

/* One end of an LSP, as RFC 6370 section 5 names it. */
struct tunnel_end {
	struct node_id node;
	uint32_t tunnel_number, lsp_number;
};

/* The egress has the opposite tunnel's numbers, or else the same as the ingress. An end that is no
 * local id is a Node_ID under this router's Global_ID. False if a local id has no node. */
bool tunnel_ends(const struct tunnel *tunnel, struct tunnel_end *ingress,
		 struct tunnel_end *egress);

bool tunnel_uses_node(const struct tunnel *tunnel, uint32_t local_id);

/* Its name in quotes, or else its key. */
struct text tunnel_text(const struct tunnel *tunnel);

uint64_t tunnel_up_ms(const struct tunnel *tunnel);

/* A node, a resource or a hop has changed. */
void tunnels_review(void);

/* Which is the best of this tunnel's instances may have changed. */
void tunnel_notify_stand_ins(const struct tunnel_key *key);

/* For cross-connects: one has changed; and why a tunnel keeps it down, or REASON_NONE. */
void tunnels_notify(const struct xc_key *xc);
enum reason tunnels_objection(const struct xc_key *xc);

/* A tunnel's tasks, and its interface. */
bool tunnel_refresh(struct task *task);
bool tunnel_aim(struct task *task);
MUST_CHECK bool tunnel_set_iface(struct tunnel *tunnel, uint32_t ifindex);

static inline int tunnel_key_order(const struct tunnel_key *a, const struct tunnel_key *b)
{
	int by_number = ORDER(a->index, b->index) ?: ORDER(a->instance, b->instance);

	return by_number ?: ORDER(a->ingress, b->ingress) ?: ORDER(a->egress, b->egress);
}

/* The instances of one tunnel, one by one: `after` is NULL for the first. */
struct tunnel *tunnel_next_instance(const struct tunnel_key *key, const struct tunnel *after);
