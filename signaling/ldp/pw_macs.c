/* MAC withdrawal (RFC 4762 sections 6.2 and 10.2). It only speeds up what flooding and ageing would
 * do anyway, so a list that there is no room for is dropped. */
#include <stdlib.h>

#include "fdb/mac_flush.h"
#include "signaling/ldp/pw_circuit.h"

enum { LOST_BY_PORT_MAX = 4096, LOST_MAX = 1 << 18, LIST_MAX = LDP_PDU_MAX / 6 };

/* The MACs of a port that has closed. These are outside any transaction. */
static struct loss {
	struct loss *next;
	uint32_t vpls, count;
	mac_t macs[];
} * losses;
static size_t lost_count;

static bool withdraws_macs(const struct bridge *bridge)
{
	return bridge->kind == BRIDGE_VPLS && bridge->config.mac_withdraw;
}

/* NULL unless LDP signals the port, and it forwards. */
static struct circuit *circuit_of(const struct bridge_port *port)
{
	struct circuit *circuit =
		port->forwarding && port->pw->claim ? port->pw->claim->circuit : NULL;

	return circuit && circuit->ours == SENT ? circuit : NULL;
}

static size_t send_some(const struct circuit *circuit, const mac_t *macs, size_t count)
{
	struct writer to = ldp_begin(circuit->session->peer, LDP_ADDRESS_WITHDRAW);
	size_t taken = pw_mac_withdraw_write(&to, &circuit->fec, &circuit->sent, macs, count);

	ldp_send(circuit->session->peer, &to);
	return taken;
}

static void send_list(const struct circuit *circuit, const mac_t *macs, size_t count)
{
	for (size_t sent = 0; sent < count && ldp_has_room(circuit->session->peer);)
		sent += send_some(circuit, macs + sent, count - sent);
}

/* A pseudowire that takes over has its peer, and through that the mesh, forget the old way. */
void pw_macs_speak(struct circuit *circuit)
{
	const struct pw *pw = circuit->claim->pw;
	bool forwards = pw->port->forwarding;
	bool takes_over = !circuit->was_forwarding && pw->config.redundancy != PW_ALONE;

	if (forwards && (takes_over || circuit->owes_flush) &&
	    pw->port->bridge->config.mac_withdraw)
		send_some(circuit, NULL, 0);
	TXN_SET(circuit->was_forwarding, forwards);
	TXN_SET(circuit->owes_flush, false);
}

/* Only from a spoke to the mesh, where split horizon ends it. */
static void pass_on(const struct bridge_port *from, const mac_t *macs, size_t count)
{
	index_for_each(port, &from->bridge->pseudowires, struct bridge_port) {
		struct circuit *circuit = port->config.spoke ? NULL : circuit_of(port);

		if (circuit && count) {
			send_list(circuit, macs, count);
		} else if (circuit) {
			TXN_SET(circuit->owes_flush, true);
			circuit_make_due(circuit);
		}
	}
}

enum ldp_status pw_macs_hear(struct circuit *circuit, struct reader list)
{
	struct bridge_port *port = circuit->claim ? circuit->claim->pw->port : NULL;
	mac_t macs[LIST_MAX];
	size_t count = 0;

	if (!port || !withdraws_macs(port->bridge) || circuit->ours != SENT)
		return LDP_SUCCESS;
	while (list.left && count < LIST_MAX)
		macs[count++] = pw_mac_read(&list);
	if (count == 0) {
		/* It goes through the whole table, so many that come together count as one. */
		if (circuit->flushed_in == txn_number())
			return LDP_SUCCESS;
		TXN_SET(circuit->flushed_in, txn_number());
		bridge_flush_all_but(port);
	} else if (!bridge_flush_listed(port->bridge, macs, count)) {
		return LDP_INTERNAL_ERROR;
	}
	if (port->config.spoke)
		pass_on(port, macs, count);
	return LDP_SUCCESS;
}

static bool has_listeners(const struct bridge *bridge)
{
	index_for_each(port, &bridge->pseudowires, struct bridge_port)
		if (circuit_of(port))
			return true;
	return false;
}

/* The mesh has its own ways to what lay behind a mesh pseudowire, and a standby takes over what lay
 * behind a primary. */
static bool leads_to_customers(const struct bridge_port *port)
{
	return !port->pw || (port->config.spoke && port->pw->config.redundancy == PW_ALONE);
}

void pw_macs_watch(const struct event *event)
{
	const struct bridge_port *port = event->subject;

	if (event->kind != EVENT_PORT_CLOSED || !withdraws_macs(port->bridge) ||
	    !leads_to_customers(port))
		return;

	size_t most = bridge_port_mac_count(port);

	most = most < LOST_BY_PORT_MAX ? most : LOST_BY_PORT_MAX;
	if (!most || lost_count + most > LOST_MAX || !has_listeners(port->bridge))
		return;

	struct loss *loss = malloc(sizeof *loss + most * sizeof(mac_t));

	if (!loss)
		return;
	*loss = (struct loss){losses, port->bridge->index};
	loss->count = mac_table_list(port->bridge->macs, port->number, loss->macs, most);
	lost_count += loss->count;
	losses = loss;
	ldp_wake();
}

void pw_macs_send_lost(void)
{
	for (struct loss *loss; (loss = losses); free(loss)) {
		const struct bridge *bridge = bridge_find(BRIDGE_VPLS, loss->vpls);

		losses = loss->next;
		if (bridge)
			index_for_each(port, &bridge->pseudowires, struct bridge_port)
				if (circuit_of(port))
					send_list(circuit_of(port), loss->macs, loss->count);
	}
	lost_count = 0;
}
