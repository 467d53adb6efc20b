/* What a hello does: RFC 5036 section 3.5.2.1. */
#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/ldp/addresses.h"
#include "signaling/ldp/session.h"

enum { RENUMBERED_DOUBT_MS = 5000 }; /* a new sequence number alone is slight evidence */

static void announce(void *adjacency, uintptr_t reason)
{
	event_raise(EVENT_LDP_ADJACENCY, adjacency, reason);
}

static struct ldp_adjacency *create(struct ldp_source *source, struct ldp_peer *peer)
{
	static uint32_t last_number;
	struct ldp_adjacency *adjacency = txn_alloc(sizeof *adjacency);

	if (!adjacency)
		return NULL;
	*adjacency =
		(struct ldp_adjacency){.source = source, .peer = peer, .created_ms = clock_ms()};
	do
		adjacency->number = ++last_number;
	while (!adjacency->number || index_find(&peer->adjacencies, adjacency));
	index_add(&peer->adjacencies, adjacency);
	list_add(&source->adjacencies, &adjacency->on_source);
	TXN_SET(source->adjacency_count, source->adjacency_count + 1);
	ldp_addresses_review(peer);
	txn_at(TXN_ANNOUNCE, announce, adjacency, REASON_NONE);
	return adjacency;
}

void ldp_adjacency_destroy(struct ldp_adjacency *adjacency, enum reason reason)
{
	struct ldp_source *source = adjacency->source;

	index_remove(&adjacency->peer->adjacencies, adjacency);
	list_remove(&adjacency->on_source);
	TXN_SET(source->adjacency_count, source->adjacency_count - 1);
	TXN_SET(adjacency->peer->farewell, reason);
	ldp_addresses_review(adjacency->peer);
	txn_at(TXN_ANNOUNCE, announce, adjacency, reason);
	txn_free(adjacency);
}

static struct ldp_adjacency *find(const struct ldp_source *source, const struct ldp_peer *peer)
{
	list_for_each(adjacency, &source->adjacencies, struct ldp_adjacency, on_source)
		if (adjacency->peer == peer)
			return adjacency;
	return NULL;
}

static bool has_room(const struct ldp_source *source, const struct ldp_peer *peer)
{
	return source->adjacency_count < (source->ifindex ? LDP_ADJACENCIES_MAX : 1) &&
	       (peer ? peer->adjacencies.count < LDP_ADJACENCIES_MAX
		     : ldp_peers.count < ldp_config.max_peers);
}

/* A transport address is one peer's, since keys and connections go by it. And a peer keeps its own
 * until it is forgotten, so a stray hello cannot end a session. */
static enum reason objection(const struct ldp_source *source, const struct ldp_hello *hello,
			     const struct address *transport)
{
	const struct ldp_peer *peer = ldp_peer_find(&hello->lsr_id);

	if (address_order(&hello->lsr_id, &router_id) == 0)
		return REASON_LDP_SAME_ID;
	if (hello->label_space != 0)
		return REASON_LDP_LABEL_SPACE;
	if (!address_is_unicast(transport) || address_order(transport, &router_id) == 0 ||
	    ldp_peer_of_transport(transport) != peer)
		return REASON_LDP_TRANSPORT;
	return find(source, peer) || has_room(source, peer) ? REASON_NONE : REASON_LDP_PEER_LIMIT;
}

static uint16_t agree_on_hold_time(const struct ldp_source *source, uint16_t proposed)
{
	uint16_t ours = ldp_source_hold_time(source);

	if (proposed == 0)
		proposed = source->ifindex ? LDP_LINK_HOLD_DEFAULT : LDP_TARGETED_HOLD_DEFAULT;
	return proposed < ours ? proposed : ours;
}

/* A router that is new, or may have started again, need not wait for our next hello. A change of
 * its configuration also ends our back-off, and has a session that it may have lost tried. */
static void greet(struct ldp_adjacency *adjacency, const struct ldp_hello *hello)
{
	struct ldp_peer *peer = adjacency->peer;

	if (adjacency->is_greeted && adjacency->sequence == hello->sequence)
		return;
	if (adjacency->sequence != hello->sequence) {
		ldp_peer_end_backoff(peer);
		if (adjacency->sequence)
			ldp_session_doubt(peer, RENUMBERED_DOUBT_MS);
	}
	adjacency->sequence = hello->sequence;
	adjacency->is_greeted = adjacency->source->is_urgent = true;
	ldp_wake();
}

bool ldp_hello_hear(struct ldp_source *source, const struct ldp_hello *hello,
		    const struct address *from)
{
	const struct address *transport = hello->transport.family ? &hello->transport : from;

	if (ldp_source_fault(source) != REASON_NONE)
		return true;
	source->refusal = objection(source, hello, transport);
	if (source->refusal != REASON_NONE) {
		source->refused++;
		return true;
	}

	struct ldp_peer *peer =
		ldp_peer_find(&hello->lsr_id) ?: ldp_peer_create(&hello->lsr_id, transport);
	struct ldp_adjacency *adjacency = peer ? find(source, peer) ?: create(source, peer) : NULL;

	if (!adjacency)
		return false;
	source->received++;
	adjacency->address = *from;
	adjacency->has_gtsm = hello->has_gtsm;
	adjacency->hold_time = agree_on_hold_time(source, hello->hold_time);
	adjacency->deadline_ms = clock_ms() + adjacency->hold_time * 1000ULL;
	greet(adjacency, hello);
	return true;
}
