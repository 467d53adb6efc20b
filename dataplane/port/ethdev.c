#include "dataplane/port/ethdev.h"

#include <rte_dev.h>
#include <rte_devargs.h>
#include <unistd.h>

#include "dataplane/port/buffers.h"
#include "dataplane/port/chatter.h"

static const uint64_t rss_fields = RTE_ETH_RSS_IP | RTE_ETH_RSS_TCP | RTE_ETH_RSS_UDP;

void ethdev_poll(struct port *port, struct link_state *link)
{
	struct rte_eth_link state;

	link->up = !rte_eth_link_get_nowait(port->device, &state) && state.link_status;
	if (link->up && state.link_speed != RTE_ETH_SPEED_NUM_UNKNOWN)
		link->speed = state.link_speed;
}

uint64_t ethdev_missed(const struct port *port)
{
	struct rte_eth_stats stats;

	return rte_eth_stats_get(port->device, &stats) ? 0 : stats.imissed;
}

void ethdev_close(struct port *port)
{
	rte_eth_dev_stop(port->device);
	rte_eth_dev_close(port->device);
}

static const struct port_ops ethdev_ops = {ethdev_poll, ethdev_missed, ethdev_close};

struct rte_eth_dev_info ethdev_info(const struct port *port)
{
	struct rte_eth_dev_info info = {0};

	rte_eth_dev_info_get(port->device, &info);
	return info;
}

bool ethdev_find(struct port *port, const char *name)
{
	struct rte_ether_addr mac = {0};
	struct rte_eth_dev_owner owner = {.name = "pewter"};

	if (rte_eth_dev_get_port_by_name(name, &port->device))
		return fail(ERROR_SYSTEM, "device", "DPDK made no Ethernet port of %s (%s)", name,
			    chatter_cause(ENODEV));
	if (rte_eth_dev_owner_new(&owner.id) || rte_eth_dev_owner_set(port->device, &owner))
		return fail(ERROR_CONFLICT, "device",
			    "%s is named twice; give each port a device of its own", name);
	rte_eth_macaddr_get(port->device, &mac);
	port->mac = mac_read(&mac);
	port->driver = ethdev_info(port).driver_name;
	port->ops = &ethdev_ops;
	return true;
}

bool ethdev_create(struct port *port, const char *device)
{
	struct rte_devargs parsed = {0};
	uint16_t existing;
	int error = 0;

	if (rte_devargs_parse(&parsed, device))
		return fail(
			ERROR_INVALID, "device",
			"DPDK has no driver for \"%.*s\"; begin with one such as net_memif, net_pcap or net_tap, or install its librte-net package",
			(int)strcspn(device, ","), device);
	rte_devargs_reset(&parsed);
	if (rte_eth_dev_count_total() == RTE_MAX_ETHPORTS)
		return fail(ERROR_LIMIT, "device", "this DPDK runs at most %d devices",
			    RTE_MAX_ETHPORTS);
	chatter_forget();
	if (rte_eth_dev_get_port_by_name(parsed.name, &existing))
		error = rte_dev_probe(device);
	if (error)
		return fail(ERROR_SYSTEM, "device", "cannot create %s (%s); check its arguments%s",
			    parsed.name, chatter_cause(error), geteuid() ? ", or run as root" : "");
	return ethdev_find(port, parsed.name);
}

bool ethdev_check(const struct port *port, int result, const char *what)
{
	return result >= 0 || fail(ERROR_SYSTEM, "device", "%s cannot %s (%s)", port->driver, what,
				   chatter_cause(result));
}

unsigned ethdev_rx_queues(const struct port *port, const struct device_request *request)
{
	struct rte_eth_dev_info info = ethdev_info(port);
	bool spreads = info.flow_type_rss_offloads & rss_fields;

	return RTE_MIN(spreads ? device_queues_wanted(request) : request->queues ?: 1,
		       info.max_rx_queues);
}

/* The MTU that the driver is given has room for tags, as far as it can. */
static bool choose_mtu(struct port *port, uint32_t mtu, struct rte_eth_conf *conf)
{
	struct rte_eth_dev_info info = ethdev_info(port);
	uint32_t most =
		RTE_MIN(info.max_mtu, info.max_rx_pktlen - RTE_ETHER_HDR_LEN - RTE_ETHER_CRC_LEN);

	if (mtu > most)
		return fail(ERROR_INVALID, "mtu", "%s takes an MTU of at most %u; lower `mtu`",
			    port->driver, most);
	port->mtu_limit = RTE_MIN(RTE_MAX(mtu, (uint32_t)IFACE_MTU_DEFAULT), most);
	conf->rxmode.mtu = RTE_MIN(port->mtu_limit + TAGS_SIZE, most);
	return true;
}

static void choose_rss(struct port *port, struct rte_eth_conf *conf)
{
	uint64_t fields = ethdev_info(port).flow_type_rss_offloads & rss_fields;

	if (port->rx_queues < 2 || !fields)
		return;
	conf->rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
	conf->rx_adv_conf.rss_conf.rss_hf = fields;
	port->spreads_ip = true;
}

static bool set_up_queues(struct port *port, const struct ethdev_settings *settings)
{
	uint16_t rx_size = settings->descriptors, tx_size = settings->descriptors;
	int node = rte_eth_dev_socket_id(port->device);
	int result = rte_eth_dev_adjust_nb_rx_tx_desc(port->device, &rx_size, &tx_size);

	port->descriptors = rx_size;
	for (unsigned i = 0; i < port->rx_queues && !result; i++)
		result = rte_eth_rx_queue_setup(port->device, i, rx_size, node, NULL,
						settings->pool);
	for (unsigned i = 0; i < port->tx_queues && !result; i++)
		result = rte_eth_tx_queue_setup(port->device, i, tx_size, node, NULL);
	return ethdev_check(port, result, "set up its queues");
}

bool ethdev_configure(struct port *port, const struct ethdev_settings *settings)
{
	struct rte_eth_conf conf = {0};

	chatter_forget();
	port->mtu_limit = buffers_mtu_limit();
	if (settings->mtu && !choose_mtu(port, settings->mtu, &conf))
		return false;
	choose_rss(port, &conf);

	int result = rte_eth_dev_configure(port->device, port->rx_queues, port->tx_queues, &conf);

	/* Some drivers heed only this call, and some lack it. */
	if (!result && settings->mtu)
		result = rte_eth_dev_set_mtu(port->device, conf.rxmode.mtu);
	return ethdev_check(port, result == -ENOTSUP ? 0 : result, "be configured") &&
	       set_up_queues(port, settings);
}

bool ethdev_start(struct port *port)
{
	chatter_forget();
	if (!ethdev_check(port, rte_eth_dev_start(port->device), "start"))
		return false;

	/* A driver that lacks the call has no filter. */
	int result = rte_eth_promiscuous_enable(port->device);

	port->promiscuous = !result || result == -ENOTSUP;
	if (!port->promiscuous)
		rte_eth_allmulticast_enable(port->device);
	return true;
}
