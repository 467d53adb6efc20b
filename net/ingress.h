/* An interface as the workers see it when a frame arrives. Never changed once published. */
#pragma once

#include "net/iface.h"

enum ingress_mode { INGRESS_DOWN, INGRESS_ROUTED, INGRESS_BRIDGED, INGRESS_BLOCKED };

enum { VLAN_SLOTS = 2 << 12 };

struct ingress {
	uint8_t mode;
	bool mpls;
	bool host_tap;
	counter_t counters;
	mac_t mac;
	const struct fib *fib;
	const action_t *labels;             /* NULL if it has none of its own */
	const struct ingress *const *vlans; /* by vlan_slot(); NULL if it has none */
	struct bridge_entry bridge;
	struct iface *iface; /* workers use only its ifIndex and its policers */
	const struct tap *tap;
};

extern const struct ingress *port_ingresses[PORTS_MAX];

static inline unsigned vlan_slot(uint16_t tpid, uint16_t tci)
{
	return (tpid == TYPE_DOT1AD) << 12 | (tci & VLAN_ID_MASK);
}

MUST_CHECK bool ingress_publish(struct iface *iface);
void ingress_withdraw(struct iface *iface);
