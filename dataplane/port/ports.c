#include "dataplane/port/port.h"

#include "base/log.h"
#include "dataplane/port/bond.h"
#include "dataplane/port/buffers.h"
#include "dataplane/port/eal.h"
#include "dataplane/port/pci.h"
#include "dataplane/port/vdev.h"

struct port ports[PORTS_MAX];

static bool blame(const struct iface *iface)
{
	return fail(error_last()->kind, error_last()->field, "interface \"%s\": %s", iface->name,
		    error_last()->text);
}

/* DPDK's memory is set up once, so all that the devices need is gathered first. */
static bool make_plan(struct eal_plan *plan, const struct devices *devices,
		      const struct dataplane_config *config, unsigned held_buffers)
{
	*plan = (struct eal_plan){
		.buffers = {.count = held_buffers, .workers = config->worker_count}};
	devices_for_each(request, devices) {
		plan->buffers.mtu = RTE_MAX(plan->buffers.mtu, request->mtu);
		if (request->iface->device->member_count)
			plan->buffers.count += BOND_RING * device_queues_wanted(request);
		if (request->kind == DEVICE_VIRTUAL)
			vdev_plan(plan, request);
		if (request->kind == DEVICE_PCI && !pci_plan(plan, request))
			return blame(request->iface);
	}
	return true;
}

bool ports_huge_need(const struct dataplane_config *config, unsigned held_buffers,
		     size_t *megabytes)
{
	struct eal_plan plan;

	if (!make_plan(&plan, devices_list(config->worker_count), config, held_buffers))
		return false;
	*megabytes = eal_huge_need(config, &plan);
	return true;
}

static bool open_port(struct port *port, unsigned workers)
{
	struct iface *iface = port->iface;
	struct device_request request = device_request(iface, 0, workers);

	if (!(iface->device->member_count ? bond_open(port, workers) : device_open(port, &request)))
		return blame(iface);

	struct link_state link = device_poll(port);

	iface_set_link(iface, &link);
	return true;
}

bool ports_open(const struct dataplane_config *config, unsigned held_buffers)
{
	const struct devices *devices = devices_list(config->worker_count);
	struct eal_plan plan;

	devices_for_each(request, devices) {
		if (request->kind == DEVICE_PCI && !pci_check(request))
			return blame(request->iface);
	}
	index_for_each(iface, &ifaces, struct iface)
		if (iface->kind == IFACE_PORT)
			ports[iface->port].iface = iface;
	if (!make_plan(&plan, devices, config, held_buffers) || !eal_start(config, &plan) ||
	    !buffers_open(&plan.buffers))
		return false;
	for (struct port *port = ports; port < ports + PORTS_MAX; port++)
		if (port->iface && !open_port(port, config->worker_count))
			return false;
	return true;
}

static bool same_link(const struct link_state *a, const struct link_state *b)
{
	return a->up == b->up && a->speed == b->speed && a->mac == b->mac &&
	       a->promiscuous == b->promiscuous;
}

void ports_poll_links(void)
{
	bool changed = false;

	for (struct port *port = ports; port < ports + PORTS_MAX; port++) {
		if (!port->ops)
			continue;

		struct link_state link = device_poll(port);

		if (same_link(&link, &port->iface->link))
			continue;
		if (!changed)
			txn_begin();
		changed = true;
		iface_set_link(port->iface, &link);
	}
	/* The difference remains, so the next poll tries again. */
	if (changed && !txn_end(true))
		log_warning("cannot follow a link change: %s", error_last()->text);
}

uint64_t port_newly_missed(struct port *port)
{
	uint64_t before = port->missed, now = device_missed(port);

	port->missed = RTE_MAX(before, now);
	return port->missed - before;
}

void ports_close(void)
{
	for (struct port *port = ports; port < ports + PORTS_MAX; port++)
		device_close(port);
	buffers_audit();
}
