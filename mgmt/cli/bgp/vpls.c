/* show bgp vpls, show bgp blocks */
#include "mgmt/cli/show.h"
#include "net/iface_address.h"
#include "signaling/bgp/vpls_blocks.h"
#include "signaling/bgp/vpls_members.h"

/* The first wanted VPLS from this index on that uses BGP. */
static const struct vsi *wanted_from(struct query *query, uint64_t index,
				     const struct bridge **bridge)
{
	for (; (*bridge = bridge_from(query, &vpls_instances, index));
	     index = (*bridge)->index + 1ULL) {
		const struct vsi *vsi = vsi_find((*bridge)->index);

		if (vsi)
			return vsi;
	}
	return NULL;
}

static void put_names(struct row *row, const struct vsi *vsi, const struct member *member)
{
	bool is_site = vsi->signaling == SIGNALING_BGP, is_local = member_is_local(member);
	struct address vsi_id = {is_site || !member->id ? FAMILY_NONE : FAMILY_IPV4};

	put32(vsi_id.bytes, member->id);
	put_text(row, "signaling", is_site ? "bgp" : "ldp");
	put_nonzero(row, "ve_id", is_site ? member->id : 0);
	put_address(row, "vsi_id", &vsi_id);
	put_bool(row, "local", is_local);
	put_address(row, "pe", is_local ? &router_id : &member->pe);
	put_text(row, "rd", is_local ? rd_text(&vsi->rd).s : bgp_rd_text(member->found.rd).s);
	put_text(row, "vpls_id", rd_text(is_local ? &vsi->vpls_id : &member->found.vpls_id).s);
}

static void put_site(struct row *row, const struct vsi *vsi, const struct findings *found)
{
	bool is_site = vsi->signaling == SIGNALING_BGP && !vsi->fault;

	put(row, "preference", is_site ? json_integer(found->standing.preference) : json_null());
	put(row, "forwarder", is_site ? json_boolean(found->is_forwarder) : json_null());
	put_nonzero(row, "mtu", found->info.mtu);
}

static void put_outcome(struct row *row, const struct vsi *vsi, const struct member *member)
{
	const struct pw *pw = member_pw(vsi, member);
	enum reason reason = pw ? pw->status.reason : member->found.reason;
	bool is_up = !vsi->fault && reason == REASON_NONE;
	struct text why =
		pw ? pw_reason_text(pw) : text_of("%s", vsi->fault ?: reason_text(reason));

	put_iface(row, "pseudowire", pw ? pw->iface : NULL);
	put_nonzero(row, "local_label", pw ? pw->terms.local_label : 0);
	put_nonzero(row, "remote_label", pw ? pw->terms.remote_label : 0);
	put_bool(row, "up", is_up);
	put_text(row, "reason", is_up ? NULL : why.s);
}

static const struct member *member_after(const struct vsi *vsi, const struct query *query)
{
	struct member last = {.id = query->inner_number, .pe = query->address};

	if (!query->inside || vsi->index != query->number)
		return index_first(&vsi->members);

	const struct member *member = index_from(&vsi->members, &last);

	return member && vsi->members.order(member, &last) == 0 ? index_next(&vsi->members, member)
								: member;
}

bool show_bgp_vpls(struct query *query, struct row *row)
{
	const struct bridge *bridge;

	for (const struct vsi *vsi = wanted_from(query, query->number, &bridge); vsi;
	     vsi = wanted_from(query, vsi->index + 1ULL, &bridge)) {
		const struct member *member = member_after(vsi, query);

		if (!member)
			continue;
		query->inside = true;
		query->number = vsi->index;
		query->inner_number = member->id;
		query->address = member->pe;
		put_text(row, "vpls", bridge_name(bridge));
		put_names(row, vsi, member);
		put_site(row, vsi, &member->found);
		put_outcome(row, vsi, member);
		return true;
	}
	return false;
}

bool show_bgp_blocks(struct query *query, struct row *row)
{
	const struct bridge *bridge;

	for (const struct vsi *vsi = wanted_from(query, query->number, &bridge); vsi;
	     vsi = wanted_from(query, vsi->index + 1ULL, &bridge)) {
		struct vsi_block last = {.offset = vsi->index == query->number ? query->inner_number
									       : 0,
					 .size = UINT16_MAX};
		const struct vsi_block *block = index_from(&vsi->blocks, &last);

		if (block && block->offset == last.offset)
			block = index_next(&vsi->blocks, block);
		if (!block)
			continue;
		query->number = vsi->index;
		query->inner_number = block->offset;
		put_text(row, "vpls", bridge_name(bridge));
		put_number(row, "ve_id", vsi->id);
		put_number(row, "offset", block->offset);
		put_number(row, "size", block->size);
		put_number(row, "base", block->labels->base);
		return true;
	}
	return false;
}
