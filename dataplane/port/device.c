#include "dataplane/port/device.h"

#include <net/if.h>

#include "base/log.h"
#include "dataplane/port/kernel.h"
#include "dataplane/port/memory.h"
#include "dataplane/port/netdev.h"
#include "dataplane/port/pci.h"
#include "dataplane/port/replug.h"
#include "dataplane/port/vdev.h"

static enum device_kind kind_of(const char *device)
{
	if (nic_address(device).s[0])
		return DEVICE_PCI;
	if (strlen(device) < IF_NAMESIZE && if_nametoindex(device))
		return DEVICE_KERNEL;
	return strchr(device, ',') || !strncmp(device, "net_", 4) ? DEVICE_VIRTUAL : DEVICE_KERNEL;
}

struct device_request device_request(const struct iface *iface, unsigned member, unsigned workers)
{
	const struct device_config *config = iface->device;
	const char *device = config->member_count ? config->members[member] : config->device;
	enum device_kind kind = kind_of(device);

	return (struct device_request){
		.iface = iface,
		.device = device,
		.kind = kind,
		.nic = kind == DEVICE_KERNEL ? nic_of_interface(device) : nic_address(device),
		.mac = config->member_count ? 0 : config->mac,
		.mtu = iface_mtu(iface),
		.queues = config->queues,
		.descriptors = config->descriptors,
		.workers = workers,
		.kernel_driver = config->kernel_driver,
	};
}

const struct devices *devices_list(unsigned workers)
{
	static struct devices devices;

	devices.count = 0;
	index_for_each(iface, &ifaces, struct iface)
		if (iface->kind == IFACE_PORT)
			for (unsigned i = 0; i < (iface->device->member_count ?: 1); i++)
				devices.all[devices.count++] = device_request(iface, i, workers);
	return &devices;
}

static bool open_by_kind(struct port *port, const struct device_request *request)
{
	if (request->kind == DEVICE_KERNEL)
		return kernel_open(port, request) && replug_start(port, request);
	return request->kind == DEVICE_PCI ? pci_open(port, request) : vdev_open(port, request);
}

bool device_open(struct port *port, const struct device_request *request)
{
	/* DPDK places what it allocates; this does it for the rings of a kernel interface. */
	memory_prefer(nic_node(request->nic.s));

	bool ok = open_by_kind(port, request);

	memory_prefer(-1);
	if (ok && request->descriptors && request->descriptors != port->descriptors)
		log_warning("interface \"%s\": %s cannot have %u descriptors, and has %s",
			    request->iface->name, port->driver, request->descriptors,
			    port->descriptors ? text_of("%u", port->descriptors).s : "none to set");
	return ok;
}

struct link_state device_poll(struct port *port)
{
	if (port->replug)
		replug_poll(port);

	struct link_state link = {.promiscuous = port->promiscuous, .mac = port->mac};

	port->ops->poll(port, &link);
	return link;
}

uint64_t device_missed(const struct port *port)
{
	return port->missed_before + port->ops->missed(port);
}

void device_close(struct port *port)
{
	if (port->ops)
		port->ops->close(port);
	if (port->netdev)
		netdev_release(port->netdev);
	free(port->replug);
	*port = (struct port){0};
}
