/* The router's IPv4 addresses in the global table, as its peers are told of them. */
#include "net/rib.h"
#include "signaling/ldp/addresses.h"
#include "signaling/ldp/client.h"
#include "signaling/ldp/fec.h"

struct own {
	struct index_node node;
	struct address address;
};

static int order(const void *item, const void *key)
{
	const struct own *a = item, *b = key;

	return address_order(&a->address, &b->address);
}

static struct index owns = INDEX_OF(struct own, node, order);

void ldp_addresses_tell(struct ldp_peer *peer)
{
	for (const struct own *own = index_first(&owns); own;) {
		struct writer message = ldp_begin(peer, LDP_ADDRESS);
		size_t length = ldp_addresses_open(&message);

		for (; own && message.room - message.size >= family_size(FAMILY_IPV4);
		     own = index_next(&owns, own))
			write_address(&message, &own->address);
		write_length(&message, length);
		ldp_send(peer, &message);
	}
}

static void tell_all(enum ldp_message_type type, const struct address *address)
{
	index_for_each(peer, &ldp_peers, struct ldp_peer) {
		if (!ldp_peer_is_up(peer))
			continue;

		struct writer message = ldp_begin(peer, type);
		size_t length = ldp_addresses_open(&message);

		write_address(&message, address);
		write_length(&message, length);
		ldp_send(peer, &message);
	}
}

static bool is_local(const struct destination *destination)
{
	const struct route *route = destination->routes;

	while (route && route->kind != ROUTE_LOCAL)
		route = route->next;
	return route;
}

static bool follow(struct destination *destination)
{
	const struct prefix *prefix = &destination->prefix;

	if (destination->rib != &global_rib || prefix->address.family != FAMILY_IPV4 ||
	    !prefix_is_host(prefix))
		return true;

	struct own *own = index_find(&owns, &(struct own){.address = prefix->address});

	if (own && !is_local(destination)) {
		index_remove(&owns, own);
		txn_free(own);
		tell_all(LDP_ADDRESS_WITHDRAW, &prefix->address);
	} else if (!own && is_local(destination)) {
		if (!(own = txn_alloc(sizeof *own)))
			return false;
		own->address = prefix->address;
		index_add(&owns, own);
		tell_all(LDP_ADDRESS, &prefix->address);
	}
	return true;
}

__attribute__((constructor)) static void listen_to_routes(void)
{
	static struct rib_listener listener = {follow};

	rib_listen(&listener);
}
