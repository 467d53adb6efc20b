#include "dataplane/host/resolver.h"

#include "base/clock.h"
#include "dataplane/host/arp.h"
#include "dataplane/host/nd.h"
#include "dataplane/host/own.h"
#include "dataplane/host/waiting.h"
#include "dataplane/inject.h"
#include "net/iface_address.h"

enum { STEPS_PER_TICK = 64, STEP_COST = 32 };

/* NULL if the interface has as many as it may learn. */
static struct neighbor *create(struct iface *iface, const struct address *address)
{
	if (iface->neighbors.count >= NEIGHBORS_PER_IFACE_MAX)
		return NULL;
	txn_begin();

	struct neighbor *neighbor = neighbor_get(iface, address);

	return txn_end(neighbor) ? neighbor : NULL;
}

static bool update(struct neighbor *neighbor, enum neighbor_state state, mac_t mac)
{
	if (neighbor->state == state && neighbor->mac == mac)
		return true;
	txn_begin();
	neighbor_update(neighbor, state, mac);
	return txn_end(true);
}

static void forget(struct neighbor *neighbor)
{
	txn_begin();
	neighbor_destroy(neighbor);
	txn_end(true);
}

static bool may_learn(const struct iface *iface, const struct address *address)
{
	bool on_link = iface_subnet_of(iface, address) ||
		       (address->family == FAMILY_IPV6 && address_is_link_local(address));

	return on_link && is_other_host(iface->rib, address);
}

bool resolver_hear(struct iface *iface, const struct claim *claim)
{
	struct neighbor *neighbor = neighbor_find(iface, &claim->address);

	if (!neighbor && claim->creates && may_learn(iface, &claim->address))
		neighbor = create(iface, &claim->address);
	if (!neighbor || neighbor->state == NEIGHBOR_STATIC)
		return false;

	mac_t old = neighbor->mac, mac = claim->mac ? claim->mac : old;

	if (!mac || (old && mac != old && !claim->overrides) ||
	    !update(neighbor, NEIGHBOR_KNOWN, mac))
		return false;
	if (mac != old || claim->confirms) {
		neighbor->confirmed_ms = clock_ms();
		neighbor->probes = 0;
		STORE(neighbor->used, false);
	}
	if (!old)
		waiting_release(neighbor);
	return true;
}

/* A known neighbour is asked in person, but the last time aloud: its MAC may have changed. */
static void probe(struct neighbor *neighbor, uint64_t now_ms)
{
	mac_t mac = ++neighbor->probes < PROBES ? neighbor->mac : 0;

	neighbor->asked_ms = now_ms;
	if (neighbor->address.family == FAMILY_IPV4)
		arp_request(neighbor->iface, &neighbor->address, mac);
	else
		nd_solicit(neighbor->iface, &neighbor->address, mac);
}

static uint64_t lifetime_ms(const struct iface *iface)
{
	return 1000ULL * (iface->config.neighbor_timeout ?: NEIGHBOR_TIMEOUT_DEFAULT);
}

static bool is_due(const struct neighbor *neighbor, uint64_t now_ms)
{
	uint64_t interval = PROBE_INTERVAL_MS;

	if (neighbor->state == NEIGHBOR_STATIC)
		return false;
	if (!iface_is_routing(neighbor->iface))
		return neighbor->probes || neighbor->mac || !neighbor_is_next_hop(neighbor);
	if (!neighbor->probes)
		return !neighbor->mac ||
		       now_ms >= neighbor->confirmed_ms + lifetime_ms(neighbor->iface);
	for (unsigned i = PROBES; i < neighbor->probes && interval < PROBE_INTERVAL_MAX_MS; i++)
		interval *= 2;
	return now_ms >= neighbor->asked_ms + interval;
}

static bool is_wanted(const struct neighbor *neighbor)
{
	if (neighbor_is_next_hop(neighbor))
		return true;
	return neighbor->probes < PROBES &&
	       (neighbor->mac ? LOAD(neighbor->used) : waiting_for(neighbor));
}

static void step(struct neighbor *neighbor, uint64_t now_ms)
{
	/* Another station may be there when a link comes back. */
	if (!iface_is_routing(neighbor->iface) || !is_wanted(neighbor)) {
		forget(neighbor);
		return;
	}
	if (neighbor->probes >= PROBES && update(neighbor, NEIGHBOR_FAILED, 0))
		waiting_release(neighbor);
	probe(neighbor, now_ms);
}

/* A step may add and remove neighbours, so the due ones are listed first. */
unsigned resolver_tick(struct iface *iface, uint64_t now_ms)
{
	struct address due[STEPS_PER_TICK];
	unsigned count = 0;

	index_for_each(neighbor, &iface->neighbors, struct neighbor)
		if (count < STEPS_PER_TICK && is_due(neighbor, now_ms))
			due[count++] = neighbor->address;
	for (unsigned i = 0; i < count; i++) {
		struct neighbor *neighbor = neighbor_find(iface, &due[i]);

		if (neighbor)
			step(neighbor, now_ms);
	}
	return iface->neighbors.count + count * STEP_COST;
}

static struct neighbor *neighbor_of(const struct punt *punt)
{
	struct iface *out = iface_find(punt->out_ifindex);

	if (!out || !iface_is_routing(out))
		return NULL;

	struct neighbor *neighbor = neighbor_find(out, &punt->neighbor);

	return neighbor ? neighbor : create(out, &punt->neighbor);
}

void resolver_hold(const struct punt *punt)
{
	struct neighbor *neighbor = neighbor_of(punt);

	if (!neighbor) {
		inject_drop(iface_find(punt->ifindex), DROP_NO_NEIGHBOR, punt->packet);
		return;
	}
	if (neighbor->mac) {
		inject_resolved(neighbor->iface, neighbor->mac, punt->packet);
		return;
	}
	/* Traffic ends the back-off, though never the second between two requests. */
	if (neighbor->state == NEIGHBOR_FAILED && !waiting_for(neighbor))
		neighbor->probes = 1;
	waiting_add(punt);
	if (neighbor->probes < PROBES && is_due(neighbor, clock_ms()))
		probe(neighbor, clock_ms());
}
