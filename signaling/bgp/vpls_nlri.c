#include "signaling/bgp/vpls_nlri.h"

#include "net/cursor.h"

enum { VSI_SIZE = 12, BLOCK_SIZE = 17 };

/* Where the parts of the key are in an NLRI's name. */
enum { KIND_AT = 0, ID_AT = 1, OFFSET_AT = 5 };

/* A label base is laid out as in RFC 8277: four bits up, with the bottom-of-stack bit. */
enum { BASE_SHIFT = 4, BASE_BOTTOM = 1 };

enum { LAYER2_INFO_TYPE = 0x800a, VPLS_ID_SUBTYPE = 0x0a, TARGET_SUBTYPE = 0x02 };

static void set_route(struct bgp_nlri *nlri, const struct vpls_route *route)
{
	nlri->name[KIND_AT] = route->kind;
	put32(nlri->name + ID_AT, route->id);
	put16(nlri->name + OFFSET_AT, route->offset);
	nlri->label_count = route->size;
	nlri->label = route->base;
}

struct bgp_nlri vpls_nlri_of(const struct rd *rd, const struct vpls_route *route)
{
	struct bgp_nlri nlri = {0};

	write64(&WRITER_INTO(nlri.rd), rd_to_wire(rd));
	set_route(&nlri, route);
	return nlri;
}

struct vpls_route vpls_route_of(const struct bgp_nlri *nlri)
{
	return (struct vpls_route){nlri->name[KIND_AT], get32(nlri->name + ID_AT),
				   get16(nlri->name + OFFSET_AT), nlri->label_count, nlri->label};
}

/* RFC 4761 section 3.2.3. */
uint32_t vpls_route_label(const struct vpls_route *route, uint32_t ve_id)
{
	uint32_t label = route->base + ve_id - route->offset;

	if (ve_id < route->offset || ve_id - route->offset >= route->size)
		return 0;
	return label >= LABEL_MIN && label <= LABEL_MAX ? label : 0;
}

static struct vpls_route read_block(struct reader *from)
{
	struct vpls_route route = {VPLS_ROUTE_BLOCK};

	route.id = read16(from);
	route.offset = read16(from);
	route.size = read16(from);
	route.base = (uint32_t)read16(from) << 8;
	route.base = (route.base | read8(from)) >> BASE_SHIFT;
	return route;
}

/* Other layer 2 VPNs put TLVs after a block (RFC 6624), which mean nothing to a VPLS. */
bool vpls_nlri_read(struct reader *from, struct bgp_nlri *nlri)
{
	struct reader body = read_part(from, read16(from));
	bool is_vsi = body.left == VSI_SIZE;

	if (!is_vsi && body.left < BLOCK_SIZE)
		return false;
	read_bytes(&body, nlri->rd, sizeof nlri->rd);

	struct vpls_route route =
		is_vsi ? (struct vpls_route){VPLS_ROUTE_VSI, read32(&body)} : read_block(&body);

	set_route(nlri, &route);
	return true;
}

void vpls_nlri_write(struct writer *to, const struct bgp_nlri *nlri, bool withdrawn UNUSED)
{
	struct vpls_route route = vpls_route_of(nlri);
	uint32_t base = route.base << BASE_SHIFT | BASE_BOTTOM;

	write16(to, route.kind == VPLS_ROUTE_VSI ? VSI_SIZE : BLOCK_SIZE);
	write_bytes(to, nlri->rd, sizeof nlri->rd);
	if (route.kind == VPLS_ROUTE_VSI)
		return write32(to, route.id);
	write16(to, route.id);
	write16(to, route.offset);
	write16(to, route.size);
	write16(to, base >> 8);
	write8(to, base);
}

struct text vpls_nlri_text(const struct bgp_nlri *nlri)
{
	struct vpls_route route = vpls_route_of(nlri);
	struct address vsi_id = address_from(FAMILY_IPV4, nlri->name + ID_AT);

	if (route.kind == VPLS_ROUTE_VSI)
		return text_of("vsi %s", address_text(&vsi_id).s);
	return text_of("ve %u offset %u size %u", route.id, route.offset, route.size);
}

uint64_t layer2_info_community(const struct layer2_info *info)
{
	return (uint64_t)LAYER2_INFO_TYPE << 48 | (uint64_t)info->encapsulation << 40 |
	       (uint64_t)info->flags << 32 | (uint32_t)info->mtu << 16 | info->preference;
}

struct layer2_info layer2_info_of(const struct bgp_attributes *attributes)
{
	uint64_t community = bgp_community_of_type(attributes, LAYER2_INFO_TYPE);

	if (!community)
		return (struct layer2_info){ENCAPSULATION_VPLS};
	return (struct layer2_info){community >> 40, community >> 32, community >> 16, community};
}

/* In all but its sub-type a VPLS id is laid out as a route target. */
static uint64_t with_subtype(uint64_t community, uint8_t subtype)
{
	return (community & ~(0xffULL << 48)) | (uint64_t)subtype << 48;
}

uint64_t vpls_id_community(const struct rd *vpls_id)
{
	return with_subtype(bgp_target_of(vpls_id), VPLS_ID_SUBTYPE);
}

struct rd vpls_id_of(const struct bgp_attributes *attributes)
{
	struct rd id;

	communities_for_each(community, attributes)
		if (*community == with_subtype(*community, VPLS_ID_SUBTYPE) &&
		    bgp_community_as_target(with_subtype(*community, TARGET_SUBTYPE), &id))
			return id;
	return (struct rd){RD_NONE};
}
