/* A tap as Linux has it. It is kept like its interface: MAC, MTU, state and addresses. */
#pragma once

#include "dataplane/tap/device.h"
#include "signaling/kernel/netns.h"

struct tap_link {
	struct index_node node, by_host;
	struct netns *netns;
	struct host_tap tap;
	char name[HOST_TAP_NAME_SIZE];
	uint32_t host_ifindex; /* 0 while it is not open */
	char trouble[TROUBLE_SIZE];

	uint64_t digest;  /* of what it was last set up to be; 0 to have it looked at again */
	bool in_doubt;    /* Linux has told of a change */
	bool retry_due;   /* after `trouble` */
	uint64_t edition; /* changes whenever Linux may have dropped the routes through it */
	struct prefix *addresses; /* that it was given */
	unsigned address_count;
};

void links_init(struct netns *netns);

struct tap_link *link_find(const struct netns *netns, uint32_t ifindex);
struct tap_link *link_find_by_host(const struct netns *netns, uint32_t host_ifindex);

/* Not yet open. */
struct tap_link *link_create(struct netns *netns, uint32_t ifindex, const char *name);
void link_destroy(struct tap_link *link);

/* Deletes all their devices at once, which is much quicker than one by one. */
void links_destroy(struct netns *netns);

/* `iface` is NULL for the spare tap. */
bool link_is_current(const struct tap_link *link, const struct iface *iface);
MUST_CHECK bool link_update(struct tap_link *link, const struct iface *iface);
