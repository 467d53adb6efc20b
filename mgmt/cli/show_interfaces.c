/* show interfaces, show neighbors */
#include "dataplane/dataplane.h"
#include "fdb/bridge_port.h"
#include "mgmt/cli/show.h"
#include "net/iface_address.h"
#include "net/neighbor.h"
#include "signaling/kernel/kernel.h"

/* The first wanted port or VLAN from this ifIndex on. */
static struct iface *iface_from(struct query *query, uint32_t ifindex)
{
	struct iface *iface = index_from(&ifaces, &(struct iface){.ifindex = ifindex});

	while (iface && !(iface_is_ethernet(iface) && query_wants(query, iface->name)))
		iface = index_next(&ifaces, iface);
	return iface;
}

static void put_hardware(struct row *row, const struct iface *iface)
{
	put_text(row, "kind", iface->kind == IFACE_PORT ? "port" : "vlan");
	put_iface(row, "parent", iface->parent);
	put_nonzero(row, "vlan", iface->vlan);
	put_text(row, "device", iface->device ? iface->device->device : NULL);
	put_text(row, "driver", dataplane_port_driver(iface->port));
	put_nonzero(row, "speed_mbps", iface_port(iface)->link.speed);
	put_mac(row, "mac", iface_mac(iface));
	put_number(row, "mtu", iface_mtu(iface));
}

static void put_use(struct row *row, const struct iface *iface)
{
	const struct vrf *vrf = vrf_of_rib(iface->rib);
	const struct bridge *bridge = bridge_of_iface(iface);

	put_bool(row, "mpls", iface->config.mpls);
	put_text(row, "vrf", vrf ? vrf->name : NULL);
	put_text(row, "service", bridge ? bridge_name(bridge) : NULL);
	put_list(row, "addresses");
	index_for_each(address, &iface->addresses, struct iface_address)
		append(row, "addresses", text_value(prefix_text(&address->prefix).s));
}

static void put_host_tap(struct row *row, const struct iface *iface)
{
	struct tap_report report = kernel_tap_report(iface);

	put_text(row, "host_tap", iface->config.host_tap);
	put_nonzero(row, "host_ifindex", iface->host_ifindex);
	put_text(row, "host_tap_fault", report.trouble);
	put_number(row, "to_host_packets", report.to_linux);
	put_number(row, "from_host_packets", report.from_linux);
}

bool show_interfaces(struct query *query, struct row *row)
{
	const struct iface *iface = iface_from(query, query->number);

	if (!iface)
		return false;
	query->number = iface->ifindex + 1;
	put_text(row, "name", iface->name);
	put_number(row, "ifindex", iface->ifindex);
	put_text(row, "description", iface->config.alias);
	put_state(row, iface->status.reason);
	put_hardware(row, iface);
	put_use(row, iface);
	put_host_tap(row, iface);
	put_traffic(row, iface);
	return true;
}

static const struct neighbor *next_neighbor(struct query *query)
{
	const struct iface *iface = iface_from(query, query->number);

	for (; iface; iface = iface_from(query, iface->ifindex + 1)) {
		struct neighbor last = {.iface = iface};

		if (iface->ifindex == query->number)
			last.address = query->address;

		const struct neighbor *neighbor = index_from(&iface->neighbors, &last);

		if (neighbor && address_order(&neighbor->address, &last.address) == 0)
			neighbor = index_next(&iface->neighbors, neighbor);
		if (neighbor)
			return neighbor;
	}
	return NULL;
}

bool show_neighbors(struct query *query, struct row *row)
{
	static const char *const states[] = {
		[NEIGHBOR_INCOMPLETE] = "incomplete",
		[NEIGHBOR_FAILED] = "failed",
		[NEIGHBOR_KNOWN] = "known",
		[NEIGHBOR_STATIC] = "static",
	};
	static const char *const reasons[ARRAY_SIZE(states)] = {
		[NEIGHBOR_INCOMPLETE] = "it has not answered yet",
		[NEIGHBOR_FAILED] = "it does not answer ARP or ND",
	};
	const struct neighbor *neighbor = next_neighbor(query);

	if (!neighbor)
		return false;
	query->number = neighbor->iface->ifindex;
	query->address = neighbor->address;
	put_iface(row, "interface", neighbor->iface);
	put_address(row, "address", &neighbor->address);
	put_mac(row, "mac", neighbor->mac);
	put_text(row, "state", states[neighbor->state]);
	put_bool(row, "up", !reasons[neighbor->state]);
	put_text(row, "reason", reasons[neighbor->state]);
	return true;
}
