#include "dataplane/dataplane.h"

#include <event2/event.h>

#include "base/clock.h"
#include "dataplane/host/host.h"
#include "dataplane/inject.h"
#include "dataplane/port/port.h"
#include "dataplane/port/shortage.h"
#include "dataplane/tap/precedence.h"
#include "dataplane/worker.h"

enum { PUNTS_AT_ONCE = 64, LINK_POLL_MS = 20, MISSED_POLL_MS = 500 };

static struct dataplane_config opened_with;
static struct event *events[4];
static bool host_is_open;

static void serve_punts(evutil_socket_t fd UNUSED, short what UNUSED, void *argument UNUSED)
{
	struct punt punts[PUNTS_AT_ONCE];
	unsigned count = punt_take(punts, PUNTS_AT_ONCE);

	/* Workers ring the same bell for BFD's reports, which are the most urgent. */
	bfd_collect();
	for (unsigned i = 0; i < count; i++)
		host_receive(&punts[i]);
}

static void tick_host(evutil_socket_t fd UNUSED, short what UNUSED, void *argument UNUSED)
{
	bfd_collect();
	host_tick(clock_ms());
}

static void poll_links(evutil_socket_t fd UNUSED, short what UNUSED, void *argument UNUSED)
{
	ports_poll_links();
}

static void count_losses(evutil_socket_t fd UNUSED, short what UNUSED, void *argument UNUSED)
{
	for (struct port *port = ports; port < ports + PORTS_MAX; port++)
		if (port->iface)
			inject_missed(port->iface, port_newly_missed(port));
	shortages_report(clock_ms());
}

static unsigned held_buffers(const struct dataplane_config *config)
{
	unsigned port_count = 0;

	index_for_each(iface, &ifaces, struct iface)
		port_count += iface->kind == IFACE_PORT;
	return workers_held_buffers(config->worker_count, port_count) + PUNT_RINGS * PUNT_RING +
	       HOST_HELD_BUFFERS;
}

bool dataplane_huge_need(const struct dataplane_config *config, size_t *megabytes)
{
	return ports_huge_need(config, held_buffers(config), megabytes);
}

bool dataplane_open(const struct dataplane_config *config)
{
	opened_with = *config;
	return ports_open(config, held_buffers(config));
}

static bool add_event(struct event **event, struct event_base *loop, int fd, event_callback_fn call,
		      unsigned period_ms)
{
	struct timeval period = {.tv_usec = period_ms * 1000};

	*event = event_new(loop, fd, EV_PERSIST | (fd >= 0 ? EV_READ : 0), call, NULL);
	return (*event && event_add(*event, period_ms ? &period : NULL) == 0) ||
	       fail(ERROR_LIMIT, NULL, "out of memory");
}

bool dataplane_start(struct event_base *loop)
{
	precedence_open();
	if (!punt_open() || !inject_open() || !workers_start(&opened_with) ||
	    !(host_is_open = host_open()))
		return false;
	channel_transmit = inject_on_channel;
	bfd_transmit = inject_bfd;
	host_tick(clock_ms());
	return add_event(&events[0], loop, punt_bell(), serve_punts, 0) &&
	       add_event(&events[1], loop, -1, tick_host, HOST_TICK_MS) &&
	       add_event(&events[2], loop, -1, poll_links, LINK_POLL_MS) &&
	       add_event(&events[3], loop, -1, count_losses, MISSED_POLL_MS);
}

void dataplane_stop(void)
{
	for (unsigned i = 0; i < ARRAY_SIZE(events); i++) {
		if (events[i])
			event_free(events[i]);
		events[i] = NULL;
	}
	if (host_is_open)
		host_close();
	host_is_open = false;
	channel_transmit = NULL;
	bfd_transmit = NULL;
	workers_stop();
	punt_close();
	ports_close();
}

uint32_t dataplane_mtu_limit(unsigned port)
{
	return ports[port].mtu_limit;
}

const char *dataplane_port_driver(unsigned port)
{
	return ports[port].driver;
}

uint64_t dataplane_drops(enum drop reason)
{
	return workers_drops(reason) + inject_drops(reason);
}
