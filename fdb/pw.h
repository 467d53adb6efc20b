/* Ethernet pseudowires (RFC 4448). One carries frames once it is bound to a bridge. */
#pragma once

#include "fdb/bridge_port.h"
#include "fdb/pw_ends.h"
#include "fdb/pw_signal.h"
#include "lsr/tunnel.h"

enum { PW_KEEP_VLAN = 4095 };

/* Where its labels come from: its settings, LDP with either FEC (RFC 8077), or BGP (RFC 4761). */
enum pw_signaling { PW_MANUAL, PW_FEC_128, PW_FEC_129, PW_BY_BGP };

/* The values are those of pewterPwRedundancy. */
enum pw_redundancy { PW_ALONE = 1, PW_PRIMARY, PW_STANDBY };

/* What was asked for. `terms` in struct pw has what is in force. */
struct pw_config {
	bool suspended;
	bool admin_up;
	char name[TEXT_SIZE], description[TEXT_SIZE];
	struct address peer;
	uint32_t id; /* with the peer and `tagged`, unique unless it is 0 */
	enum pw_signaling signaling;
	enum pw_redundancy redundancy;
	uint32_t local_label, remote_label; /* of a manual one */
	bool control_word;
	bool flow_label;   /* RFC 6391, in both directions */
	bool tagged;       /* frames carry one service tag */
	uint16_t vlan;     /* of that tag. PW_KEEP_VLAN: the attachment's, or 0 if it has none */
	uint8_t ttl;       /* of its own label */
	int traffic_class; /* 0 to 7, or CLASS_FROM_PACKET: the frame's 802.1p priority */
	uint32_t mtu;      /* the largest frame less 18, where lower than its service's. Or 0 */

	/* What LDP tells the peer besides. */
	struct pw_ends ends; /* for FEC 129. With the peer, unique if they are given */
	uint32_t group_id;
	bool status_tlv, vccv; /* whether it offers these */
	bool sends_alias;      /* its ifAlias, or its attachment's */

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
	struct index_node by_index, by_id, by_ends, by_peer, by_transport;
	uint32_t index;
	struct origin origin;
	struct pw_config config;
	struct pw_signal signal;
	struct pw_terms terms;
	struct claim *claim;      /* LDP's own, or NULL */
	bool standing_by;         /* another of its service's redundant ones forwards */
	struct iface *iface;      /* its row in ifTable, which has its counters */
	struct bridge_port *port; /* NULL while it is unbound */
	struct status status;
	struct in_segment *in;    /* NULL without a local label */
	struct nexthop *nexthop;  /* NULL without a remote label. Pushes it, unless `xc` is set */
	uint32_t tunnel_instance; /* that carries it, or 0 */
	struct watch on_nexthop, on_tunnel, on_attachment;
	struct task refresh, refile;
	struct pw_history *history;
	bool reported_down, was_dormant; /* mgmt's own, outside any transaction */
};

/* `adopt` is given each pseudowire that is LDP's and has no claim, which it then watches for
 * itself. `disown` is given one with a claim that is being destroyed. */
struct pw_signaller {
	bool (*adopt)(struct pw *pw);
	void (*disown)(struct pw *pw);
};

extern const struct pw_signaller *pw_signaller; /* NULL in a program that has no LDP */

extern struct index pws;              /* by index */
extern struct index pws_by_id;        /* those with an id: by type (tagged first), id and peer */
extern struct index pws_by_ends;      /* those with FEC 129: by ends, peer and index */
extern struct index pws_by_peer;      /* all: by peer, type, id and index */
extern struct index pws_by_transport; /* those on no tunnel: by pw_transport() and index */
extern struct index pws_by_tunnel;    /* the rest: by tunnel (index, instance, ends) and index */

/* Administratively up, with every default of the configuration file. */
struct pw_config pw_defaults(void);

struct pw *pw_find(uint32_t index);
struct pw *pw_find_by_id(const struct address *peer, uint32_t id, bool tagged);
struct pw *pw_find_by_ends(const struct address *peer, const struct pw_ends *ends);

/* The one whose local label this is, or NULL. The segment may be NULL too. */
struct pw *pw_of_label(const struct in_segment *segment);

struct pw *pw_create(uint32_t index, uint32_t ifindex, const struct pw_config *config,
		     struct origin origin);
MUST_CHECK bool pw_configure(struct pw *pw, const struct pw_config *config);

/* One that a protocol has found, bound to `bridge`. Its pwIndex and ifIndex lie far above those
 * that the file and managers are given. They follow from the bridge, the peer and `key`, and so are
 * the same after a restart unless two collide. */
struct pw *pw_create_learned(struct bridge *bridge, const struct pw_config *config, uint64_t key,
			     enum owner owner);

/* Puts in force what signalling has come to. The local label must be free, or its own. The same
 * again does nothing. All of it is forgotten when the pseudowire gets another FEC or peer. */
MUST_CHECK bool pw_signal(struct pw *pw, const struct pw_signal *signal);

static inline bool pw_is_signalled(const struct pw_config *config)
{
	return config->signaling != PW_MANUAL;
}

static inline bool pw_is_ldps(const struct pw_config *config)
{
	return config->signaling == PW_FEC_128 || config->signaling == PW_FEC_129;
}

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

/* Takes its binding along. */
void pw_destroy(struct pw *pw);

/* The rest is in pw_status.c. */

/* What its status is about to be. */
enum reason pw_reason(const struct pw *pw);

/* Its status as it is, with the figures that reason_text() lacks. */
struct text pw_reason_text(const struct pw *pw);

/* Two of the things that it looks at: the way to the peer, and the peer's status code. */
enum reason pw_transport_fault(const struct pw *pw);
enum reason pw_peer_fault(const struct pw *pw);

/* Whether LDP would have all that it needs to name the pseudowire and its peer. */
bool pw_has_fec(const struct pw_config *config);

/* Whether its settings are complete and enable it, so that its peer should have a label. */
bool pw_is_offered(const struct pw *pw);

/* Whether it would carry frames if it were not standing by. */
bool pw_could_forward(const struct pw *pw);

/* The status code that is due to its peer. */
uint32_t pw_local_status(const struct pw *pw);

/* The MTU that the two ends must agree on. 0 if it has neither its own nor a service. */
uint32_t pw_mtu(const struct pw *pw);

/* The other port of its VPWS, or NULL. */
struct iface *pw_attachment(const struct pw *pw);

/* It is down only because one of its ends has chosen another. That is no fault. */
static inline bool pw_is_dormant(const struct pw *pw)
{
	return pw->status.reason == REASON_PW_STANDBY ||
	       pw->status.reason == REASON_PW_PEER_STANDBY;
}

/* It stays up then, but carries no frames. */
static inline bool pw_peer_lacks_attachment(const struct pw *pw)
{
	return pw->signal.remote.status & PW_ATTACHMENT_FAULTS;
}
