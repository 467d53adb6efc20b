#include "dataplane/port/memif.h"

#include <bsd/string.h>
#include <dlfcn.h>
#include <rte_interrupts.h>
#include <rte_kvargs.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/clock.h"
#include "dataplane/port/buffers.h"
#include "dataplane/port/ethdev.h"

enum { RETRY_MS = 200, HANDSHAKE_MS = 2000, USUAL_SLOT = 2048 };

struct client {
	bool connected; /* workers may use the device */
	uint64_t retry_ms;
};

/* When its peer leaves, the driver marks the device as disconnected and unmaps the rings at once,
 * on DPDK's interrupt thread, under a worker that may be halfway through a burst. Between the two
 * it calls this function, so ours stands in for DPDK's and adds the grace period that is missing.
 */
int rte_intr_callback_unregister(const struct rte_intr_handle *intr_handle, rte_intr_callback_fn cb,
				 void *cb_arg)
{
	__typeof__(rte_intr_callback_unregister) *original = dlsym(RTLD_NEXT, __func__);

	rcu_synchronize();
	return original(intr_handle, cb, cb_arg);
}

/* The driver meets one unknown argument by ignoring them all. */
static bool check_arguments(const char *device)
{
	static const char *const known[] = {
		"id",  "role",      "bsize",  "rsize", "socket", "socket-abstract",
		"mac", "zero-copy", "secret", NULL};
	const char *comma = strchr(device, ',');
	struct rte_kvargs *arguments = rte_kvargs_parse(comma ? comma + 1 : "", known);
	bool good = arguments;

	rte_kvargs_free(arguments);
	return good ||
	       fail(ERROR_INVALID, "device",
		    "net_memif takes only the arguments id, role, socket, socket-abstract, mac, secret, bsize, rsize and zero-copy");
}

/* Copies the value of one of the device's arguments, if it has that one. */
static void argument(const char *device, const char *key, char *value, size_t size)
{
	struct rte_kvargs *arguments = rte_kvargs_parse(device, NULL);
	const char *found = rte_kvargs_get(arguments, key);

	if (found)
		strlcpy(value, found, size);
	rte_kvargs_free(arguments);
}

static bool argument_has(const char *device, const char *key, const char *word)
{
	struct text value = {0};

	argument(device, key, value.s, sizeof value.s);
	return strstr(value.s, word);
}

static void clear_socket(const char *device)
{
	struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = "/run/memif.sock"};
	struct stat file;

	argument(device, "socket", address.sun_path, sizeof address.sun_path);
	if (!argument_has(device, "role", "server") ||
	    !argument_has(device, "socket-abstract", "no") || lstat(address.sun_path, &file) ||
	    !S_ISSOCK(file.st_mode))
		return;

	/* Of the wrong type, so that a live server refuses it with another error and is not
	 * disturbed. */
	int probe = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	if (probe < 0)
		return;
	if (connect(probe, (struct sockaddr *)&address, sizeof address) && errno == ECONNREFUSED)
		unlink(address.sun_path);
	close(probe);
}

/* The driver never clears the mark of a slot whose frame went on in the next, and so later joins
 * other frames there. Each frame must fit one slot, and the client chooses their size. */
bool memif_create(struct port *port, const char *device)
{
	char sized[TEXT_SIZE + sizeof ",bsize=65535"];

	if (!check_arguments(device))
		return false;
	clear_socket(device);
	snprintf(sized, sizeof sized, "%s,bsize=%u", device,
		 RTE_ALIGN_CEIL(buffers_mtu_limit() + FRAME_OVERHEAD, USUAL_SLOT));
	return ethdev_create(port, strstr(device, ",bsize=") ? device : sized);
}

static unsigned receive(const struct port *port, unsigned queue, struct rte_mbuf **frames,
			unsigned room)
{
	struct client *client = port->state;

	return LOAD(client->connected) ? rte_eth_rx_burst(port->device, queue, frames, room) : 0;
}

static unsigned transmit(const struct port *port, unsigned queue, struct rte_mbuf **frames,
			 unsigned count)
{
	struct client *client = port->state;

	return LOAD(client->connected) ? rte_eth_tx_burst(port->device, queue, frames, count) : 0;
}

/* The driver connects only as it starts, and a device that is stopped must not be polled. */
static void poll_client(struct port *port, struct link_state *link)
{
	struct client *client = port->state;

	ethdev_poll(port, link);
	if (link->up != client->connected) {
		STORE(client->connected, link->up);
		rcu_synchronize();
		client->retry_ms = 0;
	}
	if (link->up || clock_ms() < client->retry_ms)
		return;
	rte_eth_dev_stop(port->device);
	client->retry_ms = clock_ms() + (rte_eth_dev_start(port->device) ? RETRY_MS : HANDSHAKE_MS);
}

static void close_client(struct port *port)
{
	ethdev_close(port);
	free(port->state);
}

bool memif_start(struct port *port, const char *device)
{
	static const struct port_ops client_ops = {poll_client, ethdev_missed, close_client};

	if (argument_has(device, "role", "server"))
		return ethdev_start(port);
	port->state = calloc(1, sizeof(struct client));
	if (!port->state)
		return fail(ERROR_LIMIT, NULL, "out of memory");
	port->ops = &client_ops;
	port->receive = receive;
	port->transmit = transmit;
	port->promiscuous = true;
	return true;
}
