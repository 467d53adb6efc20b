#include "dataplane/port/device.h"

#include <net/if.h>

#include "dataplane/port/kernel.h"
#include "dataplane/port/netdev.h"
#include "dataplane/port/pci.h"
#include "dataplane/port/vdev.h"

static enum device_kind kind_of(const char *device)
{
	if (pci_is_address(device))
		return DEVICE_PCI;
	if (strlen(device) < IF_NAMESIZE && if_nametoindex(device))
		return DEVICE_KERNEL;
	return strchr(device, ',') || !strncmp(device, "net_", 4) ? DEVICE_VIRTUAL : DEVICE_KERNEL;
}

struct device_request device_request(const struct iface *iface, unsigned member, unsigned workers)
{
	const struct device_config *config = iface->device;
	const char *device = config->member_count ? config->members[member] : config->device;

	return (struct device_request){
		.iface = iface,
		.device = device,
		.kind = kind_of(device),
		.mac = config->member_count ? 0 : config->mac,
		.mtu = iface_mtu(iface),
		.queues = config->queues,
		.workers = workers,
	};
}

bool device_open(struct port *port, const struct device_request *request)
{
	if (request->kind == DEVICE_KERNEL)
		return kernel_open(port, request);
	return request->kind == DEVICE_PCI ? pci_open(port, request) : vdev_open(port, request);
}

struct link_state device_poll(struct port *port)
{
	struct link_state link = {.promiscuous = port->promiscuous, .mac = port->mac};

	port->ops->poll(port, &link);
	return link;
}

void device_close(struct port *port)
{
	if (port->ops)
		port->ops->close(port);
	if (port->netdev)
		netdev_release(port->netdev);
	*port = (struct port){0};
}
