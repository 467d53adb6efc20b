#include "dataplane/port/kernel.h"

#include "base/log.h"
#include "dataplane/port/af_packet.h"
#include "dataplane/port/af_xdp.h"
#include "dataplane/port/buffers.h"
#include "dataplane/port/netdev.h"

static bool open_driver(struct port *port, const struct device_request *request)
{
	int driver = request->kernel_driver;

	if (driver == DRIVER_AF_XDP)
		return af_xdp_open(port, request) ||
		       fail(ERROR_SYSTEM, "driver",
			    "%s; leave `driver` out to fall back on AF_PACKET", error_last()->text);
	if (driver == DRIVER_AUTO && af_xdp_suits(port->netdev)) {
		if (af_xdp_open(port, request))
			return true;
		log_info("interface \"%s\" takes AF_PACKET: %s", request->iface->name,
			 error_last()->text);
	}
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
