#include "dataplane/tap/precedence.h"

#include <netinet/tcp.h>

#include "base/clock.h"

enum { PROTOCOL_NUMBER_EIGRP = 88, PROTOCOL_NUMBER_VRRP = 112, TCP_FLAGS = 13 };

enum {
	PORT_BGP = 179,
	PORT_RIP = 520,
	PORT_RIPNG = 521,
	PORT_LDP = 646,
	PORT_BFD = 3784,
	PORT_BFD_MULTIHOP = 4784,
	PORT_BABEL = 6696,
};

enum { BUCKETS = 1024, BUCKET_SIZE = 8 };

/* A flow is known by a keyed hash. A full bucket forgets the one that has been silent longest. */
struct flow_bucket {
	uint64_t flows[BUCKET_SIZE]; /* published; 0 if free */
	uint32_t sent_s[BUCKET_SIZE];
};

/* Apart, so that neither customers nor other services can crowd out the core's routing. */
static struct flow_bucket core_routing[BUCKETS], others[BUCKETS];
static uint64_t seed;

void precedence_open(void)
{
	seed = random_seed();
}

static bool has_ports(const struct datagram *datagram, uint8_t protocol)
{
	return datagram->protocol == protocol && !datagram->fragment.offset &&
	       datagram->payload_size > (protocol == IPPROTO_TCP ? TCP_FLAGS : 3);
}

static bool is_session_port(uint16_t port)
{
	return port == PORT_BGP || port == PORT_LDP;
}

bool is_routing_protocol(const struct datagram *datagram)
{
	const uint8_t *ports = datagram->payload;

	if (has_ports(datagram, IPPROTO_TCP))
		return is_session_port(get16(ports)) || is_session_port(get16(ports + 2));
	if (has_ports(datagram, IPPROTO_UDP)) {
		uint16_t port = get16(ports + 2);

		return port == PORT_LDP || port == PORT_RIP || port == PORT_RIPNG ||
		       port == PORT_BABEL || port == PORT_BFD || port == PORT_BFD_MULTIHOP;
	}
	return datagram->protocol == PROTOCOL_NUMBER_OSPF ||
	       datagram->protocol == PROTOCOL_NUMBER_EIGRP ||
	       datagram->protocol == PROTOCOL_NUMBER_VRRP;
}

static uint64_t hash_end(const struct address *address, uint16_t port)
{
	uint64_t hash = hash_mix(raw64(address->bytes) ^ seed, HASH_ODD);

	hash = hash_mix(hash ^ raw64(address->bytes + 8), HASH_ODD);
	return hash_mix(hash ^ port, HASH_ODD);
}

/* The same in both directions, and never 0. */
static uint64_t flow_of(uint32_t rib, const struct datagram *datagram)
{
	bool tcp = has_ports(datagram, IPPROTO_TCP);
	uint64_t ends = hash_end(&datagram->source, tcp ? get16(datagram->payload) : 0) +
			hash_end(&datagram->destination, tcp ? get16(datagram->payload + 2) : 0);

	return hash_mix(ends ^ ((uint64_t)rib << 8 | datagram->protocol), HASH_ODD) | 1ULL << 63;
}

static struct flow_bucket *bucket_of(uint32_t rib, bool routing, uint64_t flow)
{
	return &(routing && rib == RIB_GLOBAL_ID ? core_routing : others)[flow % BUCKETS];
}

/* BUCKET_SIZE if it is not there. */
static unsigned place_of(const struct flow_bucket *bucket, uint64_t flow)
{
	unsigned place = 0;

	while (place < BUCKET_SIZE && LOAD(bucket->flows[place]) != flow)
		place++;
	return place;
}

static void remember(struct flow_bucket *bucket, uint64_t flow)
{
	unsigned place = place_of(bucket, flow);

	if (place == BUCKET_SIZE) {
		place = 0;
		for (unsigned i = 1; i < BUCKET_SIZE; i++)
			if (bucket->sent_s[i] < bucket->sent_s[place])
				place = i;
		STORE(bucket->flows[place], flow);
	}
	bucket->sent_s[place] = 1 + clock_ms() / 1000;
}

static void forget(struct flow_bucket *bucket, uint64_t flow)
{
	unsigned place = place_of(bucket, flow);

	if (place < BUCKET_SIZE) {
		STORE(bucket->flows[place], 0);
		bucket->sent_s[place] = 0;
	}
}

void precedence_note_sent(uint32_t rib, const struct datagram *datagram)
{
	bool tcp = has_ports(datagram, IPPROTO_TCP), routing = is_routing_protocol(datagram);
	uint8_t flags = tcp ? datagram->payload[TCP_FLAGS] : 0;

	/* Any stranger can draw a SYN-ACK. */
	if ((!tcp && !routing) || ((flags & TH_SYN) && (flags & TH_ACK)))
		return;

	uint64_t flow = flow_of(rib, datagram);

	if (flags & (TH_FIN | TH_RST))
		forget(bucket_of(rib, routing, flow), flow);
	else
		remember(bucket_of(rib, routing, flow), flow);
}

enum police_class precedence_of(uint32_t rib, const uint8_t *ip, unsigned size)
{
	struct datagram datagram;

	if (!datagram_read(&datagram, ip, size))
		return POLICE_LOCAL;

	bool tcp = has_ports(&datagram, IPPROTO_TCP), routing = is_routing_protocol(&datagram);
	uint64_t flow = flow_of(rib, &datagram);

	if (!tcp && !routing)
		return POLICE_LOCAL;
	/* No router forwards these, so they are from the link. */
	if (!tcp && (!address_is_unicast(&datagram.destination) ||
		     address_is_link_local(&datagram.destination)))
		return POLICE_ROUTING;
	if (place_of(bucket_of(rib, routing, flow), flow) == BUCKET_SIZE)
		return routing ? POLICE_NEW_PEER : POLICE_LOCAL;
	if (!tcp)
		return POLICE_ROUTING;
	return routing && rib == RIB_GLOBAL_ID ? POLICE_SESSION : POLICE_CONNECTION;
}
