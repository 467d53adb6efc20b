/* ARP for IPv4 over Ethernet (RFC 826), with RFC 5227's probes and announcements. */
#pragma once

#include "dataplane/host/arrival.h"

enum drop arp_receive(const struct arrival *arrival, const uint8_t *arp, unsigned size);

/* Asks `mac`, or with 0 everyone. */
void arp_request(const struct iface *iface, const struct address *target, mac_t mac);

void arp_announce(const struct iface *iface, const struct address *own);
