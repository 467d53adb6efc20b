/* Tunnels, from the model down to the ways that their riders would take. */
#include "base/clock.h"
#include "lsr/tunnel.h"
#include "lsr/tunnel_resource.h"
#include "lsr/xc_opposite.h"
#include "net/rib.h"
#include "tests/unit/unit.h"

/* Tunnel N has cross-connect N. The even ones leave with label 100 + N by link N / 2, and the odd
 * ones arrive there. */
enum { LINKS = 3, TUNNELS = 2 * LINKS, RIDERS = TUNNELS + 1, FIRST_LABEL = 100 };

static const struct origin file = {OWNER_FILE};
static struct iface *links[LINKS];

static bool set_link(unsigned number, bool up)
{
	iface_set_link(links[number], &(struct link_state){up, .mac = 0x020000000001 + number});
	return true;
}

static int set_up(void **state UNUSED)
{
	for (unsigned i = 0; i < LINKS; i++)
		COMMIT((links[i] = port_create(i + 1, text_of("link%u", i).s,
					       &(struct device_config){0}, file)) &&
		       iface_configure(links[i],
				       &(struct iface_config){true, .mpls = true,
							      .mtu = IFACE_MTU_DEFAULT}) &&
		       set_link(i, true));
	return 0;
}

static struct tunnel_key key_of(unsigned n)
{
	return (struct tunnel_key){1, n / 2, 1 + n % 2, 2 - n % 2};
}

static struct tunnel *tunnel_at(unsigned n)
{
	struct tunnel_key key = key_of(n);

	return tunnel_find(&key);
}

static struct xc_key xc_of(unsigned n)
{
	struct mpls_index index = {1, {n + 1}}, none = {0};

	return (struct xc_key){index, n % 2 ? index : none, n % 2 ? none : index};
}

/* Each of these makes its object, or removes it if it is there. */
static bool toggle_segment(unsigned n)
{
	struct mpls_index index = xc_of(n).index;
	struct in_segment_config in = {.ifindex = n / 2 + 1, .label = FIRST_LABEL + n, .pops = 1};
	struct out_segment_config out = {.ifindex = in.ifindex, .push = {1, {in.label}}};

	if (in_segment_find(&index))
		in_segment_destroy(in_segment_find(&index));
	else if (out_segment_find(&index))
		out_segment_destroy(out_segment_find(&index));
	else if (n % 2)
		return in_segment_create(&index, &in, file);
	else
		return out_segment_create(&index, &out, file);
	return true;
}

static bool toggle_xc(unsigned n)
{
	struct xc_key key = xc_of(n);

	if (!xc_find(&key))
		return xc_create(&key, &(struct xc_config){.admin_up = true}, file);
	xc_destroy(xc_find(&key));
	return true;
}

static bool toggle_pointer(unsigned n)
{
	struct xc_key key = xc_of(n), opposite = xc_of(n ^ 1);

	if (xc_find(&key) && !xc_opposite(&key))
		return xc_set_opposite(&key, &opposite);
	xc_clear_opposite(&key);
	return true;
}

static bool toggle_tunnel(unsigned n)
{
	struct tunnel_key key = key_of(n);
	struct tunnel_config config = {.admin_up = true,
				       .role = n % 2 ? TUNNEL_TAIL : TUNNEL_HEAD,
				       .xc = xc_of(n),
				       .opposite = key_of(n ^ 1)};

	if (!tunnel_at(n))
		return tunnel_create(&key, &config, file);
	tunnel_steer(tunnel_at(n), NULL);
	tunnel_destroy(tunnel_at(n));
	return true;
}

static bool toggle_resource(unsigned index)
{
	if (!resource_find(index))
		return resource_create(index, &(struct meter_config){.max_rate = 1}, file);
	resource_destroy(resource_find(index));
	return true;
}

static bool toggle_whole(unsigned n)
{
	return toggle_segment(n) && toggle_xc(n) && toggle_tunnel(n);
}

static bool steer(unsigned n, struct tunnel *protection)
{
	if (tunnel_at(n))
		tunnel_steer(tunnel_at(n), protection);
	return true;
}

static struct nexthop *ride(unsigned n)
{
	struct tunnel_choice choice = {n < TUNNELS ? THIS_TUNNEL : BEST_INSTANCE,
				       key_of(n % TUNNELS)};

	return tunnel_ride(&choice, &(struct labels){1, {500}});
}

static bool leave(struct nexthop *rider)
{
	nexthop_put(rider);
	return true;
}

/* The tunnel's label as a worker finds it; 0 if the rider is down. */
static uint32_t label_above(const struct nexthop *rider)
{
	const struct ways *ways = rider->action ? *action_at(rider->action)->ways : NULL;

	return ways ? be32toh(ways->at[0].labels[0]) >> LABEL_SHIFT : 0;
}

static void steering_moves_riders_without_touching_them(void **state UNUSED)
{
	struct nexthop *rider;

	COMMIT((rider = ride(0)) && toggle_whole(0) && toggle_whole(2));

	action_t action = rider->action;

	assert_int_equal(label_above(rider), 100);
	COMMIT(steer(0, tunnel_at(2)));
	assert_int_equal(label_above(rider), 102);
	assert_int_equal(tunnel_at(0)->lsp->labels.values[0], 100);
	COMMIT(set_link(0, false));
	assert_false(status_is_up(&tunnel_at(0)->status));
	assert_int_equal(rider->action, action);
	COMMIT(set_link(0, true) && set_link(1, false));
	assert_int_equal(label_above(rider), 0);
	COMMIT(steer(0, NULL) && set_link(1, true));
	assert_int_equal(label_above(rider), 100);
	COMMIT(leave(rider) && toggle_whole(0) && toggle_whole(2));
}

