#include "signaling/bgp/receive.h"

#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/bgp/interest.h"
#include "signaling/bgp/restart.h"
#include "signaling/bgp/speaker.h"
#include "signaling/bgp/table.h"

struct arrival {
	enum bgp_family_id family;
	struct bgp_nlri nlri;
	const struct bgp_attributes *attributes;
};

/* Returns how many there were. */
static unsigned forget_all(const struct bgp_peer *peer, struct bgp_routes routes)
{
	unsigned count = 0;

	for (struct bgp_nlri nlri; bgp_routes_next(&routes, &nlri); count++)
		bgp_path_forget(routes.family, &nlri, peer);
	return count;
}

static bool learn(void *subject)
{
	const struct arrival *arrival = subject;

	return bgp_path_learn(arrival->family, &arrival->nlri, arrival->attributes);
}

static void learn_all(struct bgp_peer *peer, struct bgp_routes routes,
		      const struct bgp_attributes *like)
{
	struct arrival arrival = {routes.family, .attributes = bgp_attributes_get(like)};

	while (bgp_routes_next(&routes, &arrival.nlri)) {
		if (arrival.attributes && txn_try(learn, &arrival))
			continue;
		bgp_peer_note_refusal(peer, routes.family);
		bgp_path_forget(routes.family, &arrival.nlri, peer);
	}
	bgp_attributes_put(arrival.attributes);
}

/* RFC 4456 section 8, and RFC 4271 sections 6.3 and 9.1.2. */
static bool has_looped(const struct bgp_attributes *attributes)
{
	for (unsigned i = 0; i < attributes->as_count; i++)
		if (attributes->ases[i] == bgp_config.as)
			return true;
	return attributes->originator == get32(router_id.bytes) ||
	       address_order(&attributes->next_hop, &router_id) == 0;
}

static void note_malformed(struct bgp_peer *peer, const struct bgp_update *update)
{
	struct bgp_routes routes = update->reached;
	struct bgp_nlri first;

	peer->counts.malformed++;
	if (bgp_routes_next(&routes, &first))
		bgp_peer_notice(peer,
				"an update with a bad or missing %s withdraws its routes, "
				"the first being %s %s",
				update->malformed, bgp_rd_text(first.rd).s,
				bgp_families[routes.family]->text(&first).s);
}

static void take_reached(struct bgp_peer *peer, struct bgp_update *update)
{
	struct bgp_attributes *attributes = &update->attributes;
	enum bgp_family_id family = update->reached.family;

	attributes->peer = peer;
	attributes->session = peer->ups;
	attributes->originator = attributes->originator ?: peer->open.identifier;
	if (update->malformed) {
		note_malformed(peer, update);
		forget_all(peer, update->reached);
		return;
	}
	/* RFC 4684 section 3.2: our own membership, reflected, says that others share it. */
	if ((family != BGP_CONSTRAINT && has_looped(attributes)) ||
	    bgp_passes_over(family, attributes))
		peer->counts.ignored += forget_all(peer, update->reached);
	else
		learn_all(peer, update->reached, attributes);
}

void bgp_receive(struct bgp_peer *peer, struct bgp_update *update)
{
	peer->counts.updates_in++;
	peer->update_ms = clock_ms();
	if (families_have(peer->families, update->withdrawn.family)) {
		forget_all(peer, update->withdrawn);
		if (update->is_end_of_rib)
			bgp_restart_has_all(peer, update->withdrawn.family);
	}
	if (families_have(peer->families, update->reached.family))
		take_reached(peer, update);
}

void bgp_ask_for_routes(struct bgp_connection *connection)
{
	struct bgp_peer *peer = connection->peer;
	/* A tenth less, so that a peer at its limit is not asked again and again. */
	bool has_room = 10ULL * bgp_peer_received(peer) < 9ULL * peer->refused_at;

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
