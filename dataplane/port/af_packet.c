#include "dataplane/port/af_packet.h"

#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/log.h"
#include "dataplane/port/buffers.h"
#include "dataplane/port/offload.h"

enum {
	SLOT = 2048,
	SLOTS = 2048,
	BLOCK = 1 << 16,
	SOCKET_BUFFER = 8 << 20,
	SUPER_FRAME_MAX = (1 << 16) + 256,
	SEND_BURST = 64,
};

struct queue {
	int socket;
	uint8_t *ring;
	unsigned slots, next; /* a power of two; the one to read */
	bool met_uncuttable;
	uint64_t missed;
	struct segments segments; /* of the frame in slot `next` */
	struct {
		struct virtio_net_hdr work;
		uint8_t frame[SUPER_FRAME_MAX];
	} large;
};

/* A frame as the kernel hands it over: without its outer tag, and with work left to do. */
struct arrival {
	uint8_t *frame;
	size_t size;
	struct virtio_net_hdr work;
};

static bool fetch_large(struct queue *queue, const struct tpacket2_hdr *slot,
			struct arrival *arrival)
{
	ssize_t size;

	/* Too large, and the socket's queue was full. */
	if (!(slot->tp_status & TP_STATUS_COPY))
		return false;
	/* Once for each time that the interface went down, an error comes before the frame. */
	do
		size = recv(queue->socket, &queue->large, sizeof queue->large, MSG_DONTWAIT);
	while (size < 0 && errno == ENETDOWN);
	if (size < (ssize_t)sizeof arrival->work)
		return false;
	*arrival = (struct arrival){queue->large.frame, size - sizeof arrival->work,
				    queue->large.work};
	return true;
}

static bool fetch(struct queue *queue, struct tpacket2_hdr *slot, struct arrival *arrival)
{
	if (slot->tp_snaplen < slot->tp_len)
		return fetch_large(queue, slot, arrival);
	arrival->frame = (uint8_t *)slot + slot->tp_mac;
	arrival->size = slot->tp_len;
	memcpy(&arrival->work, arrival->frame - sizeof arrival->work, sizeof arrival->work);
	return true;
}

static void fill_with_segment(struct queue *queue, struct rte_mbuf *buffer)
{
	uint8_t *end = rte_pktmbuf_mtod_offset(buffer, uint8_t *, buffer->data_len);

	buffer->data_len += segments_next(&queue->segments, end);
	buffer->pkt_len = buffer->data_len;
}

/* Appends the slot's frame, or its next segment. On failure the buffer is freed. */
static bool fill(struct queue *queue, struct tpacket2_hdr *slot, struct rte_mbuf *buffer)
{
	struct arrival arrival;

	if (!segments_remain(&queue->segments) && fetch(queue, slot, &arrival)) {
		if (arrival.work.gso_type == VIRTIO_NET_HDR_GSO_NONE) {
			checksum_finish(arrival.frame, arrival.size, &arrival.work);
			return buffer_fill(buffer, arrival.frame, arrival.size);
		}
		if (!segments_begin(&queue->segments, arrival.frame, arrival.size, &arrival.work,
				    rte_pktmbuf_tailroom(buffer))) {
			STORE(queue->met_uncuttable, true);
			return buffer_fill(buffer, arrival.frame, arrival.size);
		}
	}
	if (!segments_remain(&queue->segments)) {
		ATOMIC_ADD(queue->missed, 1);
		rte_pktmbuf_free(buffer);
		return false;
	}
	fill_with_segment(queue, buffer);
	return true;
}

static bool take(struct queue *queue, struct tpacket2_hdr *slot, struct rte_mbuf *buffer)
{
	if (!(slot->tp_status & TP_STATUS_VLAN_VALID))
		return fill(queue, slot, buffer);

	uint8_t *frame = rte_pktmbuf_mtod(buffer, uint8_t *);

	buffer->data_len = VLAN_TAG;
	if (!fill(queue, slot, buffer))
		return false;
	memmove(frame, frame + VLAN_TAG, ETHER_ADDRESSES);
	put16(frame + ETHER_ADDRESSES,
	      slot->tp_status & TP_STATUS_VLAN_TPID_VALID ? slot->tp_vlan_tpid : TYPE_DOT1Q);
	put16(frame + ETHER_ADDRESSES + 2, slot->tp_vlan_tci);
	return true;
}

static unsigned receive(const struct port *port, unsigned number, struct rte_mbuf **frames,
			unsigned room)
{
	struct queue *queue = (struct queue *)port->state + number;
	unsigned count = 0;

	for (unsigned tries = 0; tries < room; tries++) {
		struct tpacket2_hdr *slot = (void *)(queue->ring + (size_t)queue->next * SLOT);

		if (!(LOAD(slot->tp_status) & TP_STATUS_USER))
			break;
		frames[count] = rte_pktmbuf_alloc(packet_pool);
		if (!frames[count])
			break;
		count += take(queue, slot, frames[count]);
		if (segments_remain(&queue->segments))
			continue;
		STORE(slot->tp_status, TP_STATUS_KERNEL);
		queue->next = (queue->next + 1) & (queue->slots - 1);
	}
	return count;
}

static unsigned send_some(int sender, struct rte_mbuf **frames, unsigned count)
{
	struct mmsghdr messages[SEND_BURST];
	struct iovec parts[SEND_BURST];

	count = RTE_MIN(count, (unsigned)SEND_BURST);
	for (unsigned i = 0; i < count; i++) {
		parts[i] = (struct iovec){rte_pktmbuf_mtod(frames[i], void *), frames[i]->data_len};
		messages[i].msg_hdr = (struct msghdr){.msg_iov = &parts[i], .msg_iovlen = 1};
	}

	int sent = sendmmsg(sender, messages, count, MSG_DONTWAIT);

	return sent < 0 ? 0 : sent;
}

