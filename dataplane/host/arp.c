#include "dataplane/host/arp.h"

#include <net/if_arp.h>

#include "dataplane/host/announce.h"
#include "dataplane/host/own.h"
#include "dataplane/host/resolver.h"
#include "dataplane/host/send.h"

enum { OPERATION = 6, SENDER_MAC = 8, SENDER = 14, TARGET_MAC = 18, TARGET = 24, ARP_SIZE = 28 };

/* Ethernet and IPv4, and the sizes of their addresses. */
static const uint8_t preamble[OPERATION] = {0, ARPHRD_ETHER, 0x08, 0x00, 6, 4};

static void send_arp(const struct iface *iface, uint16_t operation, const struct address *sender,
		     const struct address *target, mac_t mac)
{
	uint8_t arp[ARP_SIZE];

	memcpy(arp, preamble, sizeof preamble);
	put16(arp + OPERATION, operation);
	mac_write(arp + SENDER_MAC, iface_mac(iface));
	memcpy(arp + SENDER, sender->bytes, 4);
	mac_write(arp + TARGET_MAC, operation == ARPOP_REPLY ? mac : 0);
	memcpy(arp + TARGET, target->bytes, 4);
	send_frame(iface, mac ? mac : MAC_BROADCAST, TYPE_ARP, arp, sizeof arp);
}

void arp_request(const struct iface *iface, const struct address *target, mac_t mac)
{
	struct address sender = own_source_on_link(iface, target);

	send_arp(iface, ARPOP_REQUEST, &sender, target, mac);
}

void arp_announce(const struct iface *iface, const struct address *own)
{
	send_arp(iface, ARPOP_REQUEST, own, own, 0);
}

/* RFC 1812 3.3.2: a group MAC is never believed. */
static bool is_well_formed(const uint8_t *arp, unsigned size)
{
	if (size < ARP_SIZE || memcmp(arp, preamble, sizeof preamble) != 0)
		return false;

	uint16_t operation = get16(arp + OPERATION);
	mac_t mac = mac_read(arp + SENDER_MAC);

	return (operation == ARPOP_REQUEST || operation == ARPOP_REPLY) && mac &&
	       !mac_is_group(mac);
}

enum drop arp_receive(const struct arrival *arrival, const uint8_t *arp, unsigned size)
{
	if (!arrival->source_mac || !is_well_formed(arp, size))
		return DROP_BAD_LOCAL_PACKET;

	struct iface *iface = arrival->iface;
	struct address sender = address_from(FAMILY_IPV4, arp + SENDER);
	struct address target = address_from(FAMILY_IPV4, arp + TARGET);
	mac_t mac = mac_read(arp + SENDER_MAC);
	bool request = get16(arp + OPERATION) == ARPOP_REQUEST,
	     for_us = own_on_link(iface, &target);
	bool probe = !raw32(sender.bytes); /* RFC 5227 2.1.1 */

	if (own_on_link(iface, &sender))
		return announce_conflict(iface, &sender, mac);
	if (!probe && !is_other_host(iface->rib, &sender))
		return DROP_MARTIAN;
	if (for_us && request)
		send_arp(iface, ARPOP_REPLY, &target, &sender, mac);

	/* RFC 826: any ARP updates an entry that exists, but only one for us makes a new one. */
	struct claim claim = {.address = sender,
			      .mac = mac,
			      .creates = for_us,
			      .overrides = true,
			      .confirms = !request && !arrival->link_group};
	bool heard = !probe && resolver_hear(iface, &claim);

	return heard || (for_us && request) ? ACCEPTED : DROP_NO_LISTENER;
}
