/* Auto-discovery (RFC 6074 section 3.2): BGP finds the VSIs, and LDP signals a pseudowire to each.
 */
#include "signaling/bgp/vpls_imports.h"
#include "signaling/bgp/vpls_members.h"
#include "signaling/bgp/vpls_offers.h"
#include "signaling/bgp/vpls_round.h"

static bool is_ours(const struct vsi *vsi, const struct rd *vpls_id)
{
	return vpls_id->type != RD_NONE && rd_to_wire(vpls_id) == rd_to_wire(&vsi->vpls_id);
}

static void take_path(const struct bgp_path *path, void *context)
{
	struct vsi *vsi = context;
	struct vpls_route route = vpls_route_of(&path->nlri);
	struct member *member =
		route.kind == VPLS_ROUTE_VSI
			? vsi_remote_member(vsi, route.id, &path->attributes->next_hop)
			: NULL;

	if (!member)
		return;

	struct findings *found = &member->found;
	struct rd vpls_id = vpls_id_of(path->attributes);
	bool fits = is_ours(vsi, &vpls_id);

	/* A PE may have several VSIs with our target. The one with our VPLS id counts. */
	if (fits == is_ours(vsi, &found->vpls_id) ? !path_supersedes(path, found->path) : !fits)
		return;
	found->path = path;
	found->vpls_id = vpls_id;
	memcpy(found->rd, path->nlri.rd, sizeof found->rd);
	found->reason = !fits                 ? REASON_OTHER_VPLS_ID
			: route.id == vsi->id ? REASON_SAME_VSI_ID
					      : REASON_NONE;
	found->is_in_use = found->reason == REASON_NONE;
}

static struct attachment_id aii_of(uint32_t vsi_id)
{
	struct address address = {FAMILY_IPV4};

	put32(address.bytes, vsi_id);
	return aii_of_address(&address);
}

/* RFC 6074 section 3.2.3. */
static void shape(const struct vsi *vsi, const struct member *member, struct pw_config *config)
{
	config->signaling = PW_FEC_129;
	config->ends = (struct pw_ends){agi_of_vpls_id(&vsi->vpls_id), aii_of(vsi->id),
					aii_of(member->id)};
}

bool vsi_discover(struct vsi *vsi, struct bridge *bridge)
{
	if (!vsi_local_member(vsi, vsi->id) ||
	    !vsi_offer(vsi, bridge, &(struct vpls_route){VPLS_ROUTE_VSI, vsi->id},
		       vpls_id_community(&vsi->vpls_id), BGP_DEFAULT_PREFERENCE))
		return false;
	vsi_offers_sweep(vsi);
	vsi_visit_paths(vsi, take_path, vsi);
	vsi_members_sweep(vsi);
	vsi_wire_members(vsi, bridge, &(struct wiring){shape});
	return true;
}
