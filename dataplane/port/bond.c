#include "dataplane/port/bond.h"

#include <rte_eth_bond.h>
#include <rte_eth_bond_8023ad.h>
#include <rte_eth_ring.h>

#include "base/log.h"
#include "dataplane/forward/flow.h"
#include "dataplane/port/chatter.h"
#include "dataplane/port/ethdev.h"

enum { BURST = 64, QUEUES_MAX = 16 /* of a ring device */ };

struct member {
	struct port port;
	uint16_t stand_in; /* the ring device that the bonding driver sees */
	struct rte_ring *arrived[QUEUES_MAX], *lacp_out;
};

struct bond {
	struct member members[BOND_MEMBERS_MAX];
	unsigned count;
	unsigned distributing; /* a bit for each member */
};

static unsigned receive(const struct port *port, unsigned queue, struct rte_mbuf **frames,
			unsigned room)
{
	struct bond *bond = port->state;

	for (struct member *member = bond->members; member < bond->members + bond->count;
	     member++) {
		if (queue >= member->port.rx_queues)
			continue;

		struct rte_ring *ring = member->arrived[queue];
		unsigned count = port_receive(&member->port, queue, frames,
					      RTE_MIN(room, rte_ring_free_count(ring)));

		rte_ring_enqueue_burst(ring, (void **)frames, count, NULL);
	}
	return rte_eth_rx_burst(port->device, queue, frames, room);
}

static void send_lacp(const struct port *port, struct bond *bond)
{
	struct rte_mbuf *frame;

	rte_eth_tx_burst(port->device, 0, &frame, 0);
	for (struct member *member = bond->members; member < bond->members + bond->count; member++)
		while (!rte_ring_dequeue(member->lacp_out, (void **)&frame)) {
			mac_write(rte_pktmbuf_mtod_offset(frame, void *, RTE_ETHER_ADDR_LEN),
				  member->port.mac);
			if (!port_transmit(&member->port, 0, &frame, 1))
				rte_pktmbuf_free(frame);
		}
}

/* A flow has a member of its own, and moves to another only while that one is out. */
static unsigned choose_member(const struct bond *bond, unsigned usable, struct rte_mbuf *frame)
{
	uint64_t flow = flow_of_frame(rte_pktmbuf_mtod(frame, uint8_t *), frame->data_len);
	unsigned own = flow_pick(flow, FLOW_MEMBER, bond->count);

	if (usable >> own & 1)
		return own;
	for (unsigned skip = flow_pick(flow, FLOW_STANDBY, __builtin_popcount(usable)); skip;
	     skip--)
		usable &= usable - 1;
	return __builtin_ctz(usable);
}

/* Returns how many were refused; those are moved to the start of `frames`. */
static unsigned distribute(const struct bond *bond, unsigned usable, unsigned queue,
			   struct rte_mbuf **frames, unsigned count)
{
	struct rte_mbuf *shares[BOND_MEMBERS_MAX][BURST];
	unsigned sizes[BOND_MEMBERS_MAX] = {0}, refused = 0;

	for (unsigned i = 0; i < count; i++) {
		unsigned chosen = choose_member(bond, usable, frames[i]);

		shares[chosen][sizes[chosen]++] = frames[i];
	}
	for (unsigned i = 0; i < bond->count; i++) {
		unsigned sent =
			sizes[i] ? port_transmit(&bond->members[i].port, queue, shares[i], sizes[i])
				 : 0;

		while (sent < sizes[i])
			frames[refused++] = shares[i][sent++];
	}
	return refused;
}

static unsigned transmit(const struct port *port, unsigned queue, struct rte_mbuf **frames,
			 unsigned count)
{
	struct bond *bond = port->state;
	unsigned usable = LOAD(bond->distributing), sent = 0;

	if (queue == 0)
		send_lacp(port, bond);
	while (usable && sent < count) {
		unsigned burst = RTE_MIN(count - sent, (unsigned)BURST);
		unsigned refused = distribute(bond, usable, queue, frames + sent, burst);

		memmove(frames + sent + burst - refused, frames + sent, refused * sizeof(void *));
		sent += burst - refused;
		if (refused)
			break;
	}
	return sent;
}

/* Passes the member's link on to the bonding driver. Returns its speed, or -1 if it is out. */
static int64_t poll_member(const struct port *port, struct member *member)
{
	struct link_state link = device_poll(&member->port);
	struct rte_eth_bond_8023ad_slave_info lacp;

	(link.up ? rte_eth_dev_set_link_up : rte_eth_dev_set_link_down)(member->stand_in);
	if (!link.up || rte_eth_bond_8023ad_slave_info(port->device, member->stand_in, &lacp))
		return -1;
	return lacp.actor_state & STATE_DISTRIBUTING ? (int64_t)link.speed : -1;
}

static void poll_bond(struct port *port, struct link_state *link)
{
	struct bond *bond = port->state;
	unsigned distributing = 0;

	for (unsigned i = 0; i < bond->count; i++) {
		int64_t speed = poll_member(port, &bond->members[i]);

		if ((speed >= 0) != (bond->distributing >> i & 1))
			log_info("interface \"%s\": member %s %s the bond", port->iface->name,
				 port->iface->device->members[i], speed >= 0 ? "joined" : "left");
		if (speed < 0)
			continue;
		distributing |= 1U << i;
		link->speed += speed;
	}
	STORE(bond->distributing, distributing);
	link->up = distributing;
}

