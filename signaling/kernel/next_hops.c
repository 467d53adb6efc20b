#include "signaling/kernel/next_hops.h"

#include <stdlib.h>

static int id_order(const void *item, const void *key)
{
	return ORDER(((const struct next_hop *)item)->object.id, *(const uint32_t *)key);
}

static int next_hop_order(const void *item, const void *key)
{
	return id_order(item, &((const struct next_hop *)key)->object.id);
}

void next_hops_init(struct next_hops *all)
{
	*all = (struct next_hops){INDEX_OF(struct next_hop, node, next_hop_order)};
}

static struct next_hop *find(const struct next_hops *all, uint32_t id)
{
	struct next_hop *found = index_seek(&all->by_id, id_order, &id);

	return found && found->object.id == id ? found : NULL;
}

static struct next_hop *find_or_create(struct next_hops *all, uint32_t id, uint32_t dump)
{
	struct next_hop *next_hop = find(all, id);

	if (!next_hop && (next_hop = calloc(1, sizeof *next_hop))) {
		next_hop->object.id = id;
		index_link(&all->by_id, next_hop);
	}
	if (next_hop)
		next_hop->dump = dump;
	return next_hop;
}

static bool is_member(const struct next_hops *all, uint32_t id)
{
	index_for_each(group, &all->by_id, struct next_hop)
		for (unsigned i = 0; group->users && i < group->object.member_count; i++)
			if (group->object.members[i] == id)
				return true;
	return false;
}

static void note_change(struct next_hops *all, const struct next_hop *changed)
{
	all->routes_changed =
		all->routes_changed || changed->users || is_member(all, changed->object.id);
}

static bool is_same(const struct kernel_object *a, const struct kernel_object *b)
{
	return a->discards == b->discards && a->hop.ifindex == b->hop.ifindex &&
	       !address_order(&a->hop.via, &b->hop.via) && a->member_count == b->member_count &&
	       !memcmp(a->members, b->members, a->member_count * sizeof *a->members);
}

bool next_hops_add(struct next_hops *all, const struct kernel_object *object, uint32_t dump)
{
	bool is_new = !find(all, object->id);
	struct next_hop *next_hop = find_or_create(all, object->id, dump);

	if (next_hop && !is_same(&next_hop->object, object)) {
		next_hop->object = *object;
		if (!is_new)
			note_change(all, next_hop);
	}
	return next_hop != NULL;
}

static void retire(struct next_hops *all, struct next_hop *next_hop)
{
	note_change(all, next_hop);
	index_unlink(&all->by_id, next_hop);
	next_hop->gone = true;
	if (!next_hop->users)
		free(next_hop);
}

void next_hops_remove(struct next_hops *all, uint32_t id)
{
	struct next_hop *next_hop = find(all, id);

	if (next_hop)
		retire(all, next_hop);
}

void next_hops_sweep(struct next_hops *all, uint32_t dump)
{
	all->routes_changed = true;
	index_for_each(next_hop, &all->by_id, struct next_hop)
		if (next_hop->dump < dump)
			retire(all, next_hop);
}

struct next_hop *next_hop_get(struct next_hops *all, uint32_t id, uint32_t dump)
{
	struct next_hop *next_hop = find_or_create(all, id, dump);

	if (next_hop)
		next_hop->users++;
	return next_hop;
}

void next_hop_put(struct next_hop *next_hop)
{
	if (--next_hop->users == 0 && next_hop->gone)
		free(next_hop);
}

unsigned next_hop_expand(const struct next_hops *all, const struct next_hop *next_hop,
			 const struct kernel_object *plain[KERNEL_HOPS_MAX])
{
	const struct kernel_object *object = &next_hop->object;
	unsigned count = 0;

	if (next_hop->gone)
		return 0;
	if (!object->member_count)
		plain[count++] = object;
	for (unsigned i = 0; i < object->member_count; i++) {
		const struct next_hop *member = find(all, object->members[i]);

		if (member)
			plain[count++] = &member->object;
	}
	return count;
}
