/* The routes of the L2VPN family on the wire. Two kinds share it, and differ in their length: label
 * blocks (RFC 4761 section 3.2.2) and VSIs (RFC 6074 section 3.2.2.1). */
#pragma once

#include "signaling/bgp/family.h"

enum { AFI_L2VPN = 25, SAFI_VPLS = 65 };

enum vpls_route_kind { VPLS_ROUTE_BLOCK = 1, VPLS_ROUTE_VSI };

struct vpls_route {
	enum vpls_route_kind kind;
	uint32_t id; /* the VE ID, or the VSI's PE_addr */
	uint16_t offset, size;
	uint32_t base;
};

struct bgp_nlri vpls_nlri_of(const struct rd *rd, const struct vpls_route *route);
struct vpls_route vpls_route_of(const struct bgp_nlri *nlri);

/* The label that a block has for this VE, or 0. */
uint32_t vpls_route_label(const struct vpls_route *route, uint32_t ve_id);

/* As struct bgp_family has them. */
bool vpls_nlri_read(struct reader *from, struct bgp_nlri *nlri);
void vpls_nlri_write(struct writer *to, const struct bgp_nlri *nlri, bool withdrawn);
struct text vpls_nlri_text(const struct bgp_nlri *nlri);

/* The Layer2 Info community (RFC 4761 section 3.2.4). The flag for a site that is down, and the
 * preference in the reserved octets, are as tshark and ExaBGP read them. */
enum { ENCAPSULATION_VPLS = 19 };
enum { LAYER2_SEQUENCED = 0x01, LAYER2_CONTROL_WORD = 0x02, LAYER2_DOWN = 0x80 };

struct layer2_info {
	uint8_t encapsulation, flags;
	uint16_t mtu; /* 0: any */
	uint16_t preference;
};

uint64_t layer2_info_community(const struct layer2_info *info);

/* A route without one asks for nothing special. */
struct layer2_info layer2_info_of(const struct bgp_attributes *attributes);

/* RFC 6074 section 6. */
uint64_t vpls_id_community(const struct rd *vpls_id);

/* RD_NONE if there is none. */
struct rd vpls_id_of(const struct bgp_attributes *attributes);
