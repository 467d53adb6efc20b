/* VRFs (RFC 4364): a routing table, the interfaces that use it, and a label that leads into it.
 * Routes are added to `rib` with lsr/static_route.h. */
#pragma once

#include "lsr/in_segment.h"
#include "net/rib.h"
#include "net/vpn_id.h"

enum { VRF_NAME_SIZE = 32, NETNS_NAME_SIZE = 64 };

struct vrf_config {
	bool suspended;
	bool admin_up;
	char description[TEXT_SIZE];
	struct rd rd;
	struct vpn_id vpn_id;
	uint32_t label; /* 0: none, for as long as it takes to hand labels round in a reload */
	uint32_t mid_threshold, high_threshold, max_routes; /* 0: none */
	enum ttl_mode ttl_mode;
	int traffic_class;
	char netns[NETNS_NAME_SIZE]; /* the network namespace of its host taps; may be empty */
};

struct vrf {
	struct index_node node;
	char name[VRF_NAME_SIZE];
	struct origin origin;
	struct vrf_config config;
	struct rib rib;
	struct in_segment *label;
	struct index interfaces; /* struct vrf_interface, by ifIndex */
	struct index targets;    /* struct route_target */

	enum reason reason;
	bool announced_up;
	uint32_t interfaces_up;
	uint32_t last_cause; /* an ifIndex that is up, or else the last that went down or left */
	uint64_t created_ms;
	uint64_t changed_ms;     /* of its interfaces, or of what RFC 4382 has in a VRF's row */
	struct vrf_config dated; /* as it was then */
	bool dated_stored;

	uint32_t routes_by_kind[ROUTE_VPN + 1];
	uint64_t routes_added, routes_deleted, routes_dropped;
	bool mid_notified, high_notified, illegal_labels_notified;
	bool route_refused;  /* since the thresholds were last checked */
	uint64_t refused_in; /* the number of the last transaction that had a route refused */
	bool was_full;
	struct list room_watchers; /* told when it ceases to be at its max_routes */
	struct task refresh, tell;
};

struct vrf_interface {
	struct index_node node;
	struct vrf *vrf;
	struct iface *iface;
	struct origin origin;
	bool was_up;
	struct watch on_iface;
};

/* Both are called inside the transaction. */
struct vrf_listener {
	bool (*changed)(struct vrf *vrf); /* it is new, or its settings or targets may be */
	void (*removed)(struct vrf *vrf); /* before its routes go */
	struct vrf_listener *next;
};

void vrf_listen(struct vrf_listener *listener);

extern struct index vrfs; /* by name, shorter names first */

/* Administratively up, with every default of the configuration file but the label. */
struct vrf_config vrf_defaults(void);

struct vrf *vrf_find(const char *name);
struct vrf *vrf_of_rib(const struct rib *rib); /* NULL for the global table */

struct vrf *vrf_create(const char *name, const struct vrf_config *config, struct origin origin);
MUST_CHECK bool vrf_configure(struct vrf *vrf, const struct vrf_config *config);

/* Whoever changes its `targets` says so. */
void vrf_targets_changed(struct vrf *vrf);

/* Takes its routes and targets along. Its interfaces go back to the global table. */
MUST_CHECK bool vrf_destroy(struct vrf *vrf);

struct vrf_interface *vrf_interface_find(const struct vrf *vrf, uint32_t ifindex);

/* The interface's addresses move with it, which fails where a subnet is taken. Those that a
 * manager made do not follow it back to the global table: they are removed. */
struct vrf_interface *vrf_interface_create(struct vrf *vrf, struct iface *iface,
					   struct origin origin);
MUST_CHECK bool vrf_interface_destroy(struct vrf_interface *member);
