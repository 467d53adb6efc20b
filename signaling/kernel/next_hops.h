/* A copy of the kernel's next-hop objects, which its routes may name in place of their own hops. */
#pragma once

#include "base/index.h"
#include "signaling/kernel/route_message.h"

struct next_hop {
	struct index_node node;
	struct kernel_object object; /* only its id, while a route has named it but Linux has not */
	uint32_t users;
	uint32_t dump; /* the number of the last one in or after which it was heard of */
	bool gone;     /* and so out of the index. Its routes went with it, unannounced */
};

struct next_hops {
	struct index by_id;
	bool routes_changed; /* so they must be reviewed; whoever does that clears it */
};

void next_hops_init(struct next_hops *all);

/* False for want of memory. */
bool next_hops_add(struct next_hops *all, const struct kernel_object *object, uint32_t dump);
void next_hops_remove(struct next_hops *all, uint32_t id);

/* Removes those last heard of before this dump, and has the routes reviewed. */
void next_hops_sweep(struct next_hops *all, uint32_t dump);

/* NULL for want of memory. */
struct next_hop *next_hop_get(struct next_hops *all, uint32_t id, uint32_t dump);
void next_hop_put(struct next_hop *next_hop);

/* The plain objects that it stands for: itself, or a group's members. Returns how many. */
unsigned next_hop_expand(const struct next_hops *all, const struct next_hop *next_hop,
			 const struct kernel_object *plain[KERNEL_HOPS_MAX]);
