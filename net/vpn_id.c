#include "net/vpn_id.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/txn.h"
#include "net/address.h"
#include "net/wire.h"

/* RFC 4360 section 4: the sub-type that makes an extended community a route target. */
enum { ROUTE_TARGET_SUBTYPE = 2 };

static bool parse_number(const char *text, uint32_t *number)
{
	char *end;
	unsigned long long value = strtoull(text, &end, 10);

	*number = value;
	return isdigit((unsigned char)*text) && !*end && value <= UINT32_MAX;
}

static bool parse_administrator(const char *text, struct rd *rd)
{
	struct address address;

	if (parse_number(text, &rd->administrator)) {
		rd->type = rd->administrator > UINT16_MAX ? RD_AS4 : RD_AS2;
		return true;
	}
	if (!address_parse(text, &address))
		return false;
	rd->type = RD_IPV4;
	rd->administrator = get32(address.bytes);
	return true;
}

bool rd_parse(const char *text, struct rd *rd)
{
	const char *colon = strchr(text, ':');

	*rd = (struct rd){RD_NONE};
	if (!*text)
		return true;
	if (!colon || !parse_administrator(text_of("%.*s", (int)(colon - text), text).s, rd) ||
	    !parse_number(colon + 1, &rd->number))
		return fail(
			ERROR_INVALID, NULL,
			"\"%.64s\" must be AS:number or address:number, as in 65000:1 or 192.0.2.1:7",
			text);
	if (rd->type != RD_AS2 && rd->number > UINT16_MAX)
		return fail(
			ERROR_INVALID, NULL,
			"in \"%.64s\" the number after an address or a four-octet AS must be at most 65535",
			text);
	return true;
}

struct text rd_text(const struct rd *rd)
{
	struct address address = {FAMILY_IPV4};

	if (rd->type == RD_NONE)
		return (struct text){""};
	if (rd->type != RD_IPV4)
		return text_of("%u:%u", rd->administrator, rd->number);
	put32(address.bytes, rd->administrator);
	return text_of("%s:%u", address_text(&address).s, rd->number);
}

bool rd_from_wire(const uint8_t bytes[8], bool target, struct rd *rd)
{
	bool community = target && bytes[1] == ROUTE_TARGET_SUBTYPE;
	unsigned type = community ? bytes[0] : get16(bytes);

	if (type > RD_AS4 - RD_AS2)
		return fail(ERROR_INVALID, NULL, "the type of a distinguisher must be 0, 1 or 2");
	rd->type = RD_AS2 + type;
	rd->administrator = rd->type == RD_AS2 ? get16(bytes + 2) : get32(bytes + 2);
	rd->number = rd->type == RD_AS2 ? get32(bytes + 4) : get16(bytes + 6);
	return true;
}

uint64_t rd_to_wire(const struct rd *rd)
{
	if (rd->type == RD_NONE)
		return 0;
	return (uint64_t)(rd->type - RD_AS2) << 48 |
	       (uint64_t)rd->administrator << (rd->type == RD_AS2 ? 32 : 16) | rd->number;
}

static int target_order(const void *item, const void *key)
{
	const struct route_target *a = item, *b = key;

	return ORDER(a->index, b->index) ?: ORDER(a->type, b->type);
}

struct index route_targets_empty(void)
{
	return (struct index)INDEX_OF(struct route_target, node, target_order);
}

void route_targets_clear(struct index *set)
{
	index_for_each(target, set, struct route_target)
		route_target_destroy(target);
}

struct route_target *route_target_find(const struct index *set, uint32_t index,
				       enum target_type type)
{
	return index_find(set, &(struct route_target){.index = index, .type = type});
}

struct route_target *route_target_create(struct index *set, uint32_t index, enum target_type type,
					 struct origin origin)
{
	if (route_target_find(set, index, type))
		return fail_null(ERROR_CONFLICT, NULL, "duplicate route target number %u", index);

	struct route_target *target = txn_alloc(sizeof *target);

	if (!target)
		return NULL;
	*target = (struct route_target){.set = set, .index = index, .type = type, .origin = origin};
	index_add(set, target);
	return target;
}

void route_target_destroy(struct route_target *target)
{
	index_remove(target->set, target);
	txn_free(target);
}
