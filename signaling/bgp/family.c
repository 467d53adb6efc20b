#include "signaling/bgp/family.h"

#include <inttypes.h>

#include "signaling/bgp/constraint.h"
#include "signaling/bgp/vpls_imports.h"
#include "signaling/bgp/vpn_nlri.h"

const struct bgp_family *const bgp_families[BGP_FAMILY_COUNT] = {
	[BGP_CONSTRAINT] = &constraint_family,
	[BGP_VPNV4] = &vpnv4_family,
	[BGP_VPNV6] = &vpnv6_family,
	[BGP_L2VPN] = &l2vpn_family,
};

const char *bgp_family_name(enum bgp_family_id family)
{
	static const char *const names[BGP_FAMILY_COUNT] = {
		[BGP_CONSTRAINT] = "rt-constraint",
		[BGP_VPNV4] = "vpnv4",
		[BGP_VPNV6] = "vpnv6",
		[BGP_L2VPN] = "l2vpn",
	};

	return names[family];
}

enum bgp_family_id bgp_family_find(uint16_t afi, uint8_t safi)
{
	families_for_each(id)
		if (bgp_families[id]->afi == afi && bgp_families[id]->safi == safi)
			return id;
	return BGP_FAMILY_COUNT;
}

struct text bgp_rd_text(const uint8_t rd[8])
{
	struct rd known;

	return rd_from_wire(rd, false, &known) ? rd_text(&known)
					       : text_of("0x%016" PRIx64, get64(rd));
}
