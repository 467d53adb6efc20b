/* A kernel interface on loan: taken from Linux, set up for a port, and given back as it was. */
#pragma once

#include <net/if.h>

#include "dataplane/port/device.h"
#include "dataplane/port/silence.h"

struct netdev_state {
	char name[IF_NAMESIZE];
	char kind[IF_NAMESIZE]; /* such as "veth"; empty for a NIC */
	bool ethernet, up, carrier;
	uint32_t mtu, max_mtu;
	mac_t mac;
};

struct netdev {
	const struct iface *iface;
	int ifindex;
	struct netdev_state found, now;
	uint32_t speed;
	bool speed_known;
	bool warned;         /* about its peer's offloads */
	uint64_t unbuffered; /* frames that workers have lost for want of a buffer */
	int lock;
	int sender; /* a packet socket that receives nothing, and keeps the interface promiscuous */
	struct silence silence;
	unsigned offloads_stopped;
	unsigned channels_found; /* 0: not changed */
};

/* Sets port->netdev, which is to be released even if this fails. */
MUST_CHECK bool netdev_claim(struct port *port, const struct device_request *request);
void netdev_release(struct netdev *netdev);

/* Whether it has been deleted or has left the namespace, even if only for a moment. */
bool netdev_is_gone(const struct netdev *netdev);

void netdev_poll(struct port *port, struct link_state *link);

/* Records what could not be done to the interface, from an errno, and returns false. */
bool netdev_fail(const struct netdev *netdev, int error, const char *what);
