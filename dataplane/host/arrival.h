/* Where a punted packet came from, with its numbers turned back into the model's objects. */
#pragma once

#include "dataplane/punt.h"
#include "net/rib.h"

/* Those who read a packet return why it is dropped, or this if it was of use. */
#define ACCEPTED DROP_COUNT

struct arrival {
	struct iface *iface; /* NULL if pewter made the packet, or the interface is gone */
	struct rib *rib;     /* NULL if its VRF is gone */
	mac_t source_mac;    /* 0 unless it came as plain IP or ARP, on an interface of `rib` */
	bool link_group;
};

static inline bool iface_is_routing(const struct iface *iface)
{
	return iface_is_ethernet(iface) && status_is_up(&iface->status) && !iface->bridge.view &&
	       iface->rib->config.enabled;
}

static inline struct arrival arrival_of(const struct punt *punt)
{
	struct iface *iface = iface_find(punt->ifindex);
	struct rib *rib = rib_find(punt->rib);
	bool direct = iface && iface_is_routing(iface) && iface->rib == rib &&
		      !mac_is_group(punt->source_mac);

	return (struct arrival){iface, rib, direct ? punt->source_mac : 0, punt->link_group};
}

static inline const uint8_t *packet_bytes(const struct rte_mbuf *packet)
{
	return rte_pktmbuf_mtod(packet, const uint8_t *);
}