static bool reconfigure(unsigned n)
{
	if (!tunnel_at(n))
		return true;

	struct tunnel_config config = tunnel_at(n)->config;

	config.admin_up = below(8);
	config.suspended = !below(8);
	config.has_opposite = below(2);
	config.resource = below(3);
	config.priority = below(2);
	config.ifindex = below(2) ? 50 + n : 0;
	return tunnel_configure(tunnel_at(n), &config);
}

/* Things are made more readily than removed, so that tunnels are often up. */
static bool change_something(void)
{
	unsigned n = below(TUNNELS);
	struct xc_key xc = xc_of(n);
	bool anyway = !below(6);

	switch (below(8)) {
	case 0:
		return (!anyway && (in_segment_find(&xc.in) || out_segment_find(&xc.out))) ||
		       toggle_segment(n);
	case 1:
		return (!anyway && xc_find(&xc)) || toggle_xc(n);
	case 2:
		return (!anyway && xc_opposite(&xc)) || toggle_pointer(n);
	case 3:
		return (!anyway && tunnel_at(n)) || toggle_tunnel(n);
	case 4:
		return (!anyway && resource_find(1 + n % 2)) || toggle_resource(1 + n % 2);
	case 5:
		return set_link(n / 2, !anyway);
	case 6:
		return steer(n, below(2) ? tunnel_at(below(TUNNELS)) : NULL);
	default:
		return reconfigure(n);
	}
}

struct outcome {
	uintptr_t tunnel, iface, xc, label, meter;
};

static void observe(struct nexthop *const riders[RIDERS], struct outcome outcomes[RIDERS])
{
	for (unsigned n = 0; n < RIDERS; n++) {
		const struct tunnel *tunnel = tunnel_at(n);
		const struct way *way = path_first_way(tunnel_ridden_by(riders[n])->conduit.path);
		struct xc_key key = xc_of(n);

		outcomes[n] = (struct outcome){
			tunnel ? tunnel->status.reason : 0,
			tunnel && tunnel->iface ? tunnel->iface->status.reason : 0,
			xc_find(&key) ? xc_find(&key)->status.reason : 0,
			label_above(riders[n]),
			way ? (uintptr_t)way->tolls[0].meter : 0,
		};
	}
}

static bool work_all_out_again(struct nexthop *const riders[RIDERS])
{
	index_for_each(xc, &xcs, struct xc)
		task_schedule(&xc->refresh);
	for (unsigned n = 0; n < RIDERS; n++)
		task_schedule(&tunnel_ridden_by(riders[n])->refresh);
	task_schedule(&global_rib.resolve);
	return true;
}

static void remove_all(void)
{
	for (unsigned n = 0; n < TUNNELS; n++) {
		struct xc_key xc = xc_of(n);

		COMMIT((!tunnel_at(n) || toggle_tunnel(n)) && (!xc_find(&xc) || toggle_xc(n)) &&
		       (!resource_find(n) || toggle_resource(n)) &&
		       (!(in_segment_find(&xc.in) || out_segment_find(&xc.out)) ||
			toggle_segment(n)));
	}
}

static void no_change_is_missed_and_nothing_is_left(void **state UNUSED)
{
	size_t allocations = txn_allocations, carried = 0;
	struct outcome before[RIDERS], after[RIDERS];
	struct nexthop *riders[RIDERS];

	for (unsigned n = 0; n < RIDERS; n++)
		COMMIT(riders[n] = ride(n));
	for (unsigned round = 0; round < 10000; round++) {
		COMMIT(change_something() && (below(2) || change_something()));
		observe(riders, before);
		txn_begin();
		assert_true(change_something() && change_something() && txn_settle());
		txn_abort();
		COMMIT(work_all_out_again(riders));
		observe(riders, after);
		assert_memory_equal(before, after, sizeof before);
		carried += before[0].label != 0;
	}
	assert_in_range(carried, 500, 9500);
	for (unsigned n = 0; n < RIDERS; n++)
		COMMIT(leave(riders[n]));
	remove_all();
	assert_int_equal(txn_allocations, allocations);
}

/* How many of `count` packets of `size` pass, if one comes every `gap_ns`. */
static unsigned passing(struct meter_config config, unsigned count, unsigned size, uint64_t gap_ns)
{
	struct meter meter = meter_of_config(&config);
	unsigned passed = 0;

	for (unsigned i = 0; i < count; i++)
		passed += meter_admit(&meter, NS_PER_SECOND + i * gap_ns, size);
	return passed;
}

static void a_meter_passes_its_rate_and_its_burst(void **state UNUSED)
{
	/* A second of 1000-byte packets at 80 Mbit/s; 8 Mbit/s is a thousand of them. */
	assert_in_range(passing((struct meter_config){8000, 0, 10000}, 10000, 1000, 100000), 1009,
			1010);
	assert_in_range(passing((struct meter_config){8000}, 10000, 1000, 100000), 1099, 1100);
	assert_in_range(passing((struct meter_config){8000, 800}, 10000, 1000, 100000), 199, 200);
	assert_int_equal(passing((struct meter_config){8000, 0, 1}, 10000, 1000, 100000), 1000);
	/* A millisecond of 64-byte packets at 512 Gbit/s; 100 Gbit/s is 195,312, to within 1.5%. */
	assert_in_range(passing((struct meter_config){100000000, 0, 640}, 1000000, 64, 1), 195312,
			198241);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(steering_moves_riders_without_touching_them),
		cmocka_unit_test(no_change_is_missed_and_nothing_is_left),
		cmocka_unit_test(a_meter_passes_its_rate_and_its_burst),
	};

	return cmocka_run_group_tests(tests, set_up, NULL);
}
