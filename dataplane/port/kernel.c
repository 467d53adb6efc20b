#include "dataplane/port/kernel.h"

#include "base/log.h"
#include "dataplane/port/af_packet.h"
#include "dataplane/port/af_xdp.h"
#include "dataplane/port/buffers.h"
#include "dataplane/port/netdev.h"

/* Between software devices Linux passes a frame's outer tag beside it, where XDP does not look.
 * And only a veth under XDP stops its peer from sending super-frames. */
static bool xdp_sees_everything(const struct netdev *netdev, const struct iface *iface)
{
	bool tagged = index_first(&iface->children) || iface->bridge.view;

	return !netdev->now.kind[0] || (!strcmp(netdev->now.kind, "veth") && !tagged);
}

static bool open_driver(struct port *port, const struct device_request *request)
{
	int driver = request->iface->device->kernel_driver;
	bool suits = xdp_sees_everything(port->netdev, request->iface);

	if (driver == DRIVER_AF_XDP && !suits)
		log_warning(
			"interface \"%s\": AF_XDP misses the tags and segments that %s's peer offloads; run `ethtool -K PEER txvlan off tx-vlan-stag-hw-insert off tso off`",
			request->iface->name, request->device);
	if (driver == DRIVER_AF_XDP)
		return af_xdp_open(port, request) ||
		       fail(ERROR_SYSTEM, "driver",
			    "%s; leave `driver` out to fall back on AF_PACKET", error_last()->text);
	if (driver == DRIVER_AUTO && suits && af_xdp_open(port, request))
		return true;
	return af_packet_open(port, request);
}

bool kernel_open(struct port *port, const struct device_request *request)
{
	if (!netdev_claim(port, request))
		return false;
	af_xdp_detach(port->netdev);
	if (!open_driver(port, request))
		return false;

	const struct netdev_state *now = &port->netdev->now;

	port->mac = now->mac;
	port->promiscuous = true;
	port->mtu_limit = RTE_MIN(RTE_MAX(now->mtu - TAGS_SIZE, request->mtu), buffers_mtu_limit());
	return true;
}
