/* Packets that the management thread sends. They go through the workers' own forwarding code.
 * Each function takes the packet, which is in one segment and has RTE_PKTMBUF_HEADROOM before
 * it, and is called outside any transaction. */
#pragma once

#include <rte_mbuf.h>

#include "net/rib.h"
#include "oam/bfd_slot.h"

/* Routes an IP packet, its TTL as given. One that is too big is fragmented, IPv6 too. */
void inject_ip(const struct rib *rib, struct rte_mbuf *packet);

/* Switches a labelled packet as if it had arrived on `iface`. */
void inject_labelled(const struct iface *iface, struct rte_mbuf *packet);

/* Sends a packet that has all its labels, the way's too. `segment` counts it, and may be 0. */
void inject_by_way(const struct way *way, counter_t segment, uint16_t type,
		   struct rte_mbuf *packet);

/* Adds the Ethernet header and tags of `iface`, and sends it there. */
void inject_on_link(const struct iface *iface, mac_t destination, uint16_t type,
		    struct rte_mbuf *packet);

/* Sends a frame that was punted as PUNT_UNRESOLVED. */
void inject_resolved(const struct iface *iface, mac_t destination, struct rte_mbuf *frame);

/* These two make their own packets. */
void inject_bfd(const struct bfd_view *view, const struct bfd_packet *packet);
void inject_on_channel(const struct channel_exit *exit, enum channel_type type, const void *bytes,
		       unsigned size);

/* Counts a drop against `iface`, and frees the packet. Either may be NULL. */
void inject_drop(const struct iface *iface, enum drop reason, struct rte_mbuf *packet);

/* Counts frames that a port lost before any worker saw them. */
void inject_missed(const struct iface *port, uint64_t count);

MUST_CHECK bool inject_open(void);

/* The drops among these packets, and those counted by inject_drop(). */
uint64_t inject_drops(enum drop reason);
