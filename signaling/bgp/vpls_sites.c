/* A VPLS that BGP signals (RFC 4761): who forwards for each site, and with which labels.
 *
 * Our pseudowires end at our lowest VE ID. Any other is announced with no labels, and only stands
 * for election: the VPLS has one set of attachments, which forward while it wins them all. */
#include "fdb/discovery.h"
#include "net/iface_address.h"
#include "signaling/bgp/vpls_blocks.h"
#include "signaling/bgp/vpls_imports.h"
#include "signaling/bgp/vpls_members.h"
#include "signaling/bgp/vpls_offers.h"
#include "signaling/bgp/vpls_round.h"

struct survey {
	struct vsi *vsi;
	const struct bridge *bridge;
	bool has_rival;
	bool is_blind; /* a limit has hidden a rival, which may be forwarding */
};

static void take_block(struct findings *found, const struct bgp_path *path, uint32_t own_id)
{
	struct vpls_route route = vpls_route_of(&path->nlri);
	uint32_t label = vpls_route_label(&route, own_id);

	found->has_blocks |= route.size > 0;
	if (label && path_supersedes(path, found->block_path)) {
		found->block_path = path;
		found->remote_label = label;
	}
}

static void take_attributes(struct findings *found, const struct bgp_path *path)
{
	const struct bgp_attributes *attributes = path->attributes;

	found->path = path;
	found->info = layer2_info_of(attributes);
	found->standing = (struct standing){found->info.flags & LAYER2_DOWN,
					    found->info.preference ?: attributes->local_pref,
					    attributes->originator};
	memcpy(found->rd, path->nlri.rd, sizeof found->rd);
}

static void take_path(const struct bgp_path *path, void *context)
{
	struct survey *survey = context;
	struct vpls_route route = vpls_route_of(&path->nlri);

	if (route.kind != VPLS_ROUTE_BLOCK || route.id == 0)
		return;

	const struct edge *edge = edge_find(survey->bridge, route.id);
	bool is_rival = edge && !edge->config.suspended;
	struct member *member =
		vsi_remote_member(survey->vsi, route.id, &path->attributes->next_hop);

	survey->has_rival |= is_rival;
	survey->is_blind |= is_rival && !member;
	if (!member)
		return;
	take_block(&member->found, path, survey->vsi->id);
	if (path_supersedes(path, member->found.path))
		take_attributes(&member->found, path);
}

/* A reflector compares LOCAL_PREF alone, so that is the preference too, and least when down. */
static void describe_own(struct findings *found, const struct bridge *bridge, uint16_t preference,
			 bool is_down)
{
	found->info = (struct layer2_info){
		.encapsulation = ENCAPSULATION_VPLS,
		.flags = (bridge->config.control_word ? LAYER2_CONTROL_WORD : 0) |
			 (is_down ? LAYER2_DOWN : 0),
		.mtu = bridge->config.mtu - SIGNALLED_MTU_OVERHEAD,
		.preference = is_down ? 0 : preference,
	};
	found->standing = (struct standing){
		is_down, is_down ? 0 : preference ?: BGP_DEFAULT_PREFERENCE, get32(router_id.bytes)};
}

/* One that has no attachments at all is not at fault, but must not take a site from a PE that has.
 */
static bool add_own_sites(const struct survey *survey)
{
	enum access access = bridge_access(survey->bridge);
	bool is_down = access == ACCESS_DOWN || (access == ACCESS_NONE && survey->has_rival);

	index_for_each(edge, &survey->bridge->edges, struct edge) {
		if (edge->config.suspended)
			continue;

		struct member *member = vsi_local_member(survey->vsi, edge->id);

		if (!member)
			return false;
		describe_own(&member->found, survey->bridge, edge->config.preference, is_down);
	}
	return true;
}

/* Every PE must come to the same result, so nothing counts that only this one knows. */
static bool beats(const struct standing *a, const struct standing *b)
{
	return (ORDER(a->is_down, b->is_down)
			?: ORDER(b->preference, a->preference) ?: ORDER(a->router_id, b->router_id)) < 0;
}

/* RFC 4761 section 3.5. */
static void elect(struct vsi *vsi)
{
	struct member *winner = NULL;

	index_for_each(member, &vsi->members, struct member) {
		bool is_same_site = winner && winner->id == member->id;

		if (is_same_site && !beats(&member->found.standing, &winner->found.standing))
			continue;
		if (is_same_site)
			winner->found.is_forwarder = false;
		winner = member;
		winner->found.is_forwarder = true;
	}
}

