#include "signaling/ldp/discovery.h"

#include "net/iface_address.h"
#include "signaling/ldp/hello_socket.h"
#include "signaling/ldp/peer.h"

static int source_order(const void *item, const void *key)
{
	const struct ldp_source *a = item, *b = key;

	return ORDER(a->ifindex, b->ifindex) ?: address_order(&a->target, &b->target);
}

struct index ldp_sources = INDEX_OF(struct ldp_source, node, source_order);

static struct ldp_source source_like(uint32_t ifindex, const struct address *target)
{
	return (struct ldp_source){.ifindex = ifindex,
				   .target = target ? *target : (struct address){0},
				   .refusal = REASON_NONE};
}

struct ldp_source *ldp_source_find(uint32_t ifindex, const struct address *target)
{
	struct ldp_source like = source_like(ifindex, target);

	return index_find(&ldp_sources, &like);
}

static struct ldp_source *source_get(uint32_t ifindex, const struct address *target)
{
	struct ldp_source *source = ldp_source_find(ifindex, target);

	if (source || !(source = txn_alloc(sizeof *source)))
		return source;
	*source = source_like(ifindex, target);
	index_add(&ldp_sources, source);
	ldp_wake_at_commit();
	return source;
}

bool ldp_source_hold(uint32_t ifindex, const struct address *target)
{
	struct ldp_source *source = source_get(ifindex, target);

	return source && TXN_SET(source->holders, source->holders + 1);
}

/* It goes in the next round, so one that a reload puts and holds again keeps its adjacencies. */
void ldp_source_put(uint32_t ifindex, const struct address *target)
{
	struct ldp_source *source = ldp_source_find(ifindex, target);

	if (TXN_SET(source->holders, source->holders - 1) == 0)
		ldp_wake_at_commit();
}

static enum reason link_fault(const struct iface *iface)
{
	const struct iface_address *first = iface ? index_first(&iface->addresses) : NULL;

	if (!iface)
		return REASON_NO_INTERFACE;
	if (!status_is_up(&iface->status))
		return REASON_OWN_INTERFACE_DOWN;
	if (!first || first->prefix.address.family != FAMILY_IPV4)
		return REASON_NO_IPV4_ADDRESS;
	return iface->host_ifindex ? REASON_NONE : REASON_NO_HOST_TAP;
}

enum reason ldp_source_fault(const struct ldp_source *source)
{
	if (!router_id.family)
		return REASON_NO_ROUTER_ID;
	if (!ldp_hello_socket_is_open())
		return REASON_LDP_NO_PORT;
	return source->ifindex ? link_fault(iface_find(source->ifindex)) : REASON_NONE;
}

enum reason ldp_source_reason(const struct ldp_source *source)
{
	enum reason fault = ldp_source_fault(source);

	if (fault != REASON_NONE || source->adjacency_count > 0)
		return fault;
	if (source->send_error)
		return REASON_LDP_HELLO_UNSENT;
	return source->refusal == REASON_NONE ? REASON_LDP_NO_HELLO : source->refusal;
}

uint16_t ldp_source_hold_time(const struct ldp_source *source)
{
	return source->ifindex ? ldp_config.hello_hold_time : ldp_config.targeted_hold_time;
}

/* The G flag is for all on a link, so one neighbour that is not to use GTSM takes it from all. */
bool ldp_source_offers_gtsm(const struct ldp_source *source)
{
	list_for_each(adjacency, &source->adjacencies, struct ldp_adjacency, on_source)
		if (!ldp_peer_wants_gtsm(adjacency->peer))
			return false;
	return source->ifindex && ldp_config.gtsm;
}

static bool is_wanted(const struct ldp_source *source)
{
	return source->holders > 0 || (!source->ifindex && ldp_config.accept_targeted);
}

/* RFC 5036 section 3.5.2.1: a targeted hello is taken from those that we send to, and from others
 * only if that is configured. Those must ask for an answer, or two could keep each other going. */
struct ldp_source *ldp_source_of_target(const struct ldp_hello *hello, const struct address *from)
{
	struct ldp_source *source = ldp_source_find(0, from);

	if (!source && hello->transport.family)
		source = ldp_source_find(0, &hello->transport);
	if (source && source->holders > 0)
		return source;
	if (!ldp_config.accept_targeted || !hello->wants_answer || !address_is_unicast(from))
		return NULL;
	return source ?: source_get(0, from);
}

static enum reason reason_to_end(const struct ldp_adjacency *adjacency, uint64_t now_ms)
{
	const struct ldp_source *source = adjacency->source;
	enum reason fault = ldp_source_fault(source);

	if (!is_wanted(source) || address_order(&adjacency->peer->own_id, &router_id) != 0)
		return REASON_LDP_RECONFIGURED;
	if (fault != REASON_NONE)
		return fault;
	return now_ms < adjacency->deadline_ms ? REASON_NONE : REASON_LDP_HELLO_EXPIRED;
}

static void leave(void *source, uintptr_t detail UNUSED)
{
	ldp_hellos_leave(source);
}

void ldp_discovery_prune(uint64_t now_ms)
{
	index_for_each(peer, &ldp_peers, struct ldp_peer)
		index_for_each(adjacency, &peer->adjacencies, struct ldp_adjacency) {
			enum reason reason = reason_to_end(adjacency, now_ms);

			if (reason != REASON_NONE)
				ldp_adjacency_destroy(adjacency, reason);
		}
	index_for_each(source, &ldp_sources, struct ldp_source) {
		if (source->holders > 0 || source->adjacency_count > 0)
			continue;
		index_remove(&ldp_sources, source);
		txn_at(TXN_ANNOUNCE, leave, source, 0);
		txn_free(source);
	}
}
