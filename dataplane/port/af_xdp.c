#include "dataplane/port/af_xdp.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <rte_dev.h>
#include <unistd.h>

#include "base/log.h"
#include "dataplane/port/buffers.h"
#include "dataplane/port/ethdev.h"
#include "dataplane/port/ethtool.h"
#include "dataplane/port/offload.h"

enum {
	FRAME_MAX = 3500,   /* a page, less what DPDK and XDP keep before the frame */
	DESCRIPTORS = 2048, /* as many as the driver gives the kernel to fill */
	SPARE = 512,
	KEPT_FOR_RECEIVING = 128,
};

bool af_xdp_has_run;

/* Between software devices Linux passes a frame's outer tag beside it, where XDP does not look.
 * And only a veth under XDP stops its peer from sending super-frames. */
bool af_xdp_suits(const struct netdev *netdev)
{
	bool tagged = netdev->iface->children.count || netdev->iface->bridge.view;

	return !netdev->now.kind[0] || (!strcmp(netdev->now.kind, "veth") && !tagged);
}

static uint32_t attached_program(const struct netdev *netdev)
{
	uint32_t id = 0;

	return bpf_xdp_query_id(netdev->ifindex, 0, &id) ? 0 : id;
}

void af_xdp_detach(const struct netdev *netdev)
{
	struct bpf_prog_info info = {0};
	uint32_t id = attached_program(netdev), size = sizeof info;
	int program = id ? bpf_prog_get_fd_by_id(id) : -1;

	if (program < 0)
		return;
	if (!bpf_obj_get_info_by_fd(program, &info, &size) && !strcmp(info.name, "xsk_def_prog"))
		bpf_xdp_detach(netdev->ifindex, 0, NULL);
	close(program);
}

/* The kernel's buffers are small, pinned and few, and no NIC can reach them. So frames are copied
 * out, and the rest of pewter can hold them, grow them and send them anywhere. */
static unsigned receive(const struct port *port, unsigned queue, struct rte_mbuf **frames,
			unsigned room)
{
	unsigned count = rte_eth_rx_burst(port->device, queue, frames, room), kept = 0;

	for (unsigned i = 0; i < count; i++) {
		struct rte_mbuf *lent = frames[i], *frame = rte_pktmbuf_alloc(packet_pool);

		if (frame && buffer_fill(frame, rte_pktmbuf_mtod(lent, void *), lent->data_len))
			frames[kept++] = frame;
		rte_pktmbuf_free(lent);
	}
	if (UNLIKELY(kept < count))
		ATOMIC_ADD(port->netdev->unbuffered, count - kept);
	return kept;
}

static unsigned receive_from_software(const struct port *port, unsigned queue,
				      struct rte_mbuf **frames, unsigned room)
{
	unsigned count = receive(port, queue, frames, room);

	for (unsigned i = 0; i < count; i++)
		checksum_finish_if_begun(rte_pktmbuf_mtod(frames[i], uint8_t *),
					 frames[i]->data_len);
	return count;
}

/* The driver copies frames into its own buffers without looking at their size. It takes buffers
 * back only as it sends, so if a slow link were to hold them all, it would stop receiving. */
static unsigned transmit(const struct port *port, unsigned queue, struct rte_mbuf **frames,
			 unsigned count)
{
	unsigned spare = rte_mempool_avail_count(port->state), fitting = 0;
	unsigned kept = port->rx_queues * KEPT_FOR_RECEIVING;

	count = RTE_MIN(count, spare > kept ? spare - kept : 0);
	while (fitting < count && frames[fitting]->data_len <= FRAME_MAX)
		fitting++;
	return rte_eth_tx_burst(port->device, queue, frames, fitting);
}

/* Every queue that the NIC receives on needs a socket. Returns how many there are, or 0. */
static unsigned fit_queues(struct netdev *netdev, unsigned wanted)
{
	struct channels channels = ethtool_channels(netdev->now.name);

	if (channels.receive_only || !channels.combined)
		return channels.receive_only + channels.combined <= 1;
	wanted = RTE_MIN(wanted, channels.most_combined);
	if (wanted == channels.combined)
		return wanted;
	if (!ethtool_set_combined(netdev->now.name, wanted))
		return 0;
	netdev->channels_found = channels.combined;
	return wanted;
}

