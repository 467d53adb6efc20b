#include "signaling/bgp/path_attributes.h"

enum { AS_SET = 1, AS_SEQUENCE, AS_CONFED_SEQUENCE, AS_CONFED_SET };
enum { WELL_KNOWN = FLAG_TRANSITIVE, OPTIONAL_TRANSITIVE = FLAG_OPTIONAL | FLAG_TRANSITIVE };

/* RFC 7606 section 7. A value is one unit long, or in a list any number of them but none. */
static const struct rule {
	const char *name;
	uint8_t flags;
	uint8_t unit; /* 0: the length is not checked here */
	bool is_list;
	bool is_dispensable; /* a bad one is discarded, as we discard a good one */
} rules[] = {
	[ATTRIBUTE_ORIGIN] = {"ORIGIN", WELL_KNOWN, 1},
	[ATTRIBUTE_AS_PATH] = {"AS_PATH", WELL_KNOWN},
	[ATTRIBUTE_NEXT_HOP] = {"NEXT_HOP", .is_dispensable = true}, /* RFC 4760 section 3 */
	[ATTRIBUTE_MED] = {"MULTI_EXIT_DISC", FLAG_OPTIONAL, 4},
	[ATTRIBUTE_LOCAL_PREF] = {"LOCAL_PREF", WELL_KNOWN, 4},
	[ATTRIBUTE_ATOMIC_AGGREGATE] = {"ATOMIC_AGGREGATE", .is_dispensable = true},
	[ATTRIBUTE_AGGREGATOR] = {"AGGREGATOR", .is_dispensable = true},
	[ATTRIBUTE_COMMUNITIES] = {"COMMUNITIES", OPTIONAL_TRANSITIVE, 4, true},
	[ATTRIBUTE_ORIGINATOR_ID] = {"ORIGINATOR_ID", FLAG_OPTIONAL, 4},
	[ATTRIBUTE_CLUSTER_LIST] = {"CLUSTER_LIST", FLAG_OPTIONAL, 4, true},
	[ATTRIBUTE_EXTENDED_COMMUNITIES] = {"EXTENDED_COMMUNITIES", OPTIONAL_TRANSITIVE, 8, true},
	[ATTRIBUTE_AS4_PATH] = {"AS4_PATH", .is_dispensable = true},
	[ATTRIBUTE_IPV6_COMMUNITIES] = {"IPv6 extended communities", OPTIONAL_TRANSITIVE, 20, true},
};

/* RFC 5065 section 5.3: a confederation's segments count for nothing. */
static bool read_as_path(struct reader value, bool four_octet_as, struct bgp_attributes *path,
			 uint32_t *ases)
{
	while (value.left) {
		uint8_t type = read8(&value), count = read8(&value);
		struct reader segment = read_part(&value, (size_t)count * (four_octet_as ? 4 : 2));
		const uint32_t *first = ases + path->as_count;

		if (type < AS_SET || type > AS_CONFED_SET || count == 0 || segment.failed)
			return false;
		while (segment.left)
			ases[path->as_count++] =
				four_octet_as ? read32(&segment) : read16(&segment);
		if (type == AS_SEQUENCE && path->path_length == 0)
			path->neighbor_as = *first;
		path->path_length += type == AS_SEQUENCE ? count : type == AS_SET;
	}
	return true;
}

void path_attribute_merge_as4(struct reader as4_path, struct bgp_update *update)
{
	struct bgp_attributes *path = &update->attributes, tail = {0};
	uint32_t ases[BGP_MESSAGE_MAX / sizeof(uint32_t)];

	if (!read_as_path(as4_path, true, &tail, ases) || tail.path_length > path->path_length ||
	    tail.as_count > path->as_count)
		return;
	memcpy(update->ases + path->as_count - tail.as_count, ases, tail.as_count * sizeof *ases);
	if (tail.path_length == path->path_length)
		path->neighbor_as = tail.neighbor_as;
}

static bool read_value(const struct attribute *attribute, bool four_octet_as,
		       struct bgp_update *update)
{
	struct bgp_attributes *attributes = &update->attributes;
	struct reader value = attribute->value;

	switch (attribute->type) {
	case ATTRIBUTE_ORIGIN:
		attributes->origin = read8(&value);
		return attributes->origin <= BGP_ORIGIN_INCOMPLETE;
	case ATTRIBUTE_AS_PATH:
		return read_as_path(value, four_octet_as, attributes, update->ases);
	case ATTRIBUTE_MED:
		attributes->med = read32(&value);
		return true;
	case ATTRIBUTE_LOCAL_PREF:
		attributes->local_pref = read32(&value);
		return true;
	case ATTRIBUTE_ORIGINATOR_ID:
		attributes->originator = read32(&value);
		return true;
	case ATTRIBUTE_CLUSTER_LIST:
		attributes->cluster_length = value.left / sizeof(uint32_t);
		return true;
	case ATTRIBUTE_EXTENDED_COMMUNITIES:
		while (value.left)
			update->communities[attributes->community_count++] = read64(&value);
		return true;
	default:
		return true;
	}
}

static bool has_right_length(const struct rule *rule, size_t length)
{
	return !rule->unit ||
	       (rule->is_list ? length && length % rule->unit == 0 : length == rule->unit);
}

bool path_attribute_read(const struct attribute *attribute, bool four_octet_as,
			 struct bgp_update *update)
{
	const struct rule *rule = &rules[attribute->type < ARRAY_SIZE(rules) ? attribute->type : 0];

	if (!rule->name)
		return attribute->flags & FLAG_OPTIONAL;
	if (!rule->is_dispensable && !(attribute_is(attribute, rule->flags) &&
				       has_right_length(rule, attribute->value.left) &&
				       read_value(attribute, four_octet_as, update)))
		update->malformed = rule->name;
	return true;
}

static void write_header(struct writer *to, enum attribute_type type, size_t length)
{
	write8(to, rules[type].flags | (length > UINT8_MAX ? FLAG_EXTENDED_LENGTH : 0));
	write8(to, type);
	if (length > UINT8_MAX)
		write16(to, length);
	else
		write8(to, length);
}

void path_attributes_write(struct writer *to, const struct bgp_attributes *attributes)
{
	write_header(to, ATTRIBUTE_ORIGIN, sizeof attributes->origin);
	write8(to, attributes->origin);
	write_header(to, ATTRIBUTE_AS_PATH, 0);
	if (attributes->med) {
		write_header(to, ATTRIBUTE_MED, sizeof attributes->med);
		write32(to, attributes->med);
	}
	write_header(to, ATTRIBUTE_LOCAL_PREF, sizeof attributes->local_pref);
	write32(to, attributes->local_pref);
	if (attributes->community_count)
		write_header(to, ATTRIBUTE_EXTENDED_COMMUNITIES,
			     attributes->community_count * sizeof(uint64_t));
	communities_for_each(community, attributes)
		write64(to, *community);
}
