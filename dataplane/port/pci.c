#include "dataplane/port/pci.h"

#include <unistd.h>

#include "base/log.h"
#include "dataplane/port/ethdev.h"

enum { DESCRIPTORS = 1024 };

bool pci_plan(struct eal_plan *plan, const struct device_request *request)
{
	if (plan->pci_count == ARRAY_SIZE(plan->pci))
		return fail(ERROR_LIMIT, "device", "this DPDK runs at most %d devices",
			    RTE_MAX_ETHPORTS);
	plan->pci[plan->pci_count++] = request->device;
	plan->buffers.count += (device_queues_wanted(request) + request->workers) *
			       (request->descriptors ?: DESCRIPTORS);
	plan->buffers.shared = true;
	return true;
}

bool pci_check(const struct device_request *request)
{
	const char *address = request->nic.s;
	enum nic_owner owner = nic_owner(address);

	if (!nic_check(address))
		return false;
	if (owner == NIC_UNBOUND || owner == NIC_OF_LINUX)
		return fail(
			ERROR_SYSTEM, "device",
			"%s is bound to %s%s; run `pewterd --bind %s`, or name its kernel interface instead",
			address, owner == NIC_OF_LINUX ? "the kernel's driver " : "no driver",
			nic_driver(address).s, address);
	return !geteuid() || !access(nic_vfio_file(address).s, R_OK | W_OK) ||
	       fail(ERROR_SYSTEM, "device",
		    "no permission to open the NIC at %s; run as root, or own its group in /dev/vfio",
		    address);
}

static void describe(const struct port *port, const struct device_request *request,
		     const struct rte_mempool *pool)
{
	int node = rte_eth_dev_socket_id(port->device);

	log_info(
		"interface \"%s\": %s at %s%s, with %u receive and %u transmit queues of %u descriptors%s",
		request->iface->name, port->driver, request->nic.s,
		node < 0 ? "" : text_of(" on node %d", node).s, port->rx_queues, port->tx_queues,
		port->descriptors, port->spreads_ip ? ", and RSS" : "");
	if (node >= 0 && pool->socket_id != node)
		log_warning(
			"interface \"%s\": node %d lacks huge pages for its buffers; see `pewterd --check --host`",
			request->iface->name, node);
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
	if (!ethdev_find(port, request->nic.s))
		return fail(
			ERROR_SYSTEM, "device",
			"%s; check that its librte-net package is installed, and see `pewterd --check --host`",
			error_last()->text);

	struct ethdev_settings settings = {
		.mtu = request->mtu,
		.descriptors = request->descriptors ?: DESCRIPTORS,
		.pool = buffers_near(rte_eth_dev_socket_id(port->device)),
	};

	port->rx_queues = ethdev_rx_queues(port, request);
	port->tx_queues = RTE_MIN(request->workers, ethdev_info(port).max_tx_queues);
	if (!ethdev_configure(port, &settings) || !ethdev_start(port))
		return false;
	describe(port, request, settings.pool);
	return !request->mac || set_mac(port, request->mac);
}