/* CAP_BPF is enough to attach the program, but not for libxdp or us to find it again. */
static bool may_list_programs(void)
{
	uint32_t id;

	return bpf_prog_get_next_id(0, &id) != -EPERM;
}

static bool check_interface(const struct netdev *netdev)
{
	if (!may_list_programs())
		return fail(ERROR_SYSTEM, NULL, "AF_XDP needs CAP_SYS_ADMIN");
	if (netdev->now.mtu + FRAME_OVERHEAD > FRAME_MAX)
		return fail(ERROR_SYSTEM, NULL, "%s has an MTU of %u, and AF_XDP takes at most %d",
			    netdev->now.name, netdev->now.mtu, FRAME_MAX - FRAME_OVERHEAD);
	if (attached_program(netdev))
		return fail(ERROR_SYSTEM, NULL, "%s runs another XDP program", netdev->now.name);
	return true;
}

static bool start(struct port *port, unsigned queues, bool software)
{
	static unsigned serial;
	char device[128];

	/* Without a budget for busy polling, the driver may wait for a NIC in poll(). */
	snprintf(device, sizeof device, "net_af_xdp_port%u,iface=%s,queue_count=%u%s", serial++,
		 port->netdev->now.name, queues, software ? ",busy_budget=0" : "");
	if (!ethdev_create(port, device))
		return false;
	af_xdp_has_run = true;

	struct ethdev_settings settings = {
		.descriptors = DESCRIPTORS,
		.pool = buffers_paged(queues * (DESCRIPTORS + SPARE)),
	};

	port->state = settings.pool;
	port->rx_queues = port->tx_queues = queues;
	return settings.pool && ethdev_configure(port, &settings) &&
	       ethdev_check(port, rte_eth_dev_start(port->device), "start");
}

static void poll_port(struct port *port, struct link_state *link)
{
	struct netdev *netdev = port->netdev;

	netdev_poll(port, link);
	if (netdev->warned || af_xdp_suits(netdev))
		return;
	netdev->warned = true;
	log_warning(
		"interface \"%s\": AF_XDP misses the tags and segments that %s's peer offloads; restart with driver = \"af_packet\", or run `ethtool -K PEER txvlan off tx-vlan-stag-hw-insert off tso off`",
		netdev->iface->name, netdev->now.name);
}

static uint64_t missed(const struct port *port)
{
	return ethdev_missed(port) + LOAD(port->netdev->unbuffered);
}

/* The port may be opened again, so DPDK gets its memory back. */
static void close_port(struct port *port)
{
	struct rte_device *device = ethdev_info(port).device;

	ethdev_close(port);
	rte_dev_remove(device);
	rte_mempool_free(port->state);
}

bool af_xdp_open(struct port *port, const struct device_request *request)
{
	static const struct port_ops ops = {poll_port, missed, close_port};
	struct netdev *netdev = port->netdev;
	bool software = netdev->now.kind[0];

	if (!check_interface(netdev))
		return false;

	unsigned queues = fit_queues(netdev, device_queues_wanted(request));

	if (!queues)
		return fail(
			ERROR_SYSTEM, NULL,
			"AF_XDP cannot cover %s's receive queues until `ethtool -L` leaves it one",
			netdev->now.name);
	if (!software)
		netdev->offloads_stopped |=
			ethtool_set_offloads(netdev->now.name, OFFLOADS_UNTAGGING, false);
	if (!start(port, queues, software)) {
		/* The device is abandoned: closing it now would free memory twice. */
		port->ops = NULL;
		af_xdp_detach(netdev);
		return false;
	}
	port->ops = &ops;
	port->receive = software ? receive_from_software : receive;
	port->transmit = transmit;
	port->spreads_ip = queues > 1;
	return true;
}
