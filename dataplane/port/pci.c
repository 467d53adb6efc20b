#include "dataplane/port/pci.h"

#include <rte_pci.h>
#include <unistd.h>

#include "dataplane/port/ethdev.h"

enum { DESCRIPTORS = 1024 };

/* In full, as sysfs and DPDK spell it; empty if `device` is no PCI address. */
static struct text address_of(const char *device)
{
	struct text name = text_of("%.*s", (int)strcspn(device, ","), device);
	struct rte_pci_addr address;

	if (rte_pci_addr_parse(name.s, &address))
		return (struct text){0};
	rte_pci_device_name(&address, name.s, sizeof name.s);
	return name;
}

bool pci_is_address(const char *device)
{
	return address_of(device).s[0];
}

/* The last part of where one of the device's links in sysfs leads; empty if there is none. */
static struct text linked(const char *address, const char *link)
{
	char target[PATH_MAX] = "";

	if (readlink(text_of("/sys/bus/pci/devices/%s/%s", address, link).s, target,
		     sizeof target - 1) < 0)
		return (struct text){0};
	return text_of("%s", basename(target));
}

static bool check_access(const char *address, const char *driver)
{
	struct text group = text_of("/dev/vfio/%s", linked(address, "iommu_group").s);

	if (!geteuid() || (!strcmp(driver, "vfio-pci") && !access(group.s, R_OK | W_OK)))
		return true;
	return fail(
		ERROR_SYSTEM, "device",
		"no permission to open the NIC at %s; run as root, or own its group in /dev/vfio",
		address);
}

static bool check_device(const char *address)
{
	/* Mellanox NICs are shared with their kernel driver. */
	static const char *const usable[] = {"vfio-pci", "uio_pci_generic", "igb_uio", "mlx4_core",
					     "mlx5_core"};
	struct text driver = linked(address, "driver");

	if (access(text_of("/sys/bus/pci/devices/%s", address).s, F_OK))
		return fail(
			ERROR_SYSTEM, "device",
			"there is no PCI device at %s; `dpdk-devbind.py --status` lists the NICs",
			address);
	for (size_t i = 0; i < ARRAY_SIZE(usable); i++)
		if (!strcmp(driver.s, usable[i]))
			return check_access(address, driver.s);
	return fail(
		ERROR_SYSTEM, "device",
		"%s is bound to %s%s; run `modprobe vfio-pci && dpdk-devbind.py --bind vfio-pci %s`, or name its kernel interface instead",
		address, driver.s[0] ? "the kernel's driver " : "no driver", driver.s, address);
}

bool pci_plan(struct eal_plan *plan, const struct device_request *request)
{
	if (!check_device(address_of(request->device).s))
		return false;
	if (plan->pci_count == ARRAY_SIZE(plan->pci))
		return fail(ERROR_LIMIT, "device", "this DPDK runs at most %d devices",
			    RTE_MAX_ETHPORTS);
	plan->pci[plan->pci_count++] = request->device;
	plan->buffers.count += (device_queues_wanted(request) + request->workers) * DESCRIPTORS;
	plan->buffers.shared = true;
	return true;
}

static bool set_mac(struct port *port, mac_t mac)
{
	struct rte_ether_addr address;

	mac_write(&address, mac);
	port->mac = mac;

	int result = rte_eth_dev_default_mac_addr_set(port->device, &address);

	return port->promiscuous || ethdev_check(port, result, "take the address in `mac`");
}

bool pci_open(struct port *port, const struct device_request *request)
{
	if (!ethdev_find(port, address_of(request->device).s))
		return fail(
			ERROR_SYSTEM, "device",
			"%s; check that it is a NIC, and that its librte-net package is installed",
			error_last()->text);

	struct ethdev_settings settings = {
		.mtu = request->mtu,
		.descriptors = DESCRIPTORS,
		.pool = buffers_near(rte_eth_dev_socket_id(port->device)),
	};

	port->rx_queues = ethdev_rx_queues(port, request);
	port->tx_queues = RTE_MIN(request->workers, ethdev_info(port).max_tx_queues);
	return ethdev_configure(port, &settings) && ethdev_start(port) &&
	       (!request->mac || set_mac(port, request->mac));
}
