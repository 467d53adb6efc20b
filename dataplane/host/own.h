/* The router's own addresses: which it answers to, and which it speaks from. */
#pragma once

#include "dataplane/host/arrival.h"

extern const struct address all_nodes; /* ff02::1 */

/* RFC 4291 2.7.1. */
struct address solicited_node(const struct address *address);

/* RFC 2464 7. */
static inline mac_t multicast_mac(const struct address *group)
{
	return 0x333300000000ULL | get32(group->bytes + 12);
}

/* ARP or ND on this interface answers for it. */
bool own_on_link(const struct iface *iface, const struct address *address);

bool own_in_table(const struct rib *rib, const struct address *address);

/* Could be one host of this table: not a group, nor a subnet's broadcast address, nor ours. */
bool is_other_host(const struct rib *rib, const struct address *address);

/* A packet that arrived so, for this address, is for this router alone. */
bool own_destination(const struct arrival *arrival, const struct address *address);

/* An IPv6 group that the interface listens to. */
bool own_group(const struct iface *iface, const struct address *group);

/* The source for ARP or ND about `target`. With no IPv4 address to use, it is 0.0.0.0. */
struct address own_source_on_link(const struct iface *iface, const struct address *target);

/* The source for an answer to `sender`, whose packet was going to `destination`. It is always of
 * the arrival's table; FAMILY_NONE if that has no address of the family. */
struct address own_source(const struct arrival *arrival, const struct address *sender,
			  const struct address *destination);
