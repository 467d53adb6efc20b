#include "signaling/bgp/advertise.h"

#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/bgp/constraint.h"
#include "signaling/bgp/own.h"
#include "signaling/bgp/speaker.h"
#include "signaling/bgp/update.h"
#include "signaling/bgp/vpn.h"

/* How long our End-of-RIB waits for the peer to name its targets (RFC 4684 section 6). A peer that
 * restarts may be waiting for ours. */
enum { TARGETS_WAIT_MS = 5000 };

enum { NLRI_SIZE_MAX = 64 };

/* The routes of one UPDATE. */
struct batch {
	struct bgp_connection *connection;
	enum bgp_family_id family;
	const struct bgp_attributes *attributes; /* NULL: they are withdrawn */
	struct writer routes;
};

void bgp_advertise_begin(struct bgp_peer *peer)
{
	families_for_each(family) {
		peer->exchanges[family].owes_end = true;
		bgp_advertise_again(peer, family);
	}
}

void bgp_advertise_end(struct bgp_peer *peer)
{
	txn_begin();
	families_for_each(family)
		if (peer->exchanges[family].sent)
			index_for_each(own, &bgp_own_by_serial[family], struct bgp_own)
				bgp_own_set_held(family, own, peer, false);
	txn_end(true);
}

void bgp_advertise_again(struct bgp_peer *peer, enum bgp_family_id family)
{
	peer->exchanges[family].visited = peer->exchanges[family].known = 0;
	bgp_wake();
}

void bgp_advertise_reconsider(struct bgp_peer *peer)
{
	families_for_each(family)
		if (family != BGP_CONSTRAINT)
			peer->exchanges[family].visited = 0;
	bgp_wake();
}

static void send_batch(struct batch *batch)
{
	uint8_t bytes[BGP_MESSAGE_MAX];
	struct writer message = WRITER_INTO(bytes);

	bgp_update_write(&message, batch->family, &batch->routes, batch->attributes, &router_id);
	bgp_connection_send(batch->connection, &message);
	batch->connection->peer->counts.updates_out++;
	batch->routes.size = 0;
}

static void add(struct batch *batch, const struct bgp_nlri *nlri,
		const struct bgp_attributes *attributes)
{
	const struct bgp_family *family = bgp_families[batch->family];

	if (batch->routes.size &&
	    (attributes != batch->attributes || family->one_per_update ||
	     batch->routes.size + NLRI_SIZE_MAX > bgp_update_room(attributes)))
		send_batch(batch);
	batch->attributes = attributes;
	family->write(&batch->routes, nlri, !attributes);
}

static void visit(struct batch *batch, struct bgp_own *own)
{
	struct bgp_peer *peer = batch->connection->peer;
	struct bgp_exchange *exchange = &peer->exchanges[batch->family];
	bool is_held = bgp_own_is_held(own, peer);
	bool is_wanted = own->attributes && (batch->family == BGP_CONSTRAINT ||
					     constraint_allows(peer, own->attributes));

	if (is_wanted != is_held || (is_held && own->serial > exchange->known))
		add(batch, &own->nlri, is_wanted ? own->attributes : NULL);
	exchange->visited = own->serial;
	if (exchange->known < own->serial)
		exchange->known = own->serial;
	bgp_own_set_held(batch->family, own, peer, is_wanted);
}

/* Returns whether it came to the last route. */
static bool walk(struct batch *batch, uint64_t end_ns)
{
	const struct bgp_connection *connection = batch->connection;
	struct bgp_own *own =
		bgp_own_after(batch->family, connection->peer->exchanges[batch->family].visited);

	if (!own)
		return true;
	txn_begin();
	while (own && !stream_is_full(connection->stream) && clock_ns() < end_ns) {
		struct bgp_own *next = index_next(&bgp_own_by_serial[batch->family], own);

		visit(batch, own);
		own = next;
	}
	if (batch->routes.size)
		send_batch(batch);
	txn_end(true);
	return !own;
}

static uint64_t end_is_due_ms(const struct bgp_peer *peer, enum bgp_family_id family)
{
	bool awaits_targets = family != BGP_CONSTRAINT &&
			      families_have(peer->families, BGP_CONSTRAINT) &&
			      !peer->exchanges[BGP_CONSTRAINT].has_all;

	return awaits_targets ? peer->changed_ms + TARGETS_WAIT_MS : 0;
}

uint64_t bgp_advertise(struct bgp_connection *connection, uint64_t end_ns)
{
	struct bgp_peer *peer = connection->peer;
	uint64_t due_ms = BGP_NEVER;
	uint8_t bytes[BGP_MESSAGE_MAX];

	families_for_each(family) {
		struct batch batch = {connection, family, .routes = WRITER_INTO(bytes)};

		if (!families_have(peer->families, family))
			continue;
		if (!walk(&batch, end_ns))
			return stream_is_full(connection->stream) ? BGP_NEVER : 0;
		if (!peer->exchanges[family].owes_end || vpns_are_busy())
			continue;
		if (clock_ms() < end_is_due_ms(peer, family)) {
			due_ms = end_is_due_ms(peer, family);
		} else {
			batch.attributes = NULL;
			send_batch(&batch);
			peer->exchanges[family].owes_end = false;
		}
	}
	return due_ms;
}
