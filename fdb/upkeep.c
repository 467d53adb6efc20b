#include "fdb/upkeep.h"

#include "base/clock.h"
#include "fdb/bridge_port.h"
#include "fdb/pw_history.h"

enum {
	BUCKETS_PER_TICK = 1 << 16,
	/* An entry goes after six to seven steps: at 5.8 steps to the ageing time, that is 1.03 to
	 * 1.21 times it, which leaves room for a late tick either way. */
	STEP_MS_PER_AGING_SECOND = 172,
	FLAP_WINDOW_MS = 1000,
	FLAP_MOVES = 3,
	ORDER_KEPT_MS = 60000,
};

static void check_watermarks(struct bridge *bridge)
{
	const struct bridge_config *config = &bridge->config;
	uint64_t count = mac_table_count(bridge->macs, MAC_ANY_PORT),
		 capacity = config->mac_capacity;
	bool high = count * 100 > capacity * config->high_watermark || count >= capacity;
	bool low = count * 100 < capacity * config->low_watermark || count == 0;

	if (bridge->alarm ? low : high) {
		bridge->alarm = !bridge->alarm;
		event_raise(bridge->alarm ? EVENT_MACS_HIGH : EVENT_MACS_LOW, bridge, count);
	}
}

void bridge_check_levels(struct bridge *bridge)
{
	check_watermarks(bridge);
	index_for_each(port, &bridge->pseudowires, struct bridge_port) {
		bool was_at_limit = port->at_limit;

		port->at_limit = port->config.mac_limit &&
				 bridge_port_mac_count(port) >= port->config.mac_limit;
		if (port->at_limit && !was_at_limit)
			event_raise(EVENT_MAC_LIMIT, port, 0);
	}
}

/* Levels are checked on both sides of every removal, so no crossing goes unseen. */
void bridge_trim(struct bridge *bridge, unsigned port, uint32_t keep)
{
	if (!bridge->macs || bridge->refresh.state == TASK_CANCELLED ||
	    mac_table_count(bridge->macs, port) <= keep)
		return;
	bridge_check_levels(bridge);
	mac_table_trim(bridge->macs, port, keep);
	bridge_check_levels(bridge);
}

/* Reports the worst MAC of the window. Others keep all but one of their moves for the next. */
static void check_flaps(struct bridge *bridge)
{
	uint64_t *moves = bridge->macs->moves, worst = 0;

	for (unsigned i = 0; i < MAC_MOVE_SLOTS; i++) {
		uint64_t seen = LOAD(moves[i]);
		uint16_t count = seen;

		if (count > (uint16_t)worst)
			worst = seen;
		if (count > 0)
			COMPARE_SWAP(moves[i], seen, count >= FLAP_MOVES ? 0 : seen - 1);
	}

	mac_t mac = mac_entry_mac(worst);
	const struct bridge_port *port =
		(uint16_t)worst < FLAP_MOVES
			? NULL
			: bridge_port_find(bridge,
					   mac_entry_port(mac_table_find(bridge->macs, mac)));

	if (port)
		event_raise(EVENT_MAC_FLAP, port, mac);
}

static void start_step(struct bridge *bridge, uint64_t now_ms)
{
	uint64_t step_ms = (uint64_t)bridge->config.mac_aging * STEP_MS_PER_AGING_SECOND;

	if (!bridge->config.aging || !step_ms || bridge->unswept_buckets)
		return;
	if (bridge->next_step_ms > now_ms + step_ms)
		bridge->next_step_ms = now_ms + step_ms;
	if (now_ms < bridge->next_step_ms)
		return;
	/* It keeps its beat through a late tick, but does not catch up on a stall. */
	if (now_ms > bridge->next_step_ms + FDB_TICK_MS + step_ms / 20)
		bridge->next_step_ms = now_ms;
	bridge->next_step_ms += step_ms;
	mac_table_step(bridge->macs);
	if (mac_table_count(bridge->macs, MAC_ANY_PORT))
		bridge->unswept_buckets = bridge->macs->bucket_count;
}

/* Returns how much of the budget is left. */
static uint32_t sweep(struct bridge *bridge, uint32_t budget)
{
	uint32_t slice = bridge->unswept_buckets < budget ? bridge->unswept_buckets : budget;

	if (slice > 0) {
		bridge->unswept_buckets -= slice;
		mac_table_expire(bridge->macs, bridge->unswept_buckets, slice);
		bridge_check_levels(bridge);
	}
	return budget - slice;
}

void fdb_tick(uint64_t now_ms)
{
	uint32_t budget = BUCKETS_PER_TICK;

	pw_histories_tick(now_ms);
	index_for_each(bridge, &vpls_instances, struct bridge) {
		bridge_check_levels(bridge);
		start_step(bridge, now_ms);
		budget = sweep(bridge, budget);
		if (now_ms >= bridge->flap_window_ms + FLAP_WINDOW_MS) {
			bridge->flap_window_ms = now_ms;
			check_flaps(bridge);
		}
		if (bridge->order.keys && now_ms > bridge->order.used_ns / 1000000 + ORDER_KEPT_MS)
			mac_order_forget(&bridge->order);
	}
}
