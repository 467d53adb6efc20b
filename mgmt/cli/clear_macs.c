/* clear macs */
#include "fdb/static_mac.h"
#include "fdb/upkeep.h"
#include "mgmt/cli/show.h"

/* Without --port, MAC_ANY_PORT. False if the VPLS has no such port. */
static bool find_port(const struct request *request, const struct bridge *bridge, unsigned *number)
{
	const char *name = request_option(request, "port");

	*number = MAC_ANY_PORT;
	if (!name)
		return true;
	index_for_each(port, &bridge->ports, struct bridge_port)
		if (word_names(name, port->iface->name))
			*number = port->number;
	return *number != MAC_ANY_PORT;
}

static uint32_t forget_one(struct bridge *bridge, unsigned port, mac_t mac)
{
	uint64_t entry = mac_table_find(bridge->macs, mac);

	if (!entry || entry & MAC_STATIC || (port != MAC_ANY_PORT && port != mac_entry_port(entry)))
		return 0;
	bridge_check_levels(bridge);
	mac_table_remove(bridge->macs, mac);
	bridge_check_levels(bridge);
	return 1;
}

/* Workers go on learning meanwhile, so the count is of what was there before. */
static uint32_t forget_all(struct bridge *bridge, unsigned port)
{
	uint32_t learned = mac_table_count(bridge->macs, port);

	index_for_each(fixed, &bridge->static_macs, struct static_mac)
		learned -= port == MAC_ANY_PORT || port == fixed->port->number;
	bridge_trim(bridge, port, 0);
	return learned;
}

static bool read_mac(struct request *request, mac_t *mac)
{
	const char *text = request_option(request, "mac");

	return !text || (mac_parse(text, mac) && mac_check_station(*mac)) ||
	       misuse(request, "%s", error_last()->text);
}

/* `inside` says that some VPLS had the port. */
bool clear_macs(struct query *query, struct row *row)
{
	struct request *request = query->request;
	struct bridge *bridge;
	unsigned port;
	mac_t mac = 0;

	if ((query->failed = !read_mac(request, &mac)))
		return false;
	while ((bridge = bridge_from(query, &vpls_instances, query->number))) {
		query->number = bridge->index + 1ULL;
		if (!find_port(request, bridge, &port))
			continue;
		query->inside = true;
		put_text(row, "vpls", bridge_name(bridge));
		put_number(row, "removed",
			   mac ? forget_one(bridge, port, mac) : forget_all(bridge, port));
		return true;
	}
	if (request_option(request, "port") && !query->inside && query->found == query->narrowed)
		query->failed =
			!fail(ERROR_INVALID, NULL, "there is no port \"%s\" in %s VPLS",
			      request_option(request, "port"), query->narrowed ? "that" : "any");
	return false;
}
