/* Events: the model says what happened, and mgmt/ makes traps and log lines of it. */
#pragma once

#include "base/util.h"

/* After each kind: what `subject` points to, and what `detail` holds. */
enum event_kind {
	EVENT_IFACE_STATUS,       /* iface, of any kind: went up or down */
	EVENT_XC_STATUS,          /* xc: went up or down */
	EVENT_TUNNEL_STATUS,      /* tunnel: went up or down */
	EVENT_TUNNEL_REROUTED,    /* tunnel: has another next hop, and stayed up */
	EVENT_PW_STATUS,          /* pw: went up or down */
	EVENT_PW_DELETED,         /* pw */
	EVENT_PW_CHANGED,         /* pw: is new, or anything about it may be different */
	EVENT_PORT_CLOSED,        /* bridge_port: ceased to forward. Its MACs are about to go */
	EVENT_BRIDGE_STATUS,      /* bridge: its administrative or operational status changed */
	EVENT_MACS_HIGH,          /* bridge: above the high watermark; the MAC count */
	EVENT_MACS_LOW,           /* bridge: back below the low one; the MAC count */
	EVENT_MAC_LIMIT,          /* bridge_port: reached its limit */
	EVENT_MAC_FLAP,           /* bridge_port that has the MAC now; the MAC */
	EVENT_BFD_STATUS,         /* bfd: went up or down */
	EVENT_BFD_MISCONNECTION,  /* bfd; whether it began or ended */
	EVENT_LDP_ADJACENCY,      /* ldp_adjacency; REASON_NONE, or why it ended */
	EVENT_LDP_SESSION,        /* ldp_peer: became operational, or ceased to be */
	EVENT_LDP_INIT,           /* ldp_peer: its Init was accepted */
	EVENT_LDP_INIT_FAILED,    /* ldp_peer: a notification ended its session's set-up */
	EVENT_LDP_NOTICE,         /* ldp_peer; an advisory status, perhaps with LDP_NOTICE_SENT */
	EVENT_LDP_LIMIT,          /* ldp_peer; the ldp_limit that it has reached */
	EVENT_MEG_STATUS,         /* meg: went up or down */
	EVENT_PROTECTION_STATUS,  /* protection: began or ceased to run */
	EVENT_PSC_STATE,          /* protection: its state or its path changed */
	EVENT_PSC_MISMATCH,       /* protection: one began or ended; the psc_mismatch */
	EVENT_PSC_FAILURE,        /* protection; the psc_failure */
	EVENT_SWITCHOVER,         /* me: traffic left its path */
	EVENT_VRF_STATUS,         /* vrf: went up or down; the ifIndex that caused it */
	EVENT_VRF_ROUTES_MID,     /* vrf; the route count */
	EVENT_VRF_ROUTES_HIGH,    /* vrf; the route count */
	EVENT_VRF_ROUTES_CLEARED, /* vrf; the route count */
	EVENT_VRF_ILLEGAL_LABELS, /* vrf; the threshold plus one */
	EVENT_BGP_STATE,          /* bgp_peer: is in another state; the one before */
	EVENT_BGP_NOTICE,         /* bgp_peer: met a fault or a limit; the text, as a pointer */
};

struct event {
	enum event_kind kind;
	const void *subject;
	uint64_t detail;
};

struct event_listener {
	void (*hear)(const struct event *event); /* may read the model, but not change it */
	struct event_listener *next;
};

void event_listen(struct event_listener *listener);
void event_unlisten(struct event_listener *listener);

/* Tells the listeners at once. */
void event_raise(enum event_kind kind, const void *subject, uint64_t detail);
