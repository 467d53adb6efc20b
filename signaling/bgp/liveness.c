#include "signaling/bgp/liveness.h"

#include "net/iface_address.h"
#include "net/rib.h"
#include "signaling/bgp/speaker.h"

/* The interface of a session between two addresses of one subnet, or else 0. */
static uint32_t link_of(const struct bgp_peer *peer)
{
	if (!peer->config.local.family)
		return 0;
	index_for_each(iface, &ifaces, struct iface)
		if (iface->rib == &global_rib && iface_address_find(iface, &peer->config.local) &&
		    iface_subnet_of(iface, &peer->address))
			return iface->ifindex;
	return 0;
}

void bgp_liveness_close(struct bgp_peer *peer)
{
	if (!peer->bfd)
		return;
	bfd_destroy(peer->bfd);
	TXN_SET(peer->bfd, NULL);
}

bool bgp_liveness_configure(struct bgp_peer *peer)
{
	struct bfd_config config = bfd_defaults();

	if (!peer->config.bfd) {
		bgp_liveness_close(peer);
		return true;
	}
	config.timers = peer->config.bfd_timers;
	config.peer = peer->address;
	config.local = peer->config.local.family ? peer->config.local : router_id;
	config.ifindex = link_of(peer);
	config.multihop = !config.ifindex;
	if (config.local.family != config.peer.family)
		return fail(ERROR_CONFLICT, "bfd", "BFD to an IPv6 neighbor needs `local`");
	if (peer->bfd)
		return bfd_configure(peer->bfd, &config) || fail_at("bfd");
	return TXN_SET(peer->bfd, bfd_open_over_ip(&config, OWNER_BGP)) || fail_at("bfd");
}

/* RFC 5882 section 3.2: a session that either end shuts down says nothing about the path. */
static bool has_failed(const struct bfd *bfd)
{
	const struct iface *iface = iface_find(bfd->config.ifindex);

	return !bfd->channel && (!iface || iface->rib == &global_rib) &&
	       !status_is_up(&bfd->status) && bfd->condition.state != BFD_ADMIN_DOWN &&
	       bfd->condition.remote_state != BFD_ADMIN_DOWN;
}

static void hear(const struct event *event)
{
	const struct bfd *bfd = event->subject;
	struct bgp_peer *peer = event->kind == EVENT_BFD_STATUS && has_failed(bfd)
					? bgp_peer_find(&bfd->config.peer)
					: NULL;

	if (!peer)
		return;
	peer->bfd_failed = true;
	bgp_wake();
}

void bgp_liveness_start(void)
{
	static struct event_listener listener = {.hear = hear};

	event_listen(&listener);
}