/* Returns whether this router is to stand by. */
static bool yield(const struct survey *survey)
{
	struct member *main_site = vsi_local_member(survey->vsi, survey->vsi->id);
	bool has_lost_other = survey->is_blind;

	index_for_each(member, &survey->vsi->members, struct member)
		has_lost_other |= member_is_local(member) && member != main_site &&
				  !member->found.is_forwarder;
	/* Only so do the other PEs learn that they must forget the MACs behind our pseudowires. */
	if (has_lost_other)
		describe_own(&main_site->found, survey->bridge, 0, true);
	return has_lost_other || !main_site->found.is_forwarder;
}

static enum reason pseudowire_fault(const struct findings *found, const struct bridge *bridge)
{
	if (bridge->standby)
		return REASON_NOT_FORWARDER;
	if (found->info.encapsulation != ENCAPSULATION_VPLS)
		return REASON_NOT_VPLS;
	if (found->info.flags & LAYER2_SEQUENCED) /* RFC 8614 section 3.2 */
		return REASON_SEQUENCED;
	if (!found->local_label)
		return REASON_NO_BLOCK;
	if (!found->remote_label)
		return REASON_NOT_IN_BLOCK;
	return found->standing.is_down ? REASON_SITE_DOWN : REASON_NONE;
}

static void judge_own(struct vsi *vsi, const struct bridge *bridge, struct member *member)
{
	struct findings *found = &member->found;

	/* A first block, for the PEs to find us by. */
	if (member->id == vsi->id && !vsi_label_for(vsi, bridge, member->id))
		found->reason = REASON_NO_BLOCK;
	else if (bridge_access(bridge) == ACCESS_DOWN)
		found->reason = REASON_SITE_DOWN;
	else if (bridge->standby)
		found->reason = REASON_NOT_FORWARDER;
	found->is_forwarder = !bridge->standby;
}

/* A router that stands by has its blocks and pseudowires ready, to take over with one update. */
static void judge_remote(struct vsi *vsi, const struct bridge *bridge, struct member *member)
{
	struct findings *found = &member->found;
	const struct edge *edge = edge_find(bridge, member->id);
	bool is_rival = edge && !edge->config.suspended;

	found->is_in_use = found->is_forwarder && found->has_blocks && !is_rival;
	if (found->is_in_use) {
		found->local_label = vsi_label_for(vsi, bridge, member->id);
		found->reason = pseudowire_fault(found, bridge);
	} else if (found->standing.is_down) {
		found->reason = REASON_SITE_DOWN;
	}
}

static void shape(const struct vsi *vsi UNUSED, const struct member *member UNUSED,
		  struct pw_config *config)
{
	config->signaling = PW_BY_BGP;
}

/* RFC 8614 section 3.1: the control word is used if both ends offer it. */
static bool signal_pw(const struct vsi *vsi, const struct member *member, struct pw *pw)
{
	const struct findings *found = &member->found;
	struct pw_signal signal = {
		.fault = found->reason,
		.terms = {found->local_label, found->remote_label,
			  pw->config.control_word && found->info.flags & LAYER2_CONTROL_WORD,
			  .vccv = VCCV_LSP_PING},
		.remote = {.known = found->remote_label, .mtu = found->info.mtu},
		.local_rd = rd_to_wire(&vsi->rd),
		.remote_rd = get64(found->rd),
	};

	TXN_SET(pw->port->local_ve_id, vsi->id);
	TXN_SET(pw->port->remote_ve_id, member->id);
	return pw_signal(pw, &signal);
}

static bool offer_site(struct vsi *vsi, const struct bridge *bridge, const struct member *member)
{
	uint64_t info = layer2_info_community(&member->found.info);
	uint32_t preference = member->found.standing.preference;

	if (member->id != vsi->id || vsi->blocks.count == 0)
		return vsi_offer(vsi, bridge, &(struct vpls_route){VPLS_ROUTE_BLOCK, member->id},
				 info, preference);
	index_for_each(block, &vsi->blocks, struct vsi_block) {
		struct vpls_route route = vsi_block_route(vsi, block);

		if (!vsi_offer(vsi, bridge, &route, info, preference))
			return false;
	}
	return true;
}

bool vsi_signal_sites(struct vsi *vsi, struct bridge *bridge)
{
	struct survey survey = {vsi, bridge};

	vsi_visit_paths(vsi, take_path, &survey);
	if (!add_own_sites(&survey))
		return false;
	vsi_members_sweep(vsi);
	elect(vsi);
	bridge_stand_by(bridge, yield(&survey));
	index_for_each(member, &vsi->members, struct member)
		if (member_is_local(member))
			judge_own(vsi, bridge, member);
	index_for_each(member, &vsi->members, struct member)
		if (!member_is_local(member))
			judge_remote(vsi, bridge, member);
	vsi_wire_members(vsi, bridge, &(struct wiring){shape, signal_pw});
	vsi_blocks_sweep(vsi);
	index_for_each(member, &vsi->members, struct member)
		if (member_is_local(member) && !offer_site(vsi, bridge, member))
			return false;
	vsi_offers_sweep(vsi);
	return true;
}
