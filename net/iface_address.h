/* The router's own addresses, and the routes that they bring. */
#pragma once

#include "net/iface.h"

struct iface_address {
	struct index_node node;
	struct iface *iface;
	struct prefix prefix; /* the address, and the length of its subnet */
	struct origin origin;
};

struct iface_address *iface_address_find(const struct iface *iface, const struct address *address);
struct iface_address *iface_address_add(struct iface *iface, const struct prefix *prefix,
					struct origin origin);
void iface_address_remove(struct iface_address *address);

/* Its first address whose subnet holds `address`, or NULL. */
const struct iface_address *iface_subnet_of(const struct iface *iface,
					    const struct address *address);

/* The link-local address that every routed interface has, made from its MAC (RFC 4291). */
struct address iface_link_local(const struct iface *iface);

int iface_address_order(const void *item, const void *key);

/* For moving an interface between tables. */
MUST_CHECK bool iface_routes_add(struct iface *iface);
void iface_routes_remove(struct iface *iface);

/* A local address in the global table; FAMILY_NONE while there is none. */
extern struct address router_id;
MUST_CHECK bool router_id_set(const struct address *address);
