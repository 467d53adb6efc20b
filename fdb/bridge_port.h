/* A bridge's ports: each binds an attachment or a pseudowire to it. */
#pragma once

#include "fdb/bridge.h"

struct bridge_port_config {
	bool suspended;
	bool spoke;         /* a pseudowire that split horizon does not apply to */
	bool autodiscovery; /* a pseudowire that serves only while BGP knows of its peer */
	uint32_t mac_limit; /* 0: none */
};

struct bridge_port {
	struct index_node by_number, by_iface, by_pw;
	struct bridge *bridge;
	uint16_t number;
	struct iface *iface; /* the attachment, or the pseudowire's row */
	struct pw *pw;       /* NULL for an attachment */
	struct origin origin;
	struct bridge_port_config config;
	bool forwarding;
	bool at_limit;
	bool is_discovered;
	uint16_t local_ve_id, remote_ve_id; /* of a pseudowire that BGP signals; else 0 */
	struct watch on_iface;
};

struct bridge_port *bridge_port_find(const struct bridge *bridge, unsigned number);
struct bridge_port *bridge_port_of(const struct bridge *bridge, const struct iface *iface);

/* The bridge that an interface is bound to or is the row of, or NULL. */
struct bridge *bridge_of_iface(const struct iface *iface);

struct bridge_port *bridge_attach(struct bridge *bridge, struct iface *iface, struct origin origin);
struct bridge_port *bridge_bind(struct bridge *bridge, struct pw *pw, struct origin origin);
MUST_CHECK bool bridge_port_configure(struct bridge_port *port,
				      const struct bridge_port_config *config);

/* Takes its MACs along, the static ones too. */
void bridge_port_destroy(struct bridge_port *port);

/* Whether it would forward if its bridge did. */
bool bridge_port_is_up(const struct bridge_port *port);

uint32_t bridge_port_mac_count(const struct bridge_port *port);

void bridge_ports_init(struct bridge *bridge);
