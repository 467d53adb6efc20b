/* show bgp neighbors, clear bgp */
#include "mgmt/cli/bgp/neighbors.h"

#include "base/clock.h"
#include "signaling/bgp/session.h"

struct bgp_peer *bgp_peer_named_in(struct query *query)
{
	struct address address;
	struct bgp_peer *peer =
		address_parse(query->name, &address) ? bgp_peer_find(&address) : NULL;

	query->found |= peer != NULL;
	return peer;
}

static struct bgp_peer *next_peer(struct query *query)
{
	struct bgp_peer *peer =
		query->narrowed ? bgp_peer_named_in(query) : index_first(&bgp_peers);

	while (peer && address_order(&peer->address, &query->address) <= 0)
		peer = query->narrowed ? NULL : index_next(&bgp_peers, peer);
	if (peer)
		query->address = peer->address;
	return peer;
}

static void put_session(struct row *row, const struct bgp_peer *peer)
{
	struct address identifier = {peer->open.identifier ? FAMILY_IPV4 : FAMILY_NONE};
	uint16_t error = get16(peer->last_error);

	put32(identifier.bytes, peer->open.identifier);
	put_text(row, "session", bgp_state_text(peer->state));
	put_bool(row, "up", peer->state == BGP_ESTABLISHED);
	put_text(row, "reason", peer->state == BGP_ESTABLISHED ? NULL : peer->reason);
	put_text(row, "last_error", error ? bgp_error_text(error).s : NULL);
	put_address(row, "router_id", &identifier);
	put_address(row, "local", &peer->ends.local);
	put_number(row, "ups", peer->ups);
	put_number(row, "seconds", peer->changed_ms ? (clock_ms() - peer->changed_ms) / 1000 : 0);
	put_number(row, "hold_time", peer->hold_time);
	put_number(row, "keepalive", peer->keepalive);
	put_bool(row, "signed", *peer->config.key);
	put_bool(row, "restarting", peer->stale_until_ms);
}

static void put_exchanges(struct row *row, const struct bgp_peer *peer)
{
	uint32_t sent = 0;
	bool over_limit = false;

	put_list(row, "families");
	families_for_each(id) {
		if (families_have(peer->families, id))
			append(row, "families", text_value(bgp_family_name(id)));
		sent += peer->exchanges[id].sent;
		over_limit |= peer->exchanges[id].over_limit;
	}
	put_number(row, "routes_received", bgp_peer_received(peer));
	put_number(row, "routes_sent", sent);
	put_number(row, "max_routes", peer->config.max_routes);
	put_bool(row, "over_limit", over_limit);
}

static void put_counts(struct row *row, const struct bgp_counts *counts, struct bgp_counts *marks)
{
	put_count(row, "rx_messages", counts->messages_in, &marks->messages_in);
	put_count(row, "tx_messages", counts->messages_out, &marks->messages_out);
	put_count(row, "rx_updates", counts->updates_in, &marks->updates_in);
	put_count(row, "tx_updates", counts->updates_out, &marks->updates_out);
	put_count(row, "malformed_updates", counts->malformed, &marks->malformed);
	put_count(row, "routes_ignored", counts->ignored, &marks->ignored);
	put_count(row, "routes_refused", counts->refused, &marks->refused);
}

bool show_bgp_neighbors(struct query *query, struct row *row)
{
	struct bgp_peer *peer = next_peer(query);

	if (!peer)
		return false;
	put_address(row, "name", &peer->address);
	put_text(row, "description", peer->config.description);
	put_session(row, peer);
	put_exchanges(row, peer);
	put_counts(row, &peer->counts, &peer->marks);
	return true;
}

bool clear_bgp(struct query *query, struct row *row)
{
	struct bgp_peer *peer = next_peer(query);
	bool refresh = request_option(query->request, "refresh");

	if (!peer)
		return false;
	if (!refresh)
		bgp_session_cease(peer, BGP_RESET);
	else if ((query->failed = !bgp_session_refresh(peer)))
		return false;
	put_address(row, "name", &peer->address);
	put_text(row, "done", refresh ? "refreshed" : "reset");
	return true;
}
