/* Ethernet pseudowires (RFC 4448). One carries frames once it is bound to a bridge. */
#pragma once

#include "fdb/bridge_port.h"
#include "lsr/tunnel.h"

enum { PW_NO_LABEL = 0, PW_KEEP_VLAN = 4095 };

struct pw_config {
	bool suspended;
	bool admin_up;
	char name[TEXT_SIZE], description[TEXT_SIZE];
	struct address peer;
	uint32_t id; /* with the peer and `tagged`, unique unless it is 0 */
	uint32_t local_label, remote_label;
	bool signalled; /* its labels are to come from LDP */
	bool control_word;
	bool flow_label;   /* RFC 6391, in both directions */
	bool tagged;       /* frames carry one service tag */
	uint16_t vlan;     /* of that tag. PW_KEEP_VLAN: the attachment's, or 0 if it has none */
	uint8_t ttl;       /* of its own label */
	int traffic_class; /* 0 to 7, or CLASS_FROM_PACKET: the frame's 802.1p priority */
	uint32_t mtu;      /* the largest frame less 18, where lower than its service's. Or 0 */

	/* How it reaches the peer: by the global routes, unless one of these says otherwise. */
	bool direct; /* as a neighbour on `direct_ifindex`, with no transport label */
	uint32_t direct_ifindex;
	struct tunnel_choice tunnel; /* on this tunnel, if it is not direct */
	struct mpls_index xc;        /* through this cross-connect, if neither */

	/* For a VPWS that a manager makes by naming a port. Forwarding does not read these. */
	uint16_t port_vlan; /* the VLAN of that port that it carries; 0: the whole port */
	uint8_t vlan_mode;  /* what the manager calls its handling of tags (RFC 5603), or 0 */
};

struct pw {
	struct index_node by_index, by_id, by_peer, by_transport;
	uint32_t index;
	struct origin origin;
	struct pw_config config;
	struct iface *iface;      /* its row in ifTable, which has its counters */
	struct bridge_port *port; /* NULL while it is unbound */
	struct status status;
	struct in_segment *in;    /* NULL without a local label */
	struct nexthop *nexthop;  /* NULL without a remote label. Pushes it, unless `xc` is set */
	uint32_t tunnel_instance; /* that carries it, or 0 */
	struct watch on_nexthop, on_tunnel;
	struct task refresh, refile;
	struct pw_history *history;
	bool reported_down; /* mgmt's own, outside any transaction */
};

extern struct index pws;              /* by index */
extern struct index pws_by_id;        /* those with an id: by type (tagged first), id and peer */
extern struct index pws_by_peer;      /* all: by peer, type, id and index */
extern struct index pws_by_transport; /* those on no tunnel: by pw_transport() and index */
extern struct index
	pws_by_tunnel; /* the rest: by its index, instance, egress, ingress, and index */

/* Administratively up, with every default of the configuration file. */
struct pw_config pw_defaults(void);

struct pw *pw_find(uint32_t index);
struct pw *pw_find_by_id(const struct address *peer, uint32_t id, bool tagged);

/* The one whose local label this is, or NULL. The segment may be NULL too. */
struct pw *pw_of_label(const struct in_segment *segment);

struct pw *pw_create(uint32_t index, uint32_t ifindex, const struct pw_config *config,
		     struct origin origin);
MUST_CHECK bool pw_configure(struct pw *pw, const struct pw_config *config);

/* What takes it to its peer. At most one is set, and neither on a tunnel or while it
 * leads nowhere. */
struct pw_transport {
	struct mpls_index xc;
	uint32_t ifindex;
};

struct pw_transport pw_transport(const struct pw *pw);

static inline bool pw_names_tunnel(const struct pw_config *config)
{
	return !config->direct && config->tunnel.how != NO_TUNNEL;
}

/* Whether its labels go under those of a cross-connect that it names. */
static inline bool pw_names_xc(const struct pw_config *config)
{
	return !config->direct && !pw_names_tunnel(config) && config->xc.size;
}

/* What its status is about to be. */
enum reason pw_reason(const struct pw *pw);

/* Takes its binding along. */
void pw_destroy(struct pw *pw);
