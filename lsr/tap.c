#include "lsr/tap.h"

#include "lsr/in_segment.h"

static int place_order(const struct tap_place *a, const struct tap_place *b)
{
	return mpls_index_order(&a->in, &b->in) ?: ORDER(a->ifindex, b->ifindex);
}

static int tap_order(const void *item, const void *key)
{
	const struct tap *a = item, *b = key;

	return place_order(&a->place, &b->place) ?: ORDER(a->since, b->since);
}

static struct index taps = INDEX_OF(struct tap, node, tap_order);
static uint64_t taps_placed;

static bool is_somewhere(const struct tap_place *place)
{
	return place->in.size || place->ifindex;
}

struct tap *tap_at(const struct tap_place *place)
{
	struct tap *tap = index_from(&taps, &(struct tap){.place = *place});

	return tap && place_order(&tap->place, place) == 0 ? tap : NULL;
}

static void show_to_iface(const struct tap_place *place)
{
	struct iface *iface = iface_find(place->ifindex);
	const struct tap *tap = tap_at(place);

	if (iface && iface_is_ethernet(iface))
		iface_set_tap(iface, tap, tap && tap->blocks);
}

static void show_to_segment(const struct tap_place *place)
{
	struct in_segment *segment = in_segment_find(&place->in);

	if (segment)
		task_schedule(&segment->refresh);
}

static void leave(struct tap *tap)
{
	index_remove(&taps, tap);
	show_to_segment(&tap->place);
	show_to_iface(&tap->place);

	struct tap *next = tap_at(&tap->place);

	if (next)
		task_schedule(next->heir);
}

void tap_set(struct tap *tap, const struct tap_place *place, bool blocks)
{
	bool moves = place_order(&tap->place, place) != 0;

	if (moves && is_somewhere(&tap->place))
		leave(tap);
	if (moves) {
		TXN_SET(tap->place, *place);
		TXN_SET(tap->since, ++taps_placed);
	}
	if (moves && is_somewhere(place))
		index_add(&taps, tap);
	if (moves || blocks != tap->blocks)
		show_to_segment(place);
	TXN_SET(tap->blocks, blocks);
	show_to_iface(place);
}
