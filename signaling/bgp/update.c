#include "signaling/bgp/update.h"

#include "signaling/bgp/path_attributes.h"

enum { AFI_IPV6 = 2, RD_SIZE = 8, AGGREGATOR_SIZE = 6 };

/* No message of ours has more than this, beside its communities and its routes. */
enum { OVERHEAD_MAX = 96 };

struct decoder {
	struct bgp_update *update;
	struct bgp_error *error;
	bool four_octet_as;
	bool seen[UINT8_MAX + 1]; /* by type */
	unsigned count;
	struct reader as4_path, aggregator; /* from a peer with two-octet AS numbers */
};

bool bgp_routes_next(struct bgp_routes *routes, struct bgp_nlri *nlri)
{
	while (routes->list.left) {
		*nlri = (struct bgp_nlri){0};
		if (bgp_families[routes->family]->read(&routes->list, nlri) && !routes->list.failed)
			return true;
	}
	return false;
}

static bool are_sound(struct bgp_routes routes)
{
	for (struct bgp_nlri nlri; bgp_routes_next(&routes, &nlri);)
		;
	return !routes.list.failed;
}

/* An IPv6 address may be followed by a link-local one (RFC 4659 section 3.2.1.1). */
static bool read_next_hop(struct reader field, const struct bgp_family *family,
			  struct address *next_hop)
{
	size_t rd = family->next_hop_has_rd ? RD_SIZE : 0, ipv6 = rd + family_size(FAMILY_IPV6);
	bool is_ipv4 = field.left == rd + family_size(FAMILY_IPV4);

	if (!is_ipv4 && field.left != ipv6 && field.left != 2 * ipv6)
		return false;
	read_part(&field, rd);
	*next_hop = read_address(&field, is_ipv4 ? FAMILY_IPV4 : FAMILY_IPV6);
	*next_hop = address_unmapped(next_hop);
	return true;
}

/* RFC 7606 sections 5.3 and 7.11. */
static bool read_routes(const struct attribute *attribute, struct bgp_update *update)
{
	bool reach = attribute->type == ATTRIBUTE_MP_REACH;
	struct bgp_routes *routes = reach ? &update->reached : &update->withdrawn;
	struct reader value = attribute->value, next_hop = {0};
	uint16_t afi = read16(&value);
	enum bgp_family_id family = bgp_family_find(afi, read8(&value));

	if (reach) {
		next_hop = read_part(&value, read8(&value));
		read8(&value);
	}
	if (value.failed || !attribute_is(attribute, FLAG_OPTIONAL))
		return false;
	if (family == BGP_FAMILY_COUNT)
		return true;
	*routes = (struct bgp_routes){family, value};
	return (!reach ||
		read_next_hop(next_hop, bgp_families[family], &update->attributes.next_hop)) &&
	       are_sound(*routes);
}

static struct attribute next_attribute(struct reader *list)
{
	struct attribute attribute = {.whole = *list};

	attribute.flags = read8(list);
	attribute.type = read8(list);
	attribute.value = read_part(list, attribute.flags & FLAG_EXTENDED_LENGTH ? read16(list)
										 : read8(list));
	attribute.whole.left -= list->left;
	return attribute;
}

static bool take_attribute(struct decoder *decoder, const struct attribute *attribute)
{
	bool has_routes =
		attribute->type == ATTRIBUTE_MP_REACH || attribute->type == ATTRIBUTE_MP_UNREACH;
	const struct reader *whole = &attribute->whole;

	/* RFC 7606 section 3 (g), and (j): routes that are cut short cannot be withdrawn. */
	if (has_routes && (decoder->seen[attribute->type] || attribute->value.failed))
		return bgp_refuse(decoder->error, BGP_BAD_ATTRIBUTE_LIST, NULL, 0);
	if (attribute->value.failed)
		decoder->update->malformed = "attribute length";
	if (attribute->value.failed || decoder->seen[attribute->type])
		return true;
	decoder->seen[attribute->type] = true;
	decoder->count++;
	if (attribute->type == ATTRIBUTE_AS4_PATH && !decoder->four_octet_as)
		decoder->as4_path = attribute->value;
	if (attribute->type == ATTRIBUTE_AGGREGATOR)
		decoder->aggregator = attribute->value;
	if (has_routes)
		return read_routes(attribute, decoder->update) ||
		       bgp_refuse(decoder->error, BGP_BAD_OPTIONAL_ATTRIBUTE, whole->at,
				  whole->left);
	return path_attribute_read(attribute, decoder->four_octet_as, decoder->update) ||
	       bgp_refuse(decoder->error, BGP_UNKNOWN_ATTRIBUTE, whole->at, whole->left);
}

