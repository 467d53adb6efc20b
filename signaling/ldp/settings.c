/* LDP's configuration, as it is in force. */
#include <stdlib.h>

#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/ldp/forwarding.h"
#include "signaling/ldp/hello_socket.h"

#define DEFAULTS                                                                                   \
	{                                                                                          \
		.hello_interval = 5, .hello_hold_time = LDP_LINK_HOLD_DEFAULT,                     \
		.targeted_interval = 5, .targeted_hold_time = LDP_TARGETED_HOLD_DEFAULT,           \
		.keepalive_time = 180, .gtsm = true, .max_peers = 512, .max_addresses = 10000,     \
		.max_mappings = 100000, .policy.null_label = LABEL_IMPLICIT_NULL,                  \
	}

struct ldp_config ldp_config = DEFAULTS;

struct ldp_config ldp_defaults(void)
{
	return (struct ldp_config)DEFAULTS;
}

static int neighbor_order(const void *address, const void *neighbor)
{
	return address_order(address, &((const struct ldp_neighbor *)neighbor)->address);
}

const struct ldp_neighbor *ldp_neighbor_find(const struct address *address)
{
	return ldp_config.neighbor_count
		       ? bsearch(address, ldp_config.neighbors, ldp_config.neighbor_count,
				 sizeof *ldp_config.neighbors, neighbor_order)
		       : NULL;
}

static bool hold_sources(const struct ldp_config *config)
{
	for (unsigned i = 0; i < config->interface_count; i++)
		if (!ldp_source_hold(config->interfaces[i], NULL))
			return false;
	for (unsigned i = 0; i < config->neighbor_count; i++)
		if (config->neighbors[i].is_targeted &&
		    !ldp_source_hold(0, &config->neighbors[i].address))
			return false;
	return true;
}

static void put_sources(const struct ldp_config *config)
{
	for (unsigned i = 0; i < config->interface_count; i++)
		ldp_source_put(config->interfaces[i], NULL);
	for (unsigned i = 0; i < config->neighbor_count; i++)
		if (config->neighbors[i].is_targeted)
			ldp_source_put(0, &config->neighbors[i].address);
}

static void *copy_of(const void *list, size_t size)
{
	void *copy = size ? txn_alloc(size) : NULL;

	return copy ? memcpy(copy, list, size) : NULL;
}

static bool lists_equal(const struct ldp_prefixes *a, const struct ldp_prefixes *b)
{
	return a->count == b->count && !memcmp(a->at, b->at, a->count * sizeof *a->at);
}

static bool policies_equal(const struct ldp_policy *a, const struct ldp_policy *b)
{
	return a->scope == b->scope && a->null_label == b->null_label &&
	       lists_equal(&a->within, &b->within) && lists_equal(&a->except, &b->except);
}

/* Whatever kept a session down may have been mended. */
static void announce(void *subject UNUSED, uintptr_t detail UNUSED)
{
	ldp_figures.configured_ms = clock_ms();
	index_for_each(peer, &ldp_peers, struct ldp_peer)
		ldp_peer_end_backoff(peer);
	ldp_hellos_renew();
	ldp_wake();
}

bool ldp_configure(const struct ldp_config *config)
{
	bool is_new_policy = config->enabled != ldp_config.enabled ||
			     !policies_equal(&config->policy, &ldp_config.policy);
	struct ldp_config copy = *config;

	if (!config->enabled && !ldp_config.enabled)
		return true;
	if (config->enabled && !router_id.family)
		return fail(ERROR_CONFLICT, NULL, "LDP needs a router_id");
	copy.interfaces =
		copy_of(config->interfaces, config->interface_count * sizeof *config->interfaces);
	copy.neighbors =
		copy_of(config->neighbors, config->neighbor_count * sizeof *config->neighbors);
	if ((copy.interface_count && !copy.interfaces) ||
	    (copy.neighbor_count && !copy.neighbors) || !hold_sources(config))
		return false;
	put_sources(&ldp_config);
	txn_free(ldp_config.interfaces);
	txn_free(ldp_config.neighbors);
	TXN_SET(ldp_config, copy);
	ldp_forwarding_review(is_new_policy);
	txn_at(TXN_ANNOUNCE, announce, NULL, 0);
	return true;
}
