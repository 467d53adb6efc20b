#include "net/ingress.h"

#include "net/rib.h"

const struct ingress *port_ingresses[PORTS_MAX];

static const struct ingress **slot_of(const struct iface *iface)
{
	if (iface->parent)
		return &iface->parent->vlans[vlan_slot(iface->tpid, iface->vlan)];
	return &port_ingresses[iface->port];
}

static void replace(struct iface *iface, struct ingress *ingress)
{
	txn_free(iface->ingress);
	TXN_SET(iface->ingress, ingress);
	txn_publish(slot_of(iface), ingress);
}

bool ingress_publish(struct iface *iface)
{
	struct ingress *ingress = txn_alloc(sizeof *ingress);
	enum ingress_mode mode = iface->bridge.view ? INGRESS_BRIDGED
				 : iface->blocked   ? INGRESS_BLOCKED
						    : INGRESS_ROUTED;

	if (!ingress)
		return false;
	*ingress = (struct ingress){
		.mode = status_is_up(&iface->status) ? mode : INGRESS_DOWN,
		.mpls = iface->config.mpls,
		.host_tap = *iface->config.host_tap,
		.counters = iface->counters,
		.mac = iface_mac(iface),
		.fib = &iface->rib->fib,
		.labels = iface->labels,
		.vlans = iface->vlans,
		.bridge = iface->bridge,
		.iface = iface,
		.tap = iface->tap,
	};
	replace(iface, ingress);
	return true;
}

void ingress_withdraw(struct iface *iface)
{
	replace(iface, NULL);
}
