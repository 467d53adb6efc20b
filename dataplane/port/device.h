/* What the kinds of device share: a request to open one, and what an open one can be asked. */
#pragma once

#include "dataplane/port/nic.h"
#include "dataplane/port/port.h"
#include "net/wire.h"

enum device_kind { DEVICE_KERNEL, DEVICE_VIRTUAL, DEVICE_PCI };

/* One device: a whole port, or one member of a bond. */
struct device_request {
	const struct iface *iface;
	const char *device;
	enum device_kind kind;
	struct text nic; /* the PCI address of its hardware; empty if it has none */
	mac_t mac;       /* 0: its own */
	uint32_t mtu;
	unsigned queues, descriptors; /* 0: not chosen */
	unsigned workers;
	int kernel_driver;
};

struct port_ops {
	/* Fills in `up` and `speed`, and does the driver's periodic chores. */
	void (*poll)(struct port *port, struct link_state *link);
	/* How many frames have been lost so far because its receive queues were full. */
	uint64_t (*missed)(const struct port *port);
	void (*close)(struct port *port);
};

/* What a frame may have beyond the MTU. */
enum { TAGS_SIZE = VLAN_DEPTH_MAX * VLAN_TAG, FRAME_OVERHEAD = ETHER_HEADER + TAGS_SIZE };

/* For an interface's own device, or with `member_count` for one of its members. */
struct device_request device_request(const struct iface *iface, unsigned member, unsigned workers);

struct devices {
	struct device_request all[PORTS_MAX * BOND_MEMBERS_MAX];
	unsigned count;
};

/* Those of all the model's ports. Good until the next call. */
const struct devices *devices_list(unsigned workers);

#define devices_for_each(request, devices)                                                         \
	for (const struct device_request *request = (devices)->all;                                \
	     request < (devices)->all + (devices)->count; request++)

static inline unsigned device_queues_wanted(const struct device_request *request)
{
	return request->queues ?: request->workers;
}

/* Call device_close() even if it fails. */
MUST_CHECK bool device_open(struct port *port, const struct device_request *request);
struct link_state device_poll(struct port *port);
uint64_t device_missed(const struct port *port);
void device_close(struct port *port);
