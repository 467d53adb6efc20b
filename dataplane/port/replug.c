#include "dataplane/port/replug.h"

#include <bsd/string.h>

#include "base/clock.h"
#include "base/log.h"
#include "dataplane/port/kernel.h"
#include "dataplane/port/netdev.h"

enum { RETRY_MS = 1000 };

/* An AF_XDP port that is closed leaves its socket, its pinned pages and two maps behind. */
enum { CHOICES_MAX = 3 };

struct replug {
	struct device_request request;
	char name[IF_NAMESIZE];
	unsigned refused; /* the index of the last interface that could not be opened */
	unsigned choices; /* how often the driver was chosen anew */
	uint64_t retry_ms;
};

static unsigned move_nothing(const struct port *port UNUSED, unsigned queue UNUSED,
			     struct rte_mbuf **frames UNUSED, unsigned count UNUSED)
{
	return 0;
}

static void stay_down(struct port *port UNUSED, struct link_state *link UNUSED)
{
}

static uint64_t miss_nothing(const struct port *port UNUSED)
{
	return 0;
}

static void close_nothing(struct port *port UNUSED)
{
}

static void unplug(struct port *port)
{
	static const struct port_ops absent = {stay_down, miss_nothing, close_nothing};

	log_warning("interface \"%s\": %s has vanished; it is taken again when it returns",
		    port->netdev->iface->name, port->replug->name);
	STORE(port->receive, move_nothing);
	STORE(port->transmit, move_nothing);
	rcu_synchronize();
	port->missed_before = device_missed(port);
	port->ops->close(port);
	port->ops = &absent;
	netdev_release(port->netdev);
	port->netdev = NULL;
}

/* Workers touch nothing else of the port until they see its functions. */
static void plug(struct port *port, const struct port *fresh)
{
	port->device = fresh->device;
	port->state = fresh->state;
	port->netdev = fresh->netdev;
	port->ops = fresh->ops;
	port->driver = fresh->driver;
	port->descriptors = fresh->descriptors;
	port->mtu_limit = fresh->mtu_limit;
	port->mac = fresh->mac;
	STORE(port->receive, fresh->receive);
	STORE(port->transmit, fresh->transmit);
}

/* The queues were shared out among the workers at start-up, so they must all be there. */
static bool reopen(struct port *port, int driver)
{
	struct device_request request = port->replug->request;
	struct port fresh = {0};

	request.mtu = iface_mtu(request.iface);
	request.queues = port->rx_queues;
	request.kernel_driver = driver;
	if (kernel_open(&fresh, &request) && fresh.rx_queues == port->rx_queues &&
	    fresh.tx_queues >= port->tx_queues) {
		plug(port, &fresh);
		return true;
	}
	device_close(&fresh);
	return false;
}

/* AF_PACKET fits any interface and any number of queues. */
static void seek(struct port *port)
{
	struct replug *replug = port->replug;
	const struct device_request *request = &replug->request;
	unsigned ifindex = if_nametoindex(replug->name);
	bool is_new = ifindex != replug->refused;

	if (!ifindex || (!is_new && clock_ms() < replug->retry_ms))
		return;
	if ((is_new && replug->choices++ < CHOICES_MAX && reopen(port, request->kernel_driver)) ||
	    reopen(port, DRIVER_AF_PACKET)) {
		log_info("interface \"%s\": %s has returned, and runs on %s", request->iface->name,
			 replug->name, port->driver);
		replug->refused = 0;
		return;
	}
	if (is_new)
		log_warning("interface \"%s\": %s; trying again", request->iface->name,
			    error_last()->text);
	replug->refused = ifindex;
	replug->retry_ms = clock_ms() + RETRY_MS;
}

void replug_poll(struct port *port)
{
	if (!port->netdev)
		seek(port);
	else if (netdev_is_gone(port->netdev))
		unplug(port);
}

bool replug_start(struct port *port, const struct device_request *request)
{
	struct replug *replug = port->replug = calloc(1, sizeof *replug);

	if (!replug)
		return fail(ERROR_LIMIT, NULL, "out of memory");
	strlcpy(replug->name, request->device, sizeof replug->name);
	replug->request = *request;
	replug->request.device = replug->name;
	return true;
}
