#include "fdb/bridge_view.h"

#include "fdb/discovery.h"
#include "fdb/pw.h"
#include "fdb/upkeep.h"
#include "net/rib.h"

/* The last octet of the link control addresses, 01:80:c2:00:00:xx (IEEE 802.1Q section 8.6.3). */
enum { L2_STP = 0x0, L2_PAUSE = 0x1, L2_SLOW_PROTOCOLS = 0x2, L2_LLDP = 0xe };

/* What a provider bridge keeps to one link: 01 to 0a, and 0e. */
enum { L2_LINK_ONLY = 0x47fe };

const struct bridge_view closed_bridge;

static uint16_t l2_control_dropped(const struct bridge *bridge)
{
	const struct bridge_config *config = &bridge->config;
	unsigned chosen = 1 << L2_STP | 1 << L2_SLOW_PROTOCOLS | 1 << L2_LLDP;
	unsigned others = bridge->kind == BRIDGE_VPWS ? 1 << L2_PAUSE : L2_LINK_ONLY & ~chosen;

	return others | !config->forward_stp << L2_STP |
	       !config->forward_lacp << L2_SLOW_PROTOCOLS | !config->forward_lldp << L2_LLDP;
}

static void fill_pseudowire(struct leg *leg, const struct pw *pw)
{
	const struct pw_config *config = &pw->config;
	const struct pw_terms *terms = &pw->terms;
	bool fixed_class = config->traffic_class != CLASS_FROM_PACKET;

	leg->kind = LEG_PSEUDOWIRE;
	leg->max_frame = config->mtu ? config->mtu + SIGNALLED_MTU_OVERHEAD : BRIDGE_MTU_MAX;
	leg->pw.control_word = terms->control_word;
	leg->pw.wrapping = LABEL_SIZE + terms->control_word * CONTROL_WORD;
	leg->pw.sends_flow_label = terms->sends_flow_label;
	leg->pw.expects_flow_label = terms->expects_flow_label;
	leg->pw.tagged = config->tagged;
	leg->pw.vlan = pw->signal.remote.vlan ?: config->vlan;
	leg->pw.class_mask = fixed_class ? 0 : LABEL_CLASS_MASK;
	leg->pw.class_bits = fixed_class ? config->traffic_class << LABEL_CLASS_SHIFT : 0;
	leg->pw.entry = terms->remote_label << LABEL_SHIFT | config->ttl;
	leg->pw.segment = pw->nexthop->segment;
	leg->pw.transport = pw_names_xc(config) ? action_at(pw->nexthop->action) : NULL;
	leg->pw.plain = !terms->sends_flow_label && !terms->expects_flow_label && !config->tagged &&
			!leg->pw.transport && leg->max_frame >= pw->port->bridge->config.mtu;
	leg->pw.ways = &pw->nexthop->path->published;
}

static struct leg leg_of(const struct bridge_port *port)
{
	struct iface *iface = port->iface;
	struct leg leg = {
		.horizon = port->pw && !port->config.spoke ? 0 : port->number,
		.number = port->number,
		.counters = iface->counters,
		.mac_limit = port->config.mac_limit,
		.flood_limit = iface->config.flood_limit,
		.iface = iface,
	};

	if (port->pw) {
		fill_pseudowire(&leg, port->pw);
	} else {
		leg.kind = LEG_ATTACHMENT;
		leg.max_frame = iface_mtu(iface) + ETHER_HEADER;
		leg.attachment.port = iface->port;
		leg.attachment.tags = iface_tags(iface);
		leg.attachment.vlans = iface->vlans;
		leg.attachment.max_unchecked = iface->vlans ? 0 : leg.max_frame;
	}
	return leg;
}

static void flush_if_closed(void *subject, uintptr_t detail UNUSED)
{
	const struct bridge_port *port = subject;

	if (port->forwarding)
		return;
	event_raise(EVENT_PORT_CLOSED, port, 0);
	bridge_trim(port->bridge, port->number, 0);
}

