#include "dataplane/host/nd.h"

#include <netinet/icmp6.h>

#include "dataplane/host/announce.h"
#include "dataplane/host/own.h"
#include "dataplane/host/resolver.h"
#include "dataplane/host/send.h"

enum { FLAGS = 4, TARGET = 8, OPTIONS = 24, OPTION_UNIT = 8 };
enum { FLAG_ROUTER = 0x80, FLAG_SOLICITED = 0x40, FLAG_OVERRIDE = 0x20 };

struct nd {
	uint8_t type, flags;
	struct address target;
	mac_t mac; /* from the link-layer address option; 0 if there is none */
};

static uint8_t mac_option(uint8_t type)
{
	return type == ND_NEIGHBOR_SOLICIT ? ND_OPT_SOURCE_LINKADDR : ND_OPT_TARGET_LINKADDR;
}

/* A `mac` of 0 says that the destination is a group. */
static void send_nd(const struct iface *iface, const struct nd *nd, const struct address *source,
		    const struct address *destination, mac_t mac)
{
	uint8_t bytes[OPTIONS + OPTION_UNIT] = {
		nd->type, [FLAGS] = nd->flags, [OPTIONS] = mac_option(nd->type), 1};

	memcpy(bytes + TARGET, nd->target.bytes, 16);
	mac_write(bytes + OPTIONS + 2, iface_mac(iface));
	send_on_link(iface, mac ? mac : multicast_mac(destination),
		     &(struct message){*source, *destination, IPPROTO_ICMPV6, TOS_CONTROL,
				       .bytes = bytes, .size = sizeof bytes});
}

void nd_solicit(const struct iface *iface, const struct address *target, mac_t mac)
{
	struct address source = own_source_on_link(iface, target), group = solicited_node(target);

	send_nd(iface, &(struct nd){ND_NEIGHBOR_SOLICIT, 0, *target}, &source,
		mac ? target : &group, mac);
}

void nd_announce(const struct iface *iface, const struct address *own)
{
	send_nd(iface, &(struct nd){ND_NEIGHBOR_ADVERT, FLAG_ROUTER | FLAG_OVERRIDE, *own}, own,
		&all_nodes, 0);
}

static bool read_options(struct nd *nd, const uint8_t *option, unsigned left)
{
	while (left) {
		unsigned size = left < 2 ? 0 : option[1] * OPTION_UNIT;

		if (!size || size > left)
			return false;
		if (option[0] == mac_option(nd->type)) {
			nd->mac = mac_read(option + 2);
			if (size != OPTION_UNIT || !nd->mac || mac_is_group(nd->mac))
				return false;
		}
		option += size;
		left -= size;
	}
	return true;
}

/* RFC 4861 7.1.1 and 7.1.2. RFC 6980 forbids fragments. */
static bool read_nd(struct nd *nd, const struct datagram *datagram)
{
	const uint8_t *bytes = datagram->payload;

	if (datagram->ttl != OWN_TTL || datagram->was_fragmented ||
	    datagram->payload_size < OPTIONS || bytes[1] != 0)
		return false;
	*nd = (struct nd){bytes[0], bytes[FLAGS], address_from(FAMILY_IPV6, bytes + TARGET)};
	return address_is_unicast(&nd->target) &&
	       read_options(nd, bytes + OPTIONS, datagram->payload_size - OPTIONS);
}

/* RFC 4862 5.4.3: a host asks whether the address is free. All must hear that it is not. */
static enum drop receive_duplicate_check(const struct iface *iface, const struct datagram *datagram,
					 const struct nd *nd)
{
	struct address group = solicited_node(&nd->target);

	if (nd->mac || address_order(&datagram->destination, &group))
		return DROP_BAD_LOCAL_PACKET;
	nd_announce(iface, &nd->target);
	return ACCEPTED;
}

/* RFC 4861 7.2.3 and 7.2.4. */
static enum drop receive_solicitation(const struct arrival *arrival,
				      const struct datagram *datagram, const struct nd *nd)
{
	struct iface *iface = arrival->iface;
	const struct address *sender = &datagram->source, unspecified = {FAMILY_IPV6};
	mac_t mac = nd->mac ? nd->mac : arrival->source_mac;

	if (!own_on_link(iface, &nd->target))
		return DROP_NO_LISTENER;
	if (!address_order(sender, &unspecified))
		return receive_duplicate_check(iface, datagram, nd);
	if (own_on_link(iface, sender))
		return announce_conflict(iface, sender, mac);
	if (!is_other_host(iface->rib, sender))
		return DROP_MARTIAN;
	send_nd(iface,
		&(struct nd){ND_NEIGHBOR_ADVERT, FLAG_ROUTER | FLAG_SOLICITED | FLAG_OVERRIDE,
			     nd->target},
		&nd->target, sender, mac);
	if (nd->mac)
		resolver_hear(iface,
			      &(struct claim){*sender, mac, .creates = true, .overrides = true});
	return ACCEPTED;
}

/* RFC 4861 7.2.5. */
static enum drop receive_advertisement(const struct arrival *arrival,
				       const struct datagram *datagram, const struct nd *nd)
{
	struct claim claim = {nd->target, nd->mac, .overrides = nd->flags & FLAG_OVERRIDE,
			      .confirms = nd->flags & FLAG_SOLICITED};

	if (claim.confirms && !address_is_unicast(&datagram->destination))
		return DROP_BAD_LOCAL_PACKET;
	if (own_on_link(arrival->iface, &nd->target))
		return announce_conflict(arrival->iface, &nd->target,
					 nd->mac ? nd->mac : arrival->source_mac);
	return resolver_hear(arrival->iface, &claim) ? ACCEPTED : DROP_NO_LISTENER;
}

enum drop nd_receive(const struct arrival *arrival, const struct datagram *datagram)
{
	struct nd nd;

	if (!arrival->source_mac || !read_nd(&nd, datagram))
		return DROP_BAD_LOCAL_PACKET;
	return nd.type == ND_NEIGHBOR_SOLICIT ? receive_solicitation(arrival, datagram, &nd)
					      : receive_advertisement(arrival, datagram, &nd);
}
