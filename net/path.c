#include "net/path.h"

#include "net/rib.h"

static const struct ways no_ways;

int path_order(const void *item, const void *key)
{
	const struct path_key *a = &((const struct path *)item)->key;
	const struct path_key *b = &((const struct path *)key)->key;
	int by_place = address_order(&a->via, &b->via) ?: ORDER(a->ifindex, b->ifindex);

	return by_place ?: a->labelled - b->labelled ?: ORDER((uintptr_t)a->conduit, (uintptr_t)b->conduit);
}

bool path_check_via(const struct address *via, uint32_t ifindex)
{
	struct address address = address_unmapped(via);

	if (!address_check_unicast(&address, "via"))
		return false;
	return ifindex || !address_is_link_local(&address) ||
	       fail(ERROR_CONFLICT, "via",
		    "%s is link-local, so `interface` must say on which link", address_text(via).s);
}

struct path *path_find(const struct rib *rib, const struct path_key *key)
{
	struct path like = {.key = *key};

	/* RFC 4659 section 3.2.1.2: an IPv4 next hop may be written as a mapped IPv6 address. */
	like.key.via = address_unmapped(&key->via);
	return index_find(&rib->paths, &like);
}

struct path *path_get(struct rib *rib, const struct path_key *key)
{
	struct path *path = path_find(rib, key);

	if (!path) {
		path = txn_alloc(sizeof *path);
		if (!path)
			return NULL;
		*path = (struct path){.rib = rib, .key = *key, .published = &no_ways};
		path->key.via = address_unmapped(&key->via);
		index_add(&rib->paths, path);
		task_schedule(&rib->resolve);
	}
	path_hold(path);
	return path;
}

void path_hold(struct path *path)
{
	TXN_SET(path->users, path->users + 1);
}

void path_put(struct path *path)
{
	if (TXN_SET(path->users, path->users - 1) == 0)
		task_schedule(&path->rib->resolve);
}

const struct way *path_first_way(const struct path *path)
{
	return path->ways && path->ways->count > 0 ? &path->ways->at[0] : NULL;
}

struct labels path_labels(const struct path *path)
{
	const struct way *way = path_first_way(path);
	struct labels labels = {0};

	for (unsigned i = way ? way->label_count : 0; i-- > 0;)
		labels.values[labels.count++] = be32toh(way->labels[i]) >> LABEL_SHIFT;
	return labels;
}

bool paths_depend_on(const struct rib *rib, const struct prefix *prefix)
{
	const struct path *path =
		index_from(&rib->paths, &(struct path){.key.via = prefix->address});

	return path && prefix_contains(prefix, &path->key.via);
}

static bool publish(struct path *path, const struct resolution *found)
{
	size_t size = found->count * sizeof *found->ways;

	if (path->ways && path->ways->count == found->count &&
	    !memcmp((const char *)path->ways->at, found->ways, size))
		return true;

	struct ways *ways = txn_alloc(sizeof *ways + size);

	if (!ways)
		return false;
	ways->count = found->count;
	memcpy(ways->at, found->ways, size);
	txn_free(path->ways);
	TXN_SET(path->ways, ways);
	txn_publish(&path->published, ways);
	watchers_notify(&path->followers);
	return true;
}

bool path_refresh(struct path *path)
{
	unsigned depth = path_labels(path).count;
	struct resolution found;

	if (!path_resolve(path, &found) || !publish(path, &found))
		return false;
	if (path->health != found.health || path->reason != found.reason ||
	    path_labels(path).count != depth) {
		TXN_SET(path->health, found.health);
		TXN_SET(path->reason, found.reason);
		watchers_notify(&path->watchers);
	}
	return true;
}

bool paths_refresh(struct rib *rib)
{
	TXN_SET(rib->resolution, rib->resolution + 1);
	index_for_each(path, &rib->paths, struct path) {
		if (path->users == 0) {
			index_remove(&rib->paths, path);
			txn_free(path->ways);
			txn_free(path);
		} else if (!path_refresh(path)) {
			return false;
		}
	}
	return true;
}
