#include "dataplane/port/vdev.h"

#include "dataplane/port/ethdev.h"
#include "dataplane/port/memif.h"

enum { DESCRIPTORS = 256, SHARED_DESCRIPTORS = 1024 };

static bool is(const struct device_request *request, const char *driver)
{
	return !strncmp(request->device, driver, strlen(driver));
}

/* Its peer reads and writes our buffers. */
static bool shares_buffers(const struct device_request *request)
{
	return strstr(request->device, "virtio_user") || strstr(request->device, "zero-copy=yes");
}

static unsigned descriptors(const struct device_request *request)
{
	return request->descriptors ?: shares_buffers(request) ? SHARED_DESCRIPTORS : DESCRIPTORS;
}

void vdev_plan(struct eal_plan *plan, const struct device_request *request)
{
	/* DPDK's AF_XDP driver takes this many for each queue, whatever it is told. */
	unsigned each = is(request, "net_af_xdp") ? 4096 : 2 * descriptors(request);

	plan->buffers.count += device_queues_wanted(request) * each;
	plan->buffers.shared |= shares_buffers(request);
}

static void choose_queues(struct port *port, const struct device_request *request)
{
	struct rte_eth_dev_info info = ethdev_info(port);

	if (is(request, "net_pcap")) {
		/* A queue is a file, and none is left out. */
		port->rx_queues = info.max_rx_queues;
		port->tx_queues = info.max_tx_queues;
		return;
	}
	/* Queues come in pairs, and a peer that has fewer would never see the frames of the rest.
	 */
	port->rx_queues = ethdev_rx_queues(port, request);
	port->tx_queues = RTE_MIN(port->rx_queues, info.max_tx_queues);
}

bool vdev_open(struct port *port, const struct device_request *request)
{
	bool memif = is(request, "net_memif");
	bool heeds_sizes = !memif && !is(request, "net_pcap");
	struct ethdev_settings settings = {
		.mtu = heeds_sizes ? request->mtu : 0,
		.descriptors = descriptors(request),
		.pool = packet_pool,
	};

	if (!(memif ? memif_create : ethdev_create)(port, request->device))
		return false;
	/* The driver is not told: it filters nothing, and a tap would give Linux's end that
	 * address. */
	port->mac = request->mac ?: port->mac;
	choose_queues(port, request);
	if (!ethdev_configure(port, &settings))
		return false;
	if (!heeds_sizes)
		port->descriptors = 0;
	return memif ? memif_start(port, request->device) : ethdev_start(port);
}