/* A frame that is refused, say as too large for a veth's peer, does not hold up those behind. */
static unsigned transmit(const struct port *port, UNUSED unsigned queue, struct rte_mbuf **frames,
			 unsigned count)
{
	unsigned sent = 0;

	while (sent < count) {
		unsigned more = send_some(port->netdev->sender, frames + sent, count - sent);

		sent += more;
		if (more)
			continue;
		if (errno != EMSGSIZE && errno != ENOBUFS)
			break;

		struct rte_mbuf *refused = frames[sent];

		memmove(frames + sent, frames + sent + 1, (--count - sent) * sizeof(void *));
		frames[count] = refused;
	}
	rte_pktmbuf_free_bulk(frames, sent);
	return sent;
}

static bool set(int socket, int level, int option, int value)
{
	return !setsockopt(socket, level, option, &value, sizeof value);
}

/* In a container the limit cannot be forced, and the host's applies. */
static void enlarge(int socket, int forced_option, int option)
{
	if (!set(socket, SOL_SOCKET, forced_option, SOCKET_BUFFER))
		set(socket, SOL_SOCKET, option, SOCKET_BUFFER);
}

static bool open_queue(struct queue *queue, int ifindex)
{
	struct tpacket_req ring = {BLOCK, queue->slots * SLOT / BLOCK, SLOT, queue->slots};
	struct sockaddr_ll address = {AF_PACKET, htobe16(ETH_P_ALL), ifindex};
	int fd = queue->socket = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);

	if (fd < 0 || !set(fd, SOL_PACKET, PACKET_VERSION, TPACKET_V2) ||
	    !set(fd, SOL_PACKET, PACKET_VNET_HDR, 1) ||
	    !set(fd, SOL_PACKET, PACKET_COPY_THRESH, 1) ||
	    setsockopt(fd, SOL_PACKET, PACKET_RX_RING, &ring, sizeof ring))
		return false;
	enlarge(fd, SO_RCVBUFFORCE, SO_RCVBUF);

	void *slots =
		mmap(NULL, (size_t)queue->slots * SLOT, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

	if (slots == MAP_FAILED)
		return false;
	queue->ring = slots;
	return !bind(fd, (struct sockaddr *)&address, sizeof address);
}

/* The kernel hashes IP flows over the sockets of a group, and numbers the group for the first. */
static bool join(const struct queue *queue, const struct queue *first)
{
	int group = (PACKET_FANOUT_HASH | PACKET_FANOUT_FLAG_UNIQUEID) << 16;
	socklen_t size = sizeof group;

	if (queue == first)
		return set(queue->socket, SOL_PACKET, PACKET_FANOUT, group);
	return !getsockopt(first->socket, SOL_PACKET, PACKET_FANOUT, &group, &size) &&
	       set(queue->socket, SOL_PACKET, PACKET_FANOUT,
		   PACKET_FANOUT_HASH << 16 | (group & 0xffff));
}

static void poll_port(struct port *port, struct link_state *link)
{
	struct netdev *netdev = port->netdev;
	struct queue *queues = port->state;

	netdev_poll(port, link);
	for (unsigned i = 0; i < port->rx_queues && !netdev->warned; i++) {
		netdev->warned = LOAD(queues[i].met_uncuttable);
		if (netdev->warned)
			log_warning(
				"interface \"%s\": %s's peer sends super-frames that cannot be cut up here; run `ethtool -K PEER tx off`",
				netdev->iface->name, netdev->now.name);
	}
}

static uint64_t missed(const struct port *port)
{
	struct queue *queues = port->state;
	uint64_t total = 0;

	for (unsigned i = 0; i < port->rx_queues; i++) {
		struct tpacket_stats since_last = {0};

		getsockopt(queues[i].socket, SOL_PACKET, PACKET_STATISTICS, &since_last,
			   &(socklen_t){sizeof since_last});
		total += ATOMIC_ADD(queues[i].missed, since_last.tp_drops);
	}
	return total;
}

static void close_port(struct port *port)
{
	struct queue *queues = port->state;

	for (unsigned i = 0; i < port->rx_queues; i++) {
		if (queues[i].ring)
			munmap(queues[i].ring, (size_t)queues[i].slots * SLOT);
		if (queues[i].socket >= 0)
			close(queues[i].socket);
	}
	free(queues);
}

bool af_packet_open(struct port *port, const struct device_request *request)
{
	static const struct port_ops ops = {poll_port, missed, close_port};
	unsigned count = device_queues_wanted(request);
	struct queue *queues = calloc(count, sizeof *queues);

	if (!queues)
		return fail(ERROR_LIMIT, NULL, "out of memory");
	port->state = queues;
	port->ops = &ops;
	port->driver = "af_packet";
	port->receive = receive;
	port->transmit = transmit;
	port->tx_queues = request->workers;
	port->descriptors = request->descriptors ?: SLOTS;
	port->spreads_ip = count > 1;
	enlarge(port->netdev->sender, SO_SNDBUFFORCE, SO_SNDBUF);
	for (port->rx_queues = 0; port->rx_queues < count;) {
		struct queue *queue = &queues[port->rx_queues++];

		queue->slots = port->descriptors;
		if (!open_queue(queue, port->netdev->ifindex) ||
		    (count > 1 && !join(queue, queues)))
			return netdev_fail(port->netdev, errno, "receive from");
	}
	return true;
}
