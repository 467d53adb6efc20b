#include "signaling/bgp/listeners.h"

#include "base/clock.h"
#include "base/log.h"
#include "signaling/bgp/session.h"
#include "signaling/bgp/speaker.h"
#include "signaling/listener.h"

enum { RETRY_MS = 5000 };

static struct port {
	struct listener *listener;
	uint64_t retry_ms; /* 0 unless it could not be opened */
} ports[FAMILY_IPV6 + 1];

static void on_accepted(struct stream *stream)
{
	struct bgp_peer *peer = bgp_peer_find(&stream_ends(stream)->remote);

	if (peer)
		bgp_session_accept(peer, stream);
	else
		stream_close(stream);
}

void bgp_listeners_set_key(const struct address *peer, const char *key)
{
	struct listener *listener = ports[peer->family].listener;

	if (listener && !listener_set_key(listener, peer, key))
		log_warning("BGP: %s", error_last()->text);
}

static void open_port(struct port *port, enum family family)
{
	port->listener = listener_open(family, BGP_PORT, on_accepted);
	if (!port->listener && !port->retry_ms)
		log_warning("BGP can only call its neighbors: %s", error_last()->text);
	port->retry_ms = port->listener ? 0 : clock_ms() + RETRY_MS;
	index_for_each(peer, &bgp_peers, struct bgp_peer)
		if (peer->address.family == family)
			bgp_listeners_set_key(&peer->address, peer->config.key);
}

static void close_port(struct port *port)
{
	listener_close(port->listener);
	*port = (struct port){0};
}

/* `outermost` is the peer at the end of the index where that version would be. */
static uint64_t tend(enum family family, const struct bgp_peer *outermost)
{
	struct port *port = &ports[family];

	if (!outermost || outermost->address.family != family)
		close_port(port);
	else if (!port->listener && clock_ms() >= port->retry_ms)
		open_port(port, family);
	return port->retry_ms ?: BGP_NEVER;
}

uint64_t bgp_listeners_tend(void)
{
	return bgp_sooner(tend(FAMILY_IPV4, index_first(&bgp_peers)),
			  tend(FAMILY_IPV6, index_last(&bgp_peers)));
}

void bgp_listeners_close(void)
{
	close_port(&ports[FAMILY_IPV4]);
	close_port(&ports[FAMILY_IPV6]);
}
