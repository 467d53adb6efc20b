#include "signaling/ldp/client.h"

bool ldp_target_hold(const struct address *address)
{
	if (address->family != FAMILY_IPV4)
		return fail(ERROR_INVALID, "peer", "LDP needs an IPv4 address, not %s",
			    address_text(address).s);
	return ldp_source_hold(0, address);
}

void ldp_target_put(const struct address *address)
{
	ldp_source_put(0, address);
}

struct ldp_peer *ldp_peer_at(const struct address *address)
{
	struct ldp_peer *peer = ldp_peer_find(address) ?: ldp_peer_of_transport(address);
	const struct ldp_source *source = peer ? NULL : ldp_source_find(0, address);

	if (source && source->adjacencies.first)
		return OWNER_OF(source->adjacencies.first, struct ldp_adjacency, on_source)->peer;
	return peer;
}

enum reason ldp_reason_at(const struct address *address)
{
	const struct ldp_peer *peer = ldp_peer_at(address);
	const struct ldp_source *source = ldp_source_find(0, address);

	return peer     ? peer->status.reason
	       : source ? ldp_source_reason(source)
			: REASON_LDP_NO_HELLO;
}

void ldp_targets_report(void)
{
	index_for_each(source, &ldp_sources, struct ldp_source) {
		if (source->ifindex)
			return;

		const struct ldp_peer *peer = ldp_peer_at(&source->target);
		enum reason reason = ldp_reason_at(&source->target);

		if (peer == source->reported_peer && reason == source->reported_reason)
			continue;
		TXN_SET(source->reported_peer, peer);
		TXN_SET(source->reported_reason, reason);
		ldp_client.changed(&source->target);
	}
}
