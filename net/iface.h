/* Interfaces: ports, their VLAN sub-interfaces, and the rows that bridges, pseudowires and
 * tunnels have in ifTable. */
#pragma once

#include "base/index.h"
#include "base/origin.h"
#include "base/policer.h"
#include "base/status.h"
#include "base/txn.h"
#include "net/action.h"
#include "net/address.h"

enum {
	PORTS_MAX = 64,
	BOND_MEMBERS_MAX = 8,
	IFACE_NAME_SIZE = 64,
	IFACE_ALIAS_SIZE = 65,
	HOST_TAP_NAME_SIZE = 16,
	IFACE_MTU_MIN = 68,
	IFACE_MTU_DEFAULT = 1500,
	IFACE_MTU_MAX = 9216,
	NEIGHBOR_TIMEOUT_DEFAULT = 60,
	NEIGHBOR_TIMEOUT_MAX = 86400,
	IFINDEX_MAX = INT32_MAX,
};

enum iface_kind { IFACE_PORT, IFACE_VLAN, IFACE_BRIDGE, IFACE_PSEUDOWIRE, IFACE_TUNNEL };

/* What a port is made of. Only dataplane/ reads it, once, when it opens the port. */
struct device_config {
	char device[TEXT_SIZE];                    /* empty for a bond */
	char members[BOND_MEMBERS_MAX][TEXT_SIZE]; /* devices bonded with LACP */
	unsigned member_count;
	mac_t mac;       /* 0: the device's own */
	unsigned queues; /* receive queues. 0: one for each worker, as far as the device has them */
	unsigned descriptors; /* in each queue. 0: the default of its kind */
	enum { DRIVER_AUTO, DRIVER_AF_XDP, DRIVER_AF_PACKET } kernel_driver;
	enum { SPREAD_AUTO, SPREAD_HARDWARE, SPREAD_SOFTWARE } spread;
};

/* What the driver reports of a port. */
struct link_state {
	bool up;
	bool promiscuous;
	uint32_t speed; /* Mbit/s; 0 if unknown */
	mac_t mac;
};

struct iface_config {
	bool admin_up;
	bool link_traps;
	bool mpls;
	uint32_t mtu;         /* Ethernet payload, labels included. 0 on a VLAN: its parent's */
	uint32_t flood_limit; /* frames a second that it may flood into a VPLS. 0: any number */
	uint32_t neighbor_timeout; /* seconds that an ARP or ND answer holds. 0: the default */
	char alias[IFACE_ALIAS_SIZE];
	char host_tap[HOST_TAP_NAME_SIZE]; /* its name in Linux; empty if it is not to be there */
};

/* The counters in an interface's block. Errors and discards are those of IN and OUT. */
enum iface_counter {
	IFACE_IN,
	IFACE_IN_MULTICAST,
	IFACE_IN_BROADCAST,
	IFACE_OUT,
	IFACE_OUT_MULTICAST,
	IFACE_OUT_BROADCAST,
	IFACE_UNKNOWN_PROTOCOL,
	IFACE_UNKNOWN_LABEL,
	IFACE_FRAGMENTED, /* packets cut up to fit once labelled */
	IFACE_BAD_TAG,    /* on a pseudowire */
	IFACE_BAD_LENGTH, /* frames from here that were too long or too short for a bridge */
	IFACE_TOO_BIG,    /* frames from or for here that a bridge found too long */
	IFACE_FILTERED,   /* frames from here that a bridge chose not to forward */
	IFACE_COUNTERS,
};

struct traffic {
	struct reading of[IFACE_COUNTERS];
};

/* Packets for the router are policed by kind, each kind by where it comes from. */
enum police_class {
	POLICE_NEIGHBOR,
	POLICE_LOCAL,
	POLICE_ERROR,
	POLICE_UNRESOLVED,
	POLICE_CHANNEL,
	POLICE_PROTECTION, /* PSC for a maintenance end point */
	POLICE_OWN_ERROR,  /* the ICMP errors and TCP resets that it sends */
	POLICE_OWN_ECHO,   /* the replies to LSP ping */
	POLICE_ROUTING,    /* this and the rest are for Linux: see dataplane/tap/precedence.h */
	POLICE_SESSION,
	POLICE_CONNECTION,
	POLICE_NEW_PEER,
	POLICE_CLASSES
};

/* The tags that frames get on their way out of an interface. */
struct tags {
	uint8_t size;
	uint8_t bytes[VLAN_DEPTH_MAX * VLAN_TAG];
};

