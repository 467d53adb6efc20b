#include "mgmt/snmp/engine/syntax.h"

#include <sys/param.h>

bool syntax_is_string(enum mib_id id)
{
	return mib_definitions[id].type == MIB_OCTETS || mib_definitions[id].type == MIB_IP_ADDRESS;
}

static bool in_ranges(struct mib_ranges ranges, int64_t number)
{
	for (unsigned i = 0; i < ranges.count; i++)
		if (number >= ranges.at[i].low && number <= ranges.at[i].high)
			return true;
	return ranges.count == 0;
}

static bool check_bits(enum mib_id id, struct mib_value *value)
{
	for (unsigned position = 0; position < 8 * value->size; position++)
		if (value->bytes[position / 8] & 0x80 >> position % 8 &&
		    !in_ranges(mib_definitions[id].ranges, position))
			return mib_refuse(id, MIB_WRONG_VALUE, "it has no bit %u", position);
	return mib_bits(value, mib_bits_of(value));
}

bool syntax_check(enum mib_id id, struct mib_value *value)
{
	const struct mib_definition *object = &mib_definitions[id];

	if (object->type == MIB_OID)
		return true;
	if (!syntax_is_string(id))
		return in_ranges(object->ranges, value->number) ||
		       mib_refuse(id, MIB_WRONG_VALUE, "%lld is outside its syntax",
				  (long long)value->number);
	if (value->size > MIB_OCTETS_MAX ||
	    (object->convention != MIB_BITS && !in_ranges(object->ranges, value->size)))
		return mib_refuse(id, MIB_WRONG_LENGTH, "it cannot have %u octets", value->size);
	if (object->convention == MIB_TEXT && memchr(value->bytes, '\0', value->size))
		return mib_refuse(id, MIB_WRONG_VALUE, "text cannot hold a NUL");
	return object->convention != MIB_BITS || check_bits(id, value);
}

bool syntax_check_narrowed(enum mib_id id, const struct mib_value *value)
{
	const struct mib_narrowing *narrowing = mib_definitions[id].narrowing;

	return !narrowing || in_ranges(narrowing->ranges, value->number) ||
	       mib_refuse(id, MIB_WRONG_VALUE, "%s", narrowing->refusal);
}

static void cut_text(struct mib_value *value, unsigned most)
{
	if (value->size <= most)
		return;
	while (most > 0 && (value->bytes[most] & 0xc0) == 0x80) /* not inside a UTF-8 character */
		most--;
	mib_octets(value, value->bytes, most);
}

void syntax_fit(enum mib_id id, struct mib_value *value)
{
	const struct mib_definition *object = &mib_definitions[id];

	if (object->type == MIB_COUNTER32 || object->type == MIB_TICKS)
		value->number = (uint32_t)value->number;
	else if (object->type == MIB_GAUGE32)
		value->number = MIN(MAX(value->number, 0), UINT32_MAX);
	else if (object->type == MIB_INTEGER)
		value->number = MIN(MAX(value->number, INT32_MIN), INT32_MAX);
	else if (object->convention == MIB_TEXT)
		cut_text(value, mib_highest(object));
}

bool syntax_default(enum mib_id id, struct mib_value *value)
{
	const struct mib_definition *object = &mib_definitions[id];
	const struct mib_default *defval = object->defval;

	value->number = defval ? defval->number : 0;
	if (object->type == MIB_OID)
		mib_arcs(value, defval ? (struct span){defval->data, defval->size}
				       : mib_definitions[MIB_NONE].oid);
	else if (defval && defval->data)
		mib_octets(value, defval->data, defval->size);
	else
		mib_text(value, "");
	if (object->convention == MIB_BITS)
		mib_bits(value, mib_bits_of(value));
	return defval;
}

bool syntax_equal(enum mib_id id, const struct mib_value *a, const struct mib_value *b)
{
	if (mib_definitions[id].convention == MIB_BITS)
		return mib_bits_of(a) == mib_bits_of(b);
	if (mib_definitions[id].type == MIB_OID)
		return !span_order((struct span){a->arcs, a->size},
				   (struct span){b->arcs, b->size});
	if (syntax_is_string(id))
		return a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
	return a->number == b->number;
}

static bool take(struct span *index, unsigned count, struct span *taken)
{
	if (count > index->size)
		return false;
	*taken = (struct span){index->arcs, count};
	*index = span_after(*index, count);
	return true;
}

/* RFC 2578 section 7.7. */
static bool take_part(enum mib_id id, struct span *index, struct mib_value *part)
{
	const struct mib_definition *object = &mib_definitions[id];
	bool is_fixed = syntax_is_string(id) && object->ranges.count == 1 &&
			object->ranges.at[0].low == object->ranges.at[0].high;
	struct span arcs;

	if (!is_fixed && !take(index, 1, &arcs))
		return false;
	part->number = is_fixed ? object->ranges.at[0].low : arcs.arcs[0];
	if (!in_ranges(object->ranges, part->number))
		return false;
	if (!syntax_is_string(id) && object->type != MIB_OID)
		return true;
	if (!take(index, part->number, &arcs))
		return false;
	if (object->type == MIB_OID)
		return mib_arcs(part, arcs);
	for (unsigned i = 0; i < arcs.size; i++) {
		if (arcs.arcs[i] > UINT8_MAX)
			return false;
		part->bytes[i] = arcs.arcs[i];
	}
	return mib_octets(part, part->bytes, arcs.size);
}

bool syntax_split_index(enum mib_id entry, struct span index, struct mib_value *parts)
{
	for (const enum mib_id *id = mib_definitions[entry].parts; id && *id; id++)
		if (!take_part(*id, &index, parts++))
			return false;
	return index.size == 0;
}