static uint64_t missed(const struct port *port)
{
	const struct bond *bond = port->state;
	uint64_t total = 0;

	for (unsigned i = 0; i < bond->count; i++)
		total += device_missed(&bond->members[i].port);
	return total;
}

static void drain(struct rte_ring *ring)
{
	void *frame;

	while (ring && !rte_ring_dequeue(ring, &frame))
		rte_pktmbuf_free(frame);
}

static void close_member(struct member *member)
{
	device_close(&member->port);
	for (unsigned i = 0; i < QUEUES_MAX; i++)
		drain(member->arrived[i]);
	drain(member->lacp_out);
}

static void close_bond(struct port *port)
{
	struct bond *bond = port->state;

	if (port->driver)
		rte_eth_dev_stop(port->device);
	for (unsigned i = 0; i < bond->count; i++)
		close_member(&bond->members[i]);
	free(bond);
}

/* The bond can do what all of its members can. */
static bool open_members(struct port *port, struct bond *bond, unsigned workers)
{
	const struct device_config *config = port->iface->device;

	port->tx_queues = UINT16_MAX;
	port->mtu_limit = IFACE_MTU_MAX;
	port->spreads_ip = port->promiscuous = true;
	while (bond->count < config->member_count) {
		struct device_request request = device_request(port->iface, bond->count, workers);
		struct port *member = &bond->members[bond->count++].port;

		request.workers = RTE_MIN(workers, (unsigned)QUEUES_MAX);
		request.queues = RTE_MIN(request.queues, (unsigned)QUEUES_MAX);
		if (!device_open(member, &request))
			return fail_at("members");
		port->rx_queues = RTE_MIN(RTE_MAX(port->rx_queues, member->rx_queues), QUEUES_MAX);
		port->tx_queues = RTE_MIN(port->tx_queues, member->tx_queues);
		port->mtu_limit = RTE_MIN(port->mtu_limit, member->mtu_limit);
		port->spreads_ip &= member->spreads_ip;
		port->promiscuous &= member->promiscuous;
	}
	port->mac = config->mac ?: bond->members[0].port.mac;
	return true;
}

static struct rte_ring *make_ring(void)
{
	static unsigned serial;

	return rte_ring_create(text_of("bond%u", serial++).s, BOND_RING, SOCKET_ID_ANY,
			       RING_F_SP_ENQ | RING_F_SC_DEQ);
}

static int add_stand_in(const struct port *port, struct member *member)
{
	member->lacp_out = make_ring();
	if (!member->lacp_out)
		return -ENOMEM;
	for (unsigned i = 0; i < port->rx_queues; i++) {
		member->arrived[i] = make_ring();
		if (!member->arrived[i])
			return -ENOMEM;
	}

	int device = rte_eth_from_rings(member->lacp_out->name, member->arrived, port->rx_queues,
					&member->lacp_out, 1, rte_socket_id());

	member->stand_in = device;
	return device < 0 ? -rte_errno : rte_eth_bond_slave_add(port->device, device);
}

static int start_lacp(struct port *port, struct bond *bond)
{
	struct rte_ether_addr mac;
	int result;

	mac_write(&mac, port->mac);
	result = rte_eth_bond_mac_address_set(port->device, &mac);
	for (unsigned i = 0; i < bond->count && !result; i++)
		result = add_stand_in(port, &bond->members[i]);
	result = result
			 ?: rte_eth_dev_configure(port->device, port->rx_queues, 1,
						  &(struct rte_eth_conf){0});
	for (unsigned i = 0; i < port->rx_queues && !result; i++)
		result = rte_eth_rx_queue_setup(port->device, i, BOND_RING, SOCKET_ID_ANY, NULL,
						packet_pool);
	result = result ?: rte_eth_tx_queue_setup(port->device, 0, BOND_RING, SOCKET_ID_ANY, NULL);
	result = result ?: rte_eth_promiscuous_enable(port->device);
	return result ?: rte_eth_dev_start(port->device);
}

bool bond_open(struct port *port, unsigned workers)
{
	static const struct port_ops ops = {poll_bond, missed, close_bond};
	struct bond *bond = calloc(1, sizeof *bond);

	if (!bond)
		return fail(ERROR_LIMIT, NULL, "out of memory");
	port->state = bond;
	port->ops = &ops;
	port->receive = receive;
	port->transmit = transmit;
	port->needs_idle_tx = true;
	if (!open_members(port, bond, workers))
		return false;
	chatter_forget();

	int device = rte_eth_bond_create(text_of("net_bonding_port%u", port->iface->port).s,
					 BONDING_MODE_8023AD, rte_socket_id());

	if (device < 0)
		return fail(ERROR_SYSTEM, "members", "cannot create the bond (%s)",
			    chatter_cause(device));
	port->device = device;
	port->driver = "net_bonding";
	return ethdev_check(port, start_lacp(port, bond), "start LACP");
}
