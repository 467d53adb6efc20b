#include "signaling/ldp/peer.h"

#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/ldp/fec.h"

static int id_order(const void *item, const void *key)
{
	const struct ldp_peer *a = item, *b = key;

	return address_order(&a->id, &b->id);
}

static int transport_order(const void *item, const void *key)
{
	const struct ldp_peer *a = item, *b = key;

	return address_order(&a->transport, &b->transport);
}

static int adjacency_order(const void *item, const void *key)
{
	const struct ldp_adjacency *a = item, *b = key;

	return ORDER(a->number, b->number);
}

static int number_order(const void *item, const void *key)
{
	const struct ldp_address *a = item, *b = key;

	return ORDER(a->number, b->number);
}

struct index ldp_peers = INDEX_OF(struct ldp_peer, by_id, id_order);
static struct index by_transport = INDEX_OF(struct ldp_peer, by_transport, transport_order);

struct ldp_peer *ldp_peer_find(const struct address *id)
{
	return index_find(&ldp_peers, &(struct ldp_peer){.id = *id});
}

struct ldp_peer *ldp_peer_of_transport(const struct address *transport)
{
	return index_find(&by_transport, &(struct ldp_peer){.transport = *transport});
}

const char *ldp_state_text(enum ldp_state state)
{
	static const char *const texts[] = {
		[LDP_NONEXISTENT] = "nonexistent", [LDP_INITIALIZED] = "initialized",
		[LDP_OPENREC] = "openrec",         [LDP_OPENSENT] = "opensent",
		[LDP_OPERATIONAL] = "operational",
	};

	return texts[state];
}

static bool relabel(struct task *task)
{
	struct ldp_peer *peer = OWNER_OF(task, struct ldp_peer, relabel);

	index_for_each(binding, &peer->bindings, struct ldp_binding)
		if (binding->received != LDP_NO_LABEL)
			ldp_fec_notify(binding->fec);
	return true;
}

struct ldp_peer *ldp_peer_create(const struct address *id, const struct address *transport)
{
	struct ldp_peer *peer = txn_alloc(sizeof *peer);
	bool is_active = address_order(&router_id, transport) > 0; /* RFC 5036 section 2.5.2 */

	if (!peer)
		return NULL;
	*peer = (struct ldp_peer){
		.id = *id,
		.transport = *transport,
		.own_id = router_id,
		.is_active = is_active,
		.state = LDP_NONEXISTENT,
		.status = {is_active ? REASON_LDP_CONNECTING : REASON_LDP_WAITING},
		.adjacencies = INDEX_OF(struct ldp_adjacency, node, adjacency_order),
		.addresses = INDEX_OF(struct ldp_address, by_number, number_order),
		.bindings = INDEX_OF(struct ldp_binding, node, ldp_binding_order),
		.relabel = {relabel},
		.session = {.keepalive_time = ldp_config.keepalive_time, .max_pdu = LDP_PDU_MAX},
		.state_changed_ms = clock_ms(),
	};
	index_add(&ldp_peers, peer);
	index_add(&by_transport, peer);
	TXN_SET(ldp_figures.peers_changed_ms, clock_ms());
	return peer;
}

void ldp_peer_destroy(struct ldp_peer *peer)
{
	index_remove(&ldp_peers, peer);
	index_remove(&by_transport, peer);
	task_cancel(&peer->relabel);
	TXN_SET(ldp_figures.peers_changed_ms, clock_ms());
	txn_free(peer);
}

/* By any address that it could be taken for, so that no other id gets it past a password. */
static const struct ldp_neighbor *neighbor_of(const struct ldp_peer *peer,
					      bool (*suits)(const struct ldp_neighbor *neighbor))
{
	const struct ldp_neighbor *neighbor = ldp_neighbor_find(&peer->id);

	if (!neighbor || !suits(neighbor))
		neighbor = ldp_neighbor_find(&peer->transport);
	index_for_each(adjacency, &peer->adjacencies, struct ldp_adjacency)
		if (!neighbor || !suits(neighbor))
			neighbor = ldp_neighbor_find(&adjacency->source->target);
	return neighbor && suits(neighbor) ? neighbor : NULL;
}

static bool has_password(const struct ldp_neighbor *neighbor)
{
	return *neighbor->password;
}

static bool shuns_gtsm(const struct ldp_neighbor *neighbor)
{
	return !neighbor->gtsm;
}

const char *ldp_peer_password(const struct ldp_peer *peer)
{
	const struct ldp_neighbor *neighbor = neighbor_of(peer, has_password);

	return neighbor ? neighbor->password : ldp_config.password;
}

bool ldp_peer_wants_gtsm(const struct ldp_peer *peer)
{
	return ldp_config.gtsm && !neighbor_of(peer, shuns_gtsm);
}
