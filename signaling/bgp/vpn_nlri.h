/* Labelled VPN prefixes on the wire (RFC 4364 section 4.3.4, RFC 4659 section 3.2). */
#pragma once

#include "signaling/bgp/family.h"

extern const struct bgp_family vpnv4_family, vpnv6_family;

static inline enum bgp_family_id vpn_family_of(const struct prefix *prefix)
{
	return prefix->address.family == FAMILY_IPV4 ? BGP_VPNV4 : BGP_VPNV6;
}

/* Not multicast, loopback or link-local (RFC 4271 section 6.3, RFC 4659 section 5). */
bool vpn_carries(const struct prefix *prefix);
