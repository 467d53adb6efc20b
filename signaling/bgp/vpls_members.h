/* The members of a VPLS: each site or VSI at each PE that announces it, and our own. A remote one
 * that is in use has a pseudowire. */
#pragma once

#include "fdb/pw.h"
#include "signaling/bgp/vpls.h"
#include "signaling/bgp/vpls_nlri.h"

/* Remote ones, of one VPLS and of all. */
enum { VPLS_MEMBERS_MAX = 4000, ALL_MEMBERS_MAX = 32768 };

/* What the election among the PEs of one site goes by. */
struct standing {
	bool is_down;
	uint32_t preference;
	uint32_t router_id;
};

/* What one round has found out. */
struct findings {
	uint64_t round;
	enum reason reason; /* what is amiss, apart from its pseudowire */
	bool is_in_use;     /* it is to have a pseudowire */
	uint32_t stand_in;  /* the index of a configured one that serves instead, or 0 */
	uint8_t rd[8];
	struct rd vpls_id;

	/* For RFC 4761. */
	struct standing standing;
	struct layer2_info info;
	bool is_forwarder, has_blocks;
	uint32_t local_label, remote_label;

	/* Where the above come from. These last only as long as the round. */
	const struct bgp_path *path, *block_path;
};

struct member {
	struct index_node node;
	uint32_t id;           /* a VE ID or a VSI id */
	struct address pe;     /* none: this router */
	uint32_t pw_index;     /* of the pseudowire that was made for it, or 0 */
	struct findings found; /* not journalled */
};

struct index vsi_members_empty(void);

static inline bool member_is_local(const struct member *member)
{
	return member->pe.family == FAMILY_NONE;
}

/* Both mark it as wanted, with no findings if it was not yet. At a limit, NULL. */
struct member *vsi_local_member(struct vsi *vsi, uint32_t id);
struct member *vsi_remote_member(struct vsi *vsi, uint32_t id, const struct address *pe);

/* Removes those that this round has not found, with their pseudowires. */
void vsi_members_sweep(struct vsi *vsi);

/* Of two paths from one PE, whether `path` is the one to believe. `other` may be NULL. */
bool path_supersedes(const struct bgp_path *path, const struct bgp_path *other);

/* The pseudowire that leads to it, whoever made that; or NULL. */
struct pw *member_pw(const struct vsi *vsi, const struct member *member);

/* Makes and removes pseudowires, until just those in use have one. `shape` says how each is to be
 * configured, and `signal`, which may be NULL, is then called for it. */
struct wiring {
	void (*shape)(const struct vsi *vsi, const struct member *member, struct pw_config *config);
	bool (*signal)(const struct vsi *vsi, const struct member *member, struct pw *pw);
};

void vsi_wire_members(struct vsi *vsi, struct bridge *bridge, const struct wiring *wiring);