static bool update_forwarding(struct bridge_port *port)
{
	bool forwarding = bridge_port_is_up(port) && bridge_is_enabled(port->bridge) &&
			  !port->bridge->standby;

	if (forwarding != port->forwarding) {
		TXN_SET(port->forwarding, forwarding);
		txn_at(TXN_QUIET, flush_if_closed, port, 0);
	}
	return forwarding;
}

static struct bridge_view *compile(const struct bridge *bridge)
{
	const struct bridge_port *last = index_last(&bridge->ports);
	unsigned leg_count = last ? last->number + 1 : 1;
	struct bridge_view *view =
		txn_alloc(sizeof *view + leg_count * (sizeof(struct leg) + sizeof(uint16_t)));

	if (!view)
		return NULL;

	uint16_t *open = (uint16_t *)&view->legs[leg_count];

	*view = (struct bridge_view){
		.macs = bridge->macs,
		.mtu = bridge->config.mtu,
		.learning = bridge->config.learning,
		.discard_unknown = bridge->config.discard_unknown,
		.drop_over_limit = bridge->config.drop_over_limit,
		.l2_control_dropped = l2_control_dropped(bridge),
		.leg_count = leg_count,
		.open = open,
	};
	index_for_each(port, &bridge->ports, struct bridge_port) {
		if (update_forwarding(port)) {
			view->legs[port->number] = leg_of(port);
			view->legs[port->number].view = view;
			open[view->open_count++] = port->number;
		}
	}
	return view;
}

static enum reason reason_of(const struct bridge *bridge)
{
	if (bridge->config.suspended)
		return REASON_NOT_IN_SERVICE;
	if (!bridge->config.admin_up)
		return REASON_ADMIN_DOWN;
	if (bridge->standby)
		return REASON_NOT_FORWARDER;
	if (bridge->view->open_count >= 2)
		return REASON_NONE;

	const struct bridge_port *line =
		bridge->kind == BRIDGE_VPWS ? index_first(&bridge->pseudowires) : NULL;

	return line && pw_peer_lacks_attachment(line->pw) ? REASON_PW_PEER_ATTACHMENT
							  : REASON_TOO_FEW_PORTS;
}

static void publish(void *subject, uintptr_t detail UNUSED)
{
	struct bridge *bridge = subject;

	STORE(bridge->published, bridge->view);
}

static void announce(void *subject, uintptr_t detail UNUSED)
{
	struct bridge *bridge = subject;
	bool up = status_is_up(&bridge->iface->status), admin_up = bridge->config.admin_up;
	bool testing = !admin_up && bridge->config.testing;

	if (bridge->refresh.state == TASK_CANCELLED ||
	    (up == bridge->announced_up && admin_up == bridge->announced_admin_up &&
	     testing == bridge->announced_testing))
		return;
	bridge->announced_up = up;
	bridge->announced_admin_up = admin_up;
	bridge->announced_testing = testing;
	event_raise(EVENT_BRIDGE_STATUS, bridge, 0);
}

/* A name from a manager may be anything; ifName and context names may not. */
static struct text row_name(const struct bridge *bridge)
{
	const char *name = bridge->config.name;
	bool usable = *name && strlen(name) <= BRIDGE_ROW_NAME_MAX &&
		      bridge_find_named(bridge->kind, name) == bridge;

	for (const char *c = name; *c; c++)
		usable &= *c > ' ' && *c < 0x7f && *c != '@';
	if (usable)
		return text_of("%s", name);
	return text_of("%s%u", bridge->kind == BRIDGE_VPLS ? "vpls" : "vpws", bridge->index);
}

bool bridge_refresh(struct task *task)
{
	struct bridge *bridge = OWNER_OF(task, struct bridge, refresh);
	struct bridge_view *view = compile(bridge);

	if (!view)
		return false;
	txn_free(bridge->view);
	TXN_SET(bridge->view, view);
	iface_row_update(bridge->iface, row_name(bridge).s, bridge->config.admin_up,
			 bridge->config.mtu - SIGNALLED_MTU_OVERHEAD, reason_of(bridge));
	txn_at(TXN_PUBLISH, publish, bridge, 0);
	txn_at(TXN_ANNOUNCE, announce, bridge, 0);
	discovery_announce(bridge);
	return true;
}
