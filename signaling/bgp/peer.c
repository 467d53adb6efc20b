#include "signaling/bgp/peer.h"

#include <stdarg.h>
#include <stdio.h>

#include "signaling/bgp/liveness.h"
#include "signaling/bgp/speaker.h"

static int order(const void *item, const void *key)
{
	return address_order(&((const struct bgp_peer *)item)->address,
			     &((const struct bgp_peer *)key)->address);
}

static int peer_address_order(const void *item, const void *key)
{
	return address_order(&((const struct bgp_peer *)item)->address, key);
}

struct index bgp_peers = INDEX_OF(struct bgp_peer, node, order);
struct list bgp_departed_peers;

static bool slot_is_taken[BGP_PEERS_MAX];

struct bgp_peer_config bgp_peer_defaults(void)
{
	return (struct bgp_peer_config){
		.enabled = true,
		.families = BGP_ALL_FAMILIES,
		.hold_time = 90,
		.connect_retry = 30,
		.max_routes = 2000000,
		.graceful_restart = true,
		.bfd_timers = bfd_defaults().timers,
	};
}

struct bgp_peer *bgp_peer_find(const struct address *address)
{
	struct bgp_peer *peer = index_seek(&bgp_peers, peer_address_order, address);

	return peer && peer_address_order(peer, address) == 0 ? peer : NULL;
}

static bool check(const struct bgp_peer *peer, const struct bgp_peer_config *config)
{
	if (config->hold_time && config->hold_time < BGP_HOLD_TIME_MIN)
		return fail(ERROR_INVALID, "hold_time",
			    "the hold time must be 0, or at least %d seconds", BGP_HOLD_TIME_MIN);
	if (!config->connect_retry)
		return fail(ERROR_INVALID, "connect_retry", "the pause must be at least a second");
	if (!config->local.family)
		return true;
	return address_check_unicast(&config->local, "local") &&
	       (config->local.family == peer->address.family ||
		fail(ERROR_CONFLICT, "local", "%s and %s are of different families",
		     address_text(&config->local).s, address_text(&peer->address).s));
}

bool bgp_peer_configure(struct bgp_peer *peer, const struct bgp_peer_config *config)
{
	if (!check(peer, config))
		return false;
	if (config->max_routes > peer->config.max_routes)
		TXN_SET(peer->refused_at, UINT32_MAX);
	TXN_SET(peer->config, *config);
	bgp_wake_at_commit();
	return bgp_liveness_configure(peer);
}

static bool check_address(const struct address *address)
{
	if (!address_check_unicast(address, "address"))
		return false;
	if (address->family == FAMILY_IPV6 && address_is_link_local(address))
		return fail(ERROR_INVALID, "address", "a neighbor cannot be link-local");
	if (bgp_peer_find(address))
		return fail(ERROR_CONFLICT, "address", "duplicate neighbor %s",
			    address_text(address).s);
	return bgp_peers.count < BGP_PEERS_MAX ||
	       fail(ERROR_LIMIT, NULL, "there may be at most %d BGP neighbors", BGP_PEERS_MAX);
}

struct bgp_peer *bgp_peer_create(const struct address *address,
				 const struct bgp_peer_config *config, struct origin origin)
{
	static uint64_t last_number;
	struct bgp_peer *peer = check_address(address) ? txn_alloc(sizeof *peer) : NULL;

	if (!peer)
		return NULL;
	peer->address = *address;
	peer->origin = origin;
	peer->number = ++last_number;
	peer->state = BGP_IDLE;
	snprintf(peer->reason, sizeof peer->reason, "%s", reason_text(REASON_NEW));
	while (slot_is_taken[peer->slot])
		peer->slot++;
	TXN_SET(slot_is_taken[peer->slot], true);
	index_add(&bgp_peers, peer);
	return bgp_peer_configure(peer, config) ? peer : NULL;
}

void bgp_peer_destroy(struct bgp_peer *peer)
{
	bgp_liveness_close(peer);
	TXN_SET(slot_is_taken[peer->slot], false);
	index_remove(&bgp_peers, peer);
	list_add(&bgp_departed_peers, &peer->departed);
	bgp_wake_at_commit();
}

uint32_t bgp_peer_received(const struct bgp_peer *peer)
{
	uint32_t count = 0;

	families_for_each(family)
		count += peer->exchanges[family].received;
	return count;
}

const char *bgp_state_text(enum bgp_state state)
{
	static const char *const texts[] = {
		[BGP_IDLE] = "idle",
		[BGP_CONNECT] = "connect",
		[BGP_ACTIVE] = "active",
		[BGP_OPEN_SENT] = "open-sent",
		[BGP_OPEN_CONFIRM] = "open-confirm",
		[BGP_ESTABLISHED] = "established",
	};

	return texts[state];
}

void bgp_peer_notice(const struct bgp_peer *peer, const char *format, ...)
{
	char text[sizeof peer->reason];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof text, format, arguments);
	va_end(arguments);
	event_raise(EVENT_BGP_NOTICE, peer, (uintptr_t)text);
}