struct iface {
	struct index_node by_index, by_name;
	uint32_t ifindex;
	char name[TEXT_SIZE];
	enum iface_kind kind;
	struct origin origin;
	struct iface_config config;
	struct status status;
	uint64_t created_ms;

	struct device_config *device; /* a port's */
	struct link_state link;       /* a port's */
	uint16_t port;                /* its own or its parent's place in port_ingresses[] */
	struct pw *pw;                /* the pseudowire whose row it is */
	struct conduit *conduit;      /* a tunnel's */
	struct iface *parent;         /* a VLAN's */
	uint16_t vlan, tpid;
	struct index children; /* VLANs on it, by ifIndex */
	struct index_node as_child, by_tag;

	struct rib *rib;            /* the global table, unless it is in a VRF */
	struct bridge_entry bridge; /* `view` is NULL unless it is attached to one */
	struct index addresses;     /* struct iface_address */
	uint32_t first_ipv4;        /* published, in wire order; 0 if it has none */
	struct index neighbors;     /* struct neighbor */
	action_t *labels;           /* its own label space, once it has one */
	uint32_t label_count;       /* in-segments that name it */
	const struct tap *tap;      /* where OAM listens on the section; or NULL */
	bool blocked;               /* it takes in nothing but the section's OAM */
	uint32_t host_ifindex;      /* its host tap's index in Linux; 0 while there is none */

	counter_t counters;
	struct traffic carried; /* what it counted of parts that are gone */
	struct list parts;      /* struct iface_part */
	struct iface_part {
		struct link link;
		const struct iface *iface;
	} in_parent, in_bridge;
	struct policer policers[POLICE_CLASSES], flood_policer;
	struct announcements { /* dataplane/host's own, outside any transaction */
		uint64_t digest, due_ms, defend_from_ms;
		unsigned left;
	} announcements;

	struct task refresh;
	struct list watchers;
	struct ingress *ingress;
	const struct ingress **vlans;
};

extern struct index ifaces; /* all kinds, by ifIndex */
extern uint64_t ifaces_changed_ms, iface_stack_changed_ms;

/* Told of a change to any port or VLAN, to its addresses, or to the router id. */
extern struct list all_iface_watchers;

struct iface *iface_find(uint32_t ifindex);
struct iface *iface_find_named(const char *name); /* ports and VLANs */

struct iface *port_create(uint32_t ifindex, const char *name, const struct device_config *device,
			  struct origin origin);
struct iface *vlan_create(uint32_t ifindex, const char *name, struct iface *parent, unsigned vlan,
			  unsigned tpid, struct origin origin);

/* For a port or a VLAN. Takes its addresses and neighbours along; refused while it has VLANs,
 * labels, a VRF or a bridge. */
MUST_CHECK bool iface_destroy(struct iface *iface);

/* For a bridge or a pseudowire, set `admin_up` through its own configuration. */
MUST_CHECK bool iface_configure(struct iface *iface, const struct iface_config *config);
void iface_set_link(struct iface *port, const struct link_state *link);

/* Moves it, with its addresses, to another routing table. */
MUST_CHECK bool iface_set_rib(struct iface *iface, struct rib *rib);

/* Hands its frames to a bridge, or with a zeroed entry takes them back. */
MUST_CHECK bool iface_set_bridge(struct iface *iface, struct bridge_entry bridge);

void iface_set_tap(struct iface *iface, const struct tap *tap, bool blocked);

/* For an object that names an interface by number. The task runs when `iface` changes or goes or,
 * if that is NULL, when any interface is made. It must then call this again. */
void iface_watch(struct watch *watch, struct iface *iface, struct task *task);

/* The row of a bridge, pseudowire or tunnel, whose owner sets its status and destroys it. */
struct iface *iface_row_create(uint32_t ifindex, enum iface_kind kind);
void iface_row_update(struct iface *iface, const char *name, bool admin_up, uint32_t mtu,
		      enum reason reason);
void iface_row_destroy(struct iface *iface);

const struct iface *iface_port(const struct iface *iface);
mac_t iface_mac(const struct iface *iface); /* 0 for a bridge or pseudowire */
uint32_t iface_mtu(const struct iface *iface);
struct tags iface_tags(const struct iface *iface);

static inline bool iface_is_ethernet(const struct iface *iface)
{
	return iface->kind == IFACE_PORT || iface->kind == IFACE_VLAN;
}
