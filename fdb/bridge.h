/* Bridges: Ethernet services between attachments and pseudowires. A VPLS instance learns and
 * floods; a VPWS has one port of each kind, perhaps a second pseudowire that
 * stands by, and no MAC table. */
#pragma once

#include "fdb/mac_order.h"
#include "net/iface.h"
#include "net/vpn_id.h"

enum {
	BRIDGE_MTU_MIN = 64,
	BRIDGE_MTU_MAX = IFACE_MTU_MAX + 22, /* a jumbo payload under two tags */
	MAC_CAPACITY_MAX = 4000000,
	MAC_AGING_MAX = 1000000,
	SIGNALLED_MTU_OVERHEAD = 18, /* a frame size less this is what peers call its MTU */
	BRIDGE_ROW_NAME_MAX = 32,    /* as an SNMP context name */
};

enum bridge_kind { BRIDGE_VPLS, BRIDGE_VPWS };
enum signaling { SIGNALING_NONE, SIGNALING_LDP, SIGNALING_BGP };

struct bridge_config {
	bool suspended;
	bool admin_up;
	bool testing; /* why it is not administratively up */
	char name[TEXT_SIZE], description[TEXT_SIZE];
	uint32_t mtu; /* the largest customer frame, without FCS and service tag */
	bool forward_stp, forward_lacp, forward_lldp;

	/* The rest is for a VPLS. */
	bool learning, aging;
	bool discard_unknown;
	bool drop_over_limit; /* frames from a source that there is no room to learn */
	uint32_t mac_capacity;
	uint32_t mac_aging;                     /* seconds; 0 never ages */
	uint32_t high_watermark, low_watermark; /* percent of the capacity */

	/* What signalling announces. Forwarding does not read these. */
	struct vpn_id vpn_id;
	enum signaling signaling;
	bool mac_withdraw;
	uint32_t ve_range; /* how many VE IDs a label block serves; 0: the usual number */
	bool control_word; /* offered on the pseudowires that BGP makes */
};

struct bridge {
	struct index_node by_index, by_name;
	enum bridge_kind kind;
	uint32_t index;
	struct origin origin;
	struct bridge_config config;
	struct iface *iface; /* its row in ifTable, which has its status */
	bool announced_up, announced_admin_up, announced_testing;

	struct index ports;          /* struct bridge_port, by port number */
	struct index ports_by_iface; /* the same, by ifIndex */
	struct index pseudowires;    /* those that are pseudowires, by pwIndex */
	struct index static_macs;    /* struct static_mac */
	struct index targets;        /* struct route_target */
	struct index edges;          /* struct edge */
	struct discovery *discovery; /* or NULL */
	bool standby;                /* another PE forwards for its site */
	uint64_t numbers_in_use[MAC_PORTS / 64];

	struct mac_table *macs;        /* NULL in a VPWS */
	struct mac_table *macs_before; /* the same, before the open transaction */
	struct mac_order order;
	bool alarm; /* above the high watermark, and not yet back below the low one */
	uint64_t next_step_ms, flap_window_ms;
	uint32_t unswept_buckets;

	bool has_chosen; /* one of its redundant pseudowires to forward */
	struct task refresh, choose;
	struct bridge_view *view;            /* as of the open transaction */
	const struct bridge_view *published; /* workers follow this */
};

extern struct index vpls_instances, vpws_instances; /* each by index */

/* Administratively up, with every default of the configuration file. */
struct bridge_config bridge_defaults(enum bridge_kind kind);

struct bridge *bridge_find(enum bridge_kind kind, uint32_t index);

/* A VPLS made by a manager may share its name, or have none; this finds the first. */
struct bridge *bridge_find_named(enum bridge_kind kind, const char *name);

struct bridge *bridge_create(enum bridge_kind kind, uint32_t index, uint32_t ifindex,
			     const struct bridge_config *config, struct origin origin);
MUST_CHECK bool bridge_configure(struct bridge *bridge, const struct bridge_config *config);

/* Takes its ports, static MACs and BGP settings along. Pseudowires stay, unbound, but for those
 * that BGP made. */
void bridge_destroy(struct bridge *bridge);

/* The entry of the lowest MAC that is not below `from`, or 0. */
uint64_t bridge_mac_from(struct bridge *bridge, mac_t from);

static inline bool bridge_is_enabled(const struct bridge *bridge)
{
	return bridge->config.admin_up && !bridge->config.suspended;
}

/* What to call it. One that a manager has left without a name goes by its ifName. */
static inline const char *bridge_name(const struct bridge *bridge)
{
	return *bridge->config.name ? bridge->config.name : bridge->iface->name;
}