/* We never offer plain IPv4, so its prefixes are only checked. */
static bool are_ipv4_prefixes(struct reader list)
{
	while (list.left) {
		unsigned length = read8(&list);

		if (length > 8 * family_size(FAMILY_IPV4))
			return false;
		read_part(&list, (length + 7) / 8);
	}
	return !list.failed;
}

/* RFC 6793 section 4.2.3: not if a router that knows nothing of it has aggregated since. */
static bool as4_path_counts(const struct decoder *decoder)
{
	const struct reader *aggregator = &decoder->aggregator;

	return decoder->as4_path.left &&
	       !(decoder->seen[ATTRIBUTE_AS4_AGGREGATOR] && aggregator->left == AGGREGATOR_SIZE &&
		 get16(aggregator->at) != AS_TRANS);
}

static bool conclude(struct decoder *decoder, bool has_ipv4)
{
	struct bgp_update *update = decoder->update;
	bool reaches = decoder->seen[ATTRIBUTE_MP_REACH];

	/* RFC 7606 section 5.2: the routes may be hidden in what could not be read. */
	if (update->malformed && !reaches && !has_ipv4)
		return bgp_refuse(decoder->error, BGP_BAD_ATTRIBUTE_LIST, NULL, 0);
	if (reaches && !update->malformed)
		update->malformed = !decoder->seen[ATTRIBUTE_ORIGIN]       ? "ORIGIN"
				    : !decoder->seen[ATTRIBUTE_AS_PATH]    ? "AS_PATH"
				    : !decoder->seen[ATTRIBUTE_LOCAL_PREF] ? "LOCAL_PREF"
									   : NULL;
	if (as4_path_counts(decoder))
		path_attribute_merge_as4(decoder->as4_path, update);
	update->is_end_of_rib = decoder->count == 1 && !update->withdrawn.list.left &&
				update->withdrawn.family != BGP_FAMILY_COUNT;
	return true;
}

bool bgp_update_read(struct reader body, bool four_octet_as, struct bgp_update *update,
		     struct bgp_error *error)
{
	struct decoder decoder = {update, error, four_octet_as};
	struct reader withdrawn = read_part(&body, read16(&body));
	struct reader list = read_part(&body, read16(&body));

	update->reached = update->withdrawn = (struct bgp_routes){BGP_FAMILY_COUNT};
	update->malformed = NULL;
	update->attributes =
		(struct bgp_attributes){.communities = update->communities, .ases = update->ases};
	if (body.failed)
		return bgp_refuse(error, BGP_BAD_ATTRIBUTE_LIST, NULL, 0);
	if (!are_ipv4_prefixes(withdrawn) || !are_ipv4_prefixes(body))
		return bgp_refuse(error, BGP_BAD_NETWORK, NULL, 0);
	while (list.left) {
		struct attribute attribute = next_attribute(&list);

		if (!take_attribute(&decoder, &attribute))
			return false;
	}
	return conclude(&decoder, body.left > 0);
}

/* RFC 4659 section 3.2.1.2: over an IPv4 core, the next hop of an IPv6 route is mapped. */
static void write_next_hop(struct writer *to, const struct bgp_family *family,
			   const struct address *next_hop)
{
	static const uint8_t mapping[12] = {[10] = 0xff, 0xff};
	size_t rd = family->next_hop_has_rd ? RD_SIZE : 0;
	size_t mapped = family->afi == AFI_IPV6 ? sizeof mapping : 0;

	write8(to, rd + mapped + family_size(next_hop->family));
	write_zeros(to, rd);
	write_bytes(to, mapping, mapped);
	write_address(to, next_hop);
	write8(to, 0);
}

/* RFC 7606 section 5.1: the routes come first. */
void bgp_update_write(struct writer *to, enum bgp_family_id family, const struct writer *routes,
		      const struct bgp_attributes *attributes, const struct address *next_hop)
{
	bgp_message_begin(to, BGP_UPDATE);
	write16(to, 0);

	size_t list_at = to->size;

	write16(to, 0);
	write8(to, FLAG_OPTIONAL | FLAG_EXTENDED_LENGTH);
	write8(to, attributes ? ATTRIBUTE_MP_REACH : ATTRIBUTE_MP_UNREACH);

	size_t value_at = to->size;

	write16(to, 0);
	write16(to, bgp_families[family]->afi);
	write8(to, bgp_families[family]->safi);
	if (attributes)
		write_next_hop(to, bgp_families[family], next_hop);
	write_bytes(to, routes->bytes, routes->size);
	write_length(to, value_at);
	if (attributes)
		path_attributes_write(to, attributes);
	write_length(to, list_at);
	bgp_message_end(to);
}

size_t bgp_update_room(const struct bgp_attributes *attributes)
{
	return BGP_MESSAGE_MAX - OVERHEAD_MAX -
	       (attributes ? attributes->community_count * sizeof(uint64_t) : 0);
}
