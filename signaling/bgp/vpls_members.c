#include "signaling/bgp/vpls_members.h"

#include "fdb/discovery.h"
#include "signaling/bgp/table.h"

static uint32_t all_remote;

static int order(const void *item, const void *key)
{
	const struct member *a = item, *b = key;

	return ORDER(a->id, b->id) ?: address_order(&a->pe, &b->pe);
}

struct index vsi_members_empty(void)
{
	return (struct index)INDEX_OF(struct member, node, order);
}

static bool check_room(struct vsi *vsi)
{
	if (vsi->remote_count >= VPLS_MEMBERS_MAX)
		return fail(ERROR_LIMIT, NULL, "a VPLS takes at most %d remote members from BGP",
			    VPLS_MEMBERS_MAX);
	if (all_remote >= ALL_MEMBERS_MAX)
		return fail(ERROR_LIMIT, NULL,
			    "all instances together take at most %d remote members from BGP",
			    ALL_MEMBERS_MAX);
	return true;
}

static void tally(struct vsi *vsi, const struct member *member, int change)
{
	if (member_is_local(member))
		return;
	TXN_SET(vsi->remote_count, vsi->remote_count + change);
	TXN_SET(all_remote, all_remote + change);
}

static struct member *create(struct vsi *vsi, const struct member *like)
{
	struct member *member =
		member_is_local(like) || check_room(vsi) ? txn_alloc(sizeof *member) : NULL;

	if (!member) {
		vsi_fall_short(vsi);
		return NULL;
	}
	*member = *like;
	index_add(&vsi->members, member);
	tally(vsi, member, 1);
	return member;
}

struct member *vsi_remote_member(struct vsi *vsi, uint32_t id, const struct address *pe)
{
	struct member like = {.id = id, .pe = *pe};
	struct member *member = index_find(&vsi->members, &like) ?: create(vsi, &like);

	if (member && member->found.round != vsi->round)
		member->found = (struct findings){vsi->round, REASON_NONE};
	return member;
}

struct member *vsi_local_member(struct vsi *vsi, uint32_t id)
{
	return vsi_remote_member(vsi, id, &(struct address){0});
}

/* It is sought by its index, since it goes with its VPLS. */
static struct pw *bound_pw(const struct vsi *vsi, uint32_t index)
{
	struct pw *pw = pw_find(index);
	const struct bridge *bridge = pw && pw->port ? pw->port->bridge : NULL;

	return bridge && bridge->kind == BRIDGE_VPLS && bridge->index == vsi->index ? pw : NULL;
}

static struct pw *made_pw(const struct vsi *vsi, const struct member *member)
{
	struct pw *pw = bound_pw(vsi, member->pw_index);

	return pw && pw->origin.owner == OWNER_BGP ? pw : NULL;
}

struct pw *member_pw(const struct vsi *vsi, const struct member *member)
{
	return made_pw(vsi, member) ?: bound_pw(vsi, member->found.stand_in);
}

/* The MACs that were learned from the pseudowire go with it. */
static void unwire(const struct vsi *vsi, struct member *member)
{
	struct pw *pw = made_pw(vsi, member);

	if (pw)
		pw_destroy(pw);
	if (member->pw_index)
		TXN_SET(member->pw_index, 0);
}

void vsi_members_sweep(struct vsi *vsi)
{
	index_for_each(member, &vsi->members, struct member) {
		if (member->found.round == vsi->round)
			continue;
		unwire(vsi, member);
		tally(vsi, member, -1);
		index_remove(&vsi->members, member);
		txn_free(member);
	}
}

bool path_supersedes(const struct bgp_path *path, const struct bgp_path *other)
{
	return !other || (ORDER(bgp_path_is_stale(path), bgp_path_is_stale(other))
				  ?: bgp_merit_order(path->attributes, other->attributes)
				  ?: bgp_tie_order(path->attributes, other->attributes)
				  ?: bgp_key_order(&path->nlri, &other->nlri)) < 0;
}

/* A second pseudowire to the same PE would bring every flooded frame twice. */
static void offer_as_stand_in(struct vsi *vsi, struct bridge_port *port)
{
	struct address peer = address_unmapped(&port->pw->config.peer);
	bool is_discovered = false;

	index_for_each(member, &vsi->members, struct member) {
		if (member->found.is_in_use && address_order(&member->pe, &peer) == 0) {
			member->found.stand_in = port->pw->index;
			is_discovered = true;
		}
	}
	bridge_port_discover(port, is_discovered);
}

struct job {
	struct vsi *vsi;
	struct bridge *bridge;
	struct member *member;
	const struct wiring *wiring;
};

static bool differs(const struct pw_config *a, const struct pw_config *b)
{
	return a->control_word != b->control_word || pw_ends_order(&a->ends, &b->ends) != 0;
}

static bool wire(void *subject)
{
	const struct job *job = subject;
	struct member *member = job->member;
	struct pw *pw = made_pw(job->vsi, member);
	struct pw_config config = pw_defaults();

	config.peer = member->pe;
	config.control_word = job->bridge->config.control_word;
	job->wiring->shape(job->vsi, member, &config);
	if (!pw) {
		if (!(pw = pw_create_learned(job->bridge, &config, member->id, OWNER_BGP)))
			return false;
		TXN_SET(member->pw_index, pw->index);
	} else if (differs(&pw->config, &config) && !pw_configure(pw, &config)) {
		return false;
	}
	return !job->wiring->signal || job->wiring->signal(job->vsi, member, pw);
}

static bool needs_own_pw(const struct member *member)
{
	return member->found.is_in_use && !member->found.stand_in;
}

/* Removals come first: a site's new forwarder takes over the label of the old one. */
void vsi_wire_members(struct vsi *vsi, struct bridge *bridge, const struct wiring *wiring)
{
	index_for_each(port, &bridge->pseudowires, struct bridge_port)
		if (port->origin.owner != OWNER_BGP)
			offer_as_stand_in(vsi, port);
	index_for_each(member, &vsi->members, struct member)
		if (!needs_own_pw(member))
			unwire(vsi, member);
	index_for_each(member, &vsi->members, struct member) {
		if (!needs_own_pw(member) ||
		    txn_try(wire, &(struct job){vsi, bridge, member, wiring}))
			continue;
		vsi_fall_short(vsi);
		unwire(vsi, member);
		member->found.reason = REASON_PSEUDOWIRE_LIMIT;
	}
}
