#include "signaling/bgp/refusal.h"

#include "signaling/bgp/message.h"
#include "signaling/bgp/table.h"
#include "signaling/bgp/vpn_import.h"

/* It falls when another peer goes, or a VRF that imported much. */
static uint32_t held_in_all(void)
{
	return bgp_path_count() + vpn_import_count();
}

void bgp_note_refusal(struct bgp_peer *peer, enum bgp_family_id family)
{
	if (!peer->exchanges[family].over_limit)
		bgp_peer_notice(peer, "%s routes are refused: %s", bgp_family_name(family),
				error_last()->text);
	peer->exchanges[family].over_limit = true;
	peer->refused_at = bgp_peer_received(peer);
	peer->refused_in_all = peer->refused_at < peer->config.max_routes ? held_in_all() : 0;
	peer->counts.refused++;
}

/* By a tenth, so that a peer at a limit is not asked again and again. */
static bool has_fallen(uint64_t now, uint64_t before)
{
	return 10 * now < 9 * before;
}

void bgp_ask_for_routes(struct bgp_connection *connection)
{
	struct bgp_peer *peer = connection->peer;
	bool has_room = has_fallen(bgp_peer_received(peer), peer->refused_at) ||
			has_fallen(held_in_all(), peer->refused_in_all);

	families_for_each(family) {
		struct bgp_exchange *exchange = &peer->exchanges[family];
		uint8_t bytes[BGP_MESSAGE_MAX];
		struct writer message = WRITER_INTO(bytes);

		if (!peer->open.route_refresh || !families_have(peer->families, family) ||
		    !(exchange->wants_refresh || (exchange->over_limit && has_room)))
			continue;
		exchange->wants_refresh = exchange->passed_over = exchange->over_limit = false;
		bgp_refresh_write(&message, family);
		bgp_connection_send(connection, &message);
	}
}
