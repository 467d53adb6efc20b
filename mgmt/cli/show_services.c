/* show vpls, show vpws, show pseudowires, show macs */
#include "fdb/pw.h"
#include "mgmt/cli/show.h"

struct bridge *bridge_from(struct query *query, const struct index *bridges, uint64_t index)
{
	if (index > UINT32_MAX)
		return NULL;

	struct bridge *bridge = index_from(bridges, &(struct bridge){.index = index});

	while (bridge && !query_wants(query, bridge_name(bridge)))
		bridge = index_next(bridges, bridge);
	return bridge;
}

static void put_ports(struct row *row, const struct bridge *bridge)
{
	put_list(row, "attachments");
	index_for_each(port, &bridge->ports, struct bridge_port)
		if (!port->pw)
			append(row, "attachments", text_value(port->iface->name));
	put_number(row, "pseudowires", bridge->pseudowires.count);
}

static bool show_bridges(struct query *query, struct row *row, const struct index *bridges)
{
	const struct bridge *bridge = bridge_from(query, bridges, query->number);

	if (!bridge)
		return false;
	query->number = bridge->index + 1ULL;
	put_text(row, "name", bridge_name(bridge));
	put_number(row, "index", bridge->index);
	put_number(row, "ifindex", bridge->iface->ifindex);
	put_text(row, "description", bridge->config.description);
	put_state(row, bridge->iface->status.reason);
	put_number(row, "mtu", bridge->config.mtu);
	put_ports(row, bridge);
	put_number(row, "mac_count",
		   bridge->macs ? mac_table_count(bridge->macs, MAC_ANY_PORT) : 0);
	put_number(row, "mac_capacity", bridge->macs ? bridge->config.mac_capacity : 0);
	put_bool(row, "alarm", bridge->alarm);
	put_traffic(row, bridge->iface);
	return true;
}

bool show_vpls(struct query *query, struct row *row)
{
	return show_bridges(query, row, &vpls_instances);
}

bool show_vpws(struct query *query, struct row *row)
{
	return show_bridges(query, row, &vpws_instances);
}

static bool wants_pw(struct query *query, const struct pw *pw)
{
	return query_wants(query, pw->iface->name) ||
	       (pw->port && query_wants(query, bridge_name(pw->port->bridge)));
}

static const struct pw *next_pw(struct query *query)
{
	if (query->number > UINT32_MAX)
		return NULL;

	const struct pw *pw = index_from(&pws, &(struct pw){.index = query->number});

	while (pw && !wants_pw(query, pw))
		pw = index_next(&pws, pw);
	return pw;
}

static void put_binding(struct row *row, const struct bridge_port *port)
{
	bool in_vpls = port && port->bridge->kind == BRIDGE_VPLS;

	put_text(row, "service", port ? bridge_name(port->bridge) : NULL);
	put_text(row, "role", !in_vpls ? NULL : port->config.spoke ? "spoke" : "mesh");
	put_number(row, "mac_count", in_vpls ? bridge_port_mac_count(port) : 0);
	put_number(row, "mac_limit", in_vpls ? port->config.mac_limit : 0);
}

static void put_status(struct row *row, const char *field, uint32_t status)
{
	static const char *const bits[] = {"not-forwarding",      "attachment-rx-fault",
					   "attachment-tx-fault", "network-rx-fault",
					   "network-tx-fault",    "standby"};

	put_list(row, field);
	for (size_t bit = 0; bit < ARRAY_SIZE(bits); bit++)
		if (status >> bit & 1)
			append(row, field, text_value(bits[bit]));
}

static void put_terms(struct row *row, const struct pw_terms *terms)
{
	put_nonzero(row, "local_label", terms->local_label);
	put_nonzero(row, "remote_label", terms->remote_label);
	put_bool(row, "control_word", terms->control_word);
	put_bool(row, "flow_label", terms->sends_flow_label);
	put_bool(row, "rx_flow_label", terms->expects_flow_label);
	put_list(row, "vccv");
	if (terms->vccv & VCCV_LSP_PING)
		append(row, "vccv", text_value("ping"));
	if (terms->vccv & VCCV_BFD)
		append(row, "vccv", text_value("bfd"));
}

