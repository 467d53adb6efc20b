/* The punt path: what workers cannot finish goes to the management thread, policed by kind and
 * by the interface or VRF that it came from. The kinds go by separate rings, so that a flood of one
 * cannot take the place of a more urgent one. */
#pragma once

#include <rte_mbuf.h>

#include "net/iface.h"

enum { PUNT_RING = 1024, PUNT_RINGS = 6 };

/* After each kind: where the packet's data starts. IP packets have passed the header checks and
 * lost their padding; they are as they arrived, TTL included. */
enum punt_kind {
	PUNT_ARP,          /* ARP header */
	PUNT_LOCAL,        /* IP: for one of our addresses, or link-local, multicast or broadcast */
	PUNT_UNRESOLVED,   /* Ethernet: ready to leave by `out_ifindex` but for its destination */
	PUNT_TTL_EXPIRED,  /* IP */
	PUNT_NO_ROUTE,     /* IP */
	PUNT_REJECTED,     /* IP: matched a reject route */
	PUNT_SOURCE_ROUTE, /* IPv4 */
	PUNT_BEYOND_SCOPE, /* IPv6: from a link-local address to another link */
	PUNT_BAD_OPTION,   /* IPv4: `value` is the offset of the octet at fault */
	PUNT_TOO_BIG,      /* IP: `value` is the largest packet that fits */
	PUNT_LABEL_EXPIRED, /* the label that expired, the stack beneath it, and the payload */
	PUNT_LABEL_TOO_BIG, /* the same; `value` is the largest payload that fits */
	PUNT_CHANNEL,       /* Ethernet: a message on an associated channel */
	PUNT_OSI,           /* Ethernet: IS-IS, for the host tap */
	PUNT_ECHO,          /* all its labels, which are `value` bytes, then IP that is unchecked */
};

/* Ties a punt to the traced packet that it is, or answers. */
struct trace_mark {
	uint32_t packet; /* 0: none is traced */
	bool is_answer;
};

/* It names objects by number, since they may be gone by the time it is read. A packet that earns
 * an ICMP error has been counted as dropped already. */
struct punt {
	struct rte_mbuf *packet;
	mac_t source_mac; /* of the frame that brought it; 0 if it came labelled */
	uint32_t ifindex; /* where it arrived; 0 if pewter made it */
	uint32_t rib;     /* the table that it was routed in; for rib_find() */
	uint32_t out_ifindex;
	struct trace_mark mark;
	uint16_t value; /* of PUNT_LOCAL: the TTL that its labels passed down, or 0 */
	uint8_t kind;
	bool link_group; /* the frame went to a multicast or broadcast MAC */
	union {
		struct address neighbor;
		struct { /* offsets in the frame; `label_at` is 0 if no label was looked up */
			uint16_t stack_at, label_at, ach_at;
			bool expired;
		} channel;
	};
};

MUST_CHECK bool punt_open(void);
void punt_close(void);

/* For workers. False if the ring is full. */
bool punt_send(const struct punt *punt, enum police_class class);

/* Between bursts: wakes the management thread if it waits for punts. */
void punt_ring_bell(void);

/* Readable when there are punts to take. */
int punt_bell(void);

/* For the management thread. The bell stays readable until this has emptied the rings. */
unsigned punt_take(struct punt *punts, unsigned room);
