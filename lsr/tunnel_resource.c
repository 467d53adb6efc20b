#include "lsr/tunnel_resource.h"

#include "lsr/tunnel.h"

static int order(const void *item, const void *key)
{
	const struct resource *a = item, *b = key;

	return ORDER(a->index, b->index);
}

struct index tunnel_resources = INDEX_OF(struct resource, node, order);

struct resource *resource_find(uint32_t index)
{
	return index_find(&tunnel_resources, &(struct resource){.index = index});
}

struct resource *resource_create(uint32_t index, const struct meter_config *config,
				 struct origin origin)
{
	if (resource_find(index))
		return fail_null(ERROR_CONFLICT, "index", "duplicate resource %u", index);
	if (config->max_rate && config->mean_rate > config->max_rate)
		return fail_null(ERROR_CONFLICT, "mean_rate",
				 "the mean rate is above the maximum rate");

	struct resource *resource = txn_alloc(sizeof *resource);

	if (!resource)
		return NULL;
	*resource = (struct resource){.index = index, .origin = origin, .config = *config};
	if (config->max_rate || config->mean_rate) {
		resource->meter = txn_alloc(sizeof *resource->meter);
		if (!resource->meter)
			return NULL;
		*resource->meter = meter_of_config(config);
	}
	index_add(&tunnel_resources, resource);
	tunnels_review();
	return resource;
}

void resource_destroy(struct resource *resource)
{
	index_remove(&tunnel_resources, resource);
	tunnels_review();
	txn_free(resource->meter);
	txn_free(resource);
}