static void put_signaling(struct row *row, const struct pw *pw)
{
	static const char *const kinds[] = {[PW_MANUAL] = "manual",
					    [PW_FEC_128] = "fec128",
					    [PW_FEC_129] = "fec129",
					    [PW_BY_BGP] = "bgp"};
	static const char *const redundancies[] = {
		[PW_PRIMARY] = "primary", [PW_STANDBY] = "standby"};
	const struct pw_ends *ends = &pw->config.ends;
	const struct pw_remote *remote = &pw->signal.remote;

	put_text(row, "signaling", kinds[pw->config.signaling]);
	put_text(row, "agi", ends->group.size ? agi_text(&ends->group).s : NULL);
	put_text(row, "saii", ends->local.size ? aii_text(&ends->local).s : NULL);
	put_text(row, "taii", ends->remote.size ? aii_text(&ends->remote).s : NULL);
	put_text(row, "redundancy", redundancies[pw->config.redundancy]);
	put_bool(row, "standby", pw_is_dormant(pw));
	put_nonzero(row, "mtu", pw_mtu(pw));
	put_nonzero(row, "remote_mtu", remote->mtu);
	put_bool(row, "status_tlv", pw->config.status_tlv && remote->has_status);
	put_status(row, "local_status", pw_local_status(pw));
	put_status(row, "remote_status", remote->status);
	put_text(row, "remote_description", remote->description);
}

bool show_pseudowires(struct query *query, struct row *row)
{
	const struct pw *pw = next_pw(query);

	if (!pw) {
		/* A service with no pseudowire is not an unknown name. */
		query->found |= bridge_from(query, &vpls_instances, 0) ||
				bridge_from(query, &vpws_instances, 0);
		return false;
	}
	query->number = pw->index + 1ULL;
	put_iface(row, "name", pw->iface);
	put_number(row, "index", pw->index);
	put_number(row, "ifindex", pw->iface->ifindex);
	put_text(row, "description", pw->config.description);
	put_bool(row, "up", status_is_up(&pw->status));
	put_text(row, "reason", status_is_up(&pw->status) ? NULL : pw_reason_text(pw).s);
	put_address(row, "peer", &pw->config.peer);
	put_number(row, "id", pw->config.id);
	put_text(row, "type", pw->config.tagged ? "tagged" : "raw");
	put_terms(row, &pw->terms);
	put_signaling(row, pw);
	put_tunnel(row, pw->nexthop);
	put_binding(row, pw->port);
	put_traffic(row, pw->iface);
	return true;
}

static void put_mac_entry(struct row *row, const struct bridge *bridge, uint64_t entry)
{
	const struct bridge_port *port = bridge_port_find(bridge, mac_entry_port(entry));

	put_text(row, "vpls", bridge_name(bridge));
	put_mac(row, "mac", mac_entry_mac(entry));
	put_iface(row, "port", port ? port->iface : NULL);
	put_address(row, "peer", port && port->pw ? &port->pw->config.peer : &(struct address){0});
	put_bool(row, "static", entry & MAC_STATIC);
}

bool show_macs(struct query *query, struct row *row)
{
	struct bridge *bridge = bridge_from(query, &vpls_instances, query->number);

	for (; bridge; bridge = bridge_from(query, &vpls_instances, bridge->index + 1ULL)) {
		mac_t from = bridge->index == query->number ? query->inner_number : 0;
		uint64_t entry = bridge_mac_from(bridge, from);

		if (entry) {
			query->number = bridge->index;
			query->inner_number = mac_entry_mac(entry) + 1;
			put_mac_entry(row, bridge, entry);
			return true;
		}
	}
	return false;
}
