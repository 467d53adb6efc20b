#include "dataplane/host/announce.h"

#include "base/clock.h"
#include "base/log.h"
#include "dataplane/host/arp.h"
#include "dataplane/host/mld.h"
#include "dataplane/host/nd.h"
#include "net/iface_address.h"

/* RFC 5227 1.1. */
enum { ANNOUNCE_COUNT = 2, ANNOUNCE_INTERVAL_MS = 2000, DEFEND_INTERVAL_MS = 10000 };

static void announce_address(const struct iface *iface, const struct address *own)
{
	if (own->family == FAMILY_IPV4)
		arp_announce(iface, own);
	else
		nd_announce(iface, own);
}

/* An interface that was given no IPv6 address says nothing in IPv6 unasked. */
static void announce_all(const struct iface *iface)
{
	bool ipv6 = false;

	index_for_each(own, &iface->addresses, struct iface_address) {
		announce_address(iface, &own->prefix.address);
		ipv6 |= own->prefix.address.family == FAMILY_IPV6;
	}
	if (ipv6)
		mld_join(iface);
}

/* Changes whenever there is something new to announce. */
static uint64_t digest_of(const struct iface *iface)
{
	uint64_t digest = hash_mix(iface_mac(iface), HASH_ODD) ^ iface->status.changed_ms;

	index_for_each(own, &iface->addresses, struct iface_address) {
		digest = hash_mix(digest ^ raw64(own->prefix.address.bytes), HASH_ODD);
		digest = hash_mix(digest ^ raw64(own->prefix.address.bytes + 8), HASH_ODD);
	}
	return digest;
}

void announce_tick(struct iface *iface, uint64_t now_ms)
{
	struct announcements *state = &iface->announcements;
	uint64_t digest = iface_is_routing(iface) ? digest_of(iface) : 0;

	if (digest != state->digest) {
		state->digest = digest;
		state->left = digest ? ANNOUNCE_COUNT : 0;
		state->due_ms = now_ms;
	}
	if (!state->left || now_ms < state->due_ms)
		return;
	state->left--;
	state->due_ms = now_ms + ANNOUNCE_INTERVAL_MS;
	announce_all(iface);
}

/* RFC 5227 2.4 (c): a router keeps its address, but does not answer blow for blow. */
enum drop announce_conflict(struct iface *iface, const struct address *own, mac_t mac)
{
	struct announcements *state = &iface->announcements;

	if (mac != iface_mac(iface) && clock_ms() >= state->defend_from_ms) {
		state->defend_from_ms = clock_ms() + DEFEND_INTERVAL_MS;
		log_warning("interface %s: %s claims our address %s", iface->name, mac_text(mac).s,
			    address_text(own).s);
		announce_address(iface, own);
	}
	return DROP_ADDRESS_CONFLICT;
}
