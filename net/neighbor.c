#include "net/neighbor.h"

#include "net/rib.h"

enum { CHAINS = 1 << 16 };

static struct neighbor *chains[CHAINS];
static uint64_t seed;

__attribute__((constructor)) static void choose_seed(void)
{
	seed = random_seed();
}

static struct neighbor **chain_of(const struct iface *iface, const struct address *address)
{
	uint64_t hash = hash_mix(raw64(address->bytes) ^ seed, HASH_ODD) + (uintptr_t)iface;

	return &chains[hash_mix(hash ^ raw64(address->bytes + 8), HASH_ODD) % CHAINS];
}

struct neighbor *neighbor_lookup(const struct iface *iface, const struct address *address)
{
	struct neighbor *neighbor = LOAD(*chain_of(iface, address));

	while (neighbor && (neighbor->iface != iface || address_order(&neighbor->address, address)))
		neighbor = LOAD(neighbor->chain);
	return neighbor;
}

static void chain(void *subject, uintptr_t detail UNUSED)
{
	struct neighbor *neighbor = subject;
	struct neighbor **first = chain_of(neighbor->iface, &neighbor->address);

	neighbor->chain = *first;
	STORE(*first, neighbor);
}

static void unchain(void *subject, uintptr_t detail UNUSED)
{
	struct neighbor *neighbor = subject;
	struct neighbor **place = chain_of(neighbor->iface, &neighbor->address);

	while (*place != neighbor)
		place = &(*place)->chain;
	STORE(*place, neighbor->chain);
}

int neighbor_order(const void *item, const void *key)
{
	const struct neighbor *a = item, *b = key;

	return address_order(&a->address, &b->address);
}

struct neighbor *neighbor_find(const struct iface *iface, const struct address *address)
{
	return index_find(&iface->neighbors, &(struct neighbor){.address = *address});
}

struct neighbor *neighbor_get(struct iface *iface, const struct address *address)
{
	struct neighbor *neighbor = neighbor_find(iface, address);

	if (neighbor)
		return neighbor;
	neighbor = txn_alloc(sizeof *neighbor);
	if (!neighbor)
		return NULL;
	*neighbor = (struct neighbor){.iface = iface, .address = *address};
	index_add(&iface->neighbors, neighbor);
	txn_at(TXN_PUBLISH, chain, neighbor, 0);
	return neighbor;
}

bool neighbor_is_next_hop(const struct neighbor *neighbor)
{
	return neighbor->wanted_in && neighbor->wanted_in == neighbor->iface->rib->resolution;
}

static void publish_mac(void *subject, uintptr_t detail UNUSED)
{
	struct neighbor *neighbor = subject;

	STORE(neighbor->mac, neighbor->staged_mac);
}

void neighbor_update(struct neighbor *neighbor, enum neighbor_state state, mac_t mac)
{
	TXN_SET(neighbor->state, state);
	if (neighbor->staged_mac == mac)
		return;
	TXN_SET(neighbor->staged_mac, mac);
	txn_at(TXN_PUBLISH, publish_mac, neighbor, 0);
	if (neighbor_is_next_hop(neighbor))
		task_schedule(&neighbor->iface->rib->resolve);
}

void neighbor_destroy(struct neighbor *neighbor)
{
	if (neighbor_is_next_hop(neighbor))
		task_schedule(&neighbor->iface->rib->resolve);
	index_remove((struct index *)&neighbor->iface->neighbors, neighbor);
	txn_at(TXN_PUBLISH, unchain, neighbor, 0);
	txn_free(neighbor);
}

struct neighbor *neighbor_set_static(struct iface *iface, const struct address *address, mac_t mac,
				     struct origin origin)
{
	if (!address_check_unicast(address, "address") || !mac_check_station(mac))
		return NULL;

	struct neighbor *neighbor = neighbor_get(iface, address);

	if (neighbor) {
		TXN_SET(neighbor->origin, origin);
		neighbor_update(neighbor, NEIGHBOR_STATIC, mac);
	}
	return neighbor;
}

static int ban_order(const void *item, const void *key)
{
	const struct neighbor_ban *a = item, *b = key;

	return ORDER(a->ifindex, b->ifindex) ?: address_order(&a->address, &b->address);
}

static struct index bans = INDEX_OF(struct neighbor_ban, node, ban_order);

static void resolve_again(uint32_t ifindex)
{
	struct iface *iface = iface_find(ifindex);

	if (iface && iface->rib)
		task_schedule(&iface->rib->resolve);
}

void neighbor_ban(struct neighbor_ban *ban, uint32_t ifindex, const struct address *address)
{
	if (ban->ifindex)
		return;
	TXN_SET(ban->ifindex, ifindex);
	TXN_SET(ban->address, *address);
	index_add(&bans, ban);
	resolve_again(ifindex);
}

void neighbor_unban(struct neighbor_ban *ban)
{
	if (!ban->ifindex)
		return;
	index_remove(&bans, ban);
	resolve_again(ban->ifindex);
	TXN_SET(ban->ifindex, 0);
}

bool neighbor_is_banned(const struct neighbor *neighbor)
{
	return index_find(&bans, &(struct neighbor_ban){.ifindex = neighbor->iface->ifindex,
							.address = neighbor->address});
}
