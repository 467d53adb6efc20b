/* Routes, from the model down to what a worker would find. */
#include <pthread.h>

#include "base/rcu.h"
#include "lsr/label.h"
#include "lsr/label_space.h"
#include "lsr/static_route.h"
#include "net/iface_address.h"
#include "net/neighbor.h"
#include "tests/unit/unit.h"
#include "vrf/vrf.h"

static const struct origin file = {OWNER_FILE};
static struct iface *east, *west;

static struct iface *port(uint32_t ifindex, const char *name, const char *own, const char *peer)
{
	struct iface *iface = port_create(ifindex, name, &(struct device_config){0}, file);
	struct prefix address = net(own);
	struct address neighbor = ip(peer);

	assert_non_null(iface);
	iface_set_link(iface, &(struct link_state){.up = true, .mac = 0x020000000000 + ifindex});
	assert_non_null(iface_address_add(iface, &address, file));
	assert_non_null(neighbor_set_static(iface, &neighbor, 0x020000000100 + ifindex, file));
	return iface;
}

static int set_up(void **state UNUSED)
{
	COMMIT((east = port(1, "east", "192.0.2.1/30", "192.0.2.2"),
		west = port(2, "west", "192.0.2.5/30", "192.0.2.6")));
	return 0;
}

static struct route *route_to(struct rib *rib, struct prefix prefix, const char *via,
			      uint32_t label)
{
	struct address address = ip(via);
	struct route_config config = {.metric = METRIC_UNUSED, .push = {label != 0, {label}}};

	return static_route_create(rib, &prefix, &address, &config, file);
}

static bool remove_route(struct route *route)
{
	route_remove(route);
	return true;
}

static bool set_link(struct iface *iface, bool up)
{
	iface_set_link(iface, &(struct link_state){up, .mac = iface->link.mac});
	return true;
}

static const struct action *lookup(const struct rib *rib, struct address address)
{
	return action_at(lpm_lookup(address.family == FAMILY_IPV4 ? &rib->fib.ipv4 : &rib->fib.ipv6,
				    address.bytes));
}

static uint32_t label_of(const struct action *action)
{
	return action->kind == ACTION_SEND ? be32toh(action->labels[0]) >> LABEL_SHIFT : 0;
}

typedef struct prefix prefix_source(void);

/* Few bits vary, so prefixes nest and overlap at every depth. Host bits stay set. */
static struct prefix nested_prefix(void)
{
	struct address address = {FAMILY_IPV4 + below(2)};

	for (unsigned i = 0; i < family_size(address.family); i++)
		address.bytes[i] = below(8) ? 0x20 : below(256) & 0xa3;
	return (struct prefix){address, below(8 * family_size(address.family) + 1)};
}

/* About as many to a node as a small one has room for. */
static struct prefix crowded_prefix(void)
{
	return (struct prefix){{FAMILY_IPV4, {10, below(16), below(256), below(256)}},
			       15 + below(12)};
}

static void assert_searches_agree(uint32_t entry, const uint8_t *bytes)
{
	for (; entry & LPM_INNER; entry = *lpm_step(entry, *bytes++))
		if (entry & LPM_SMALL)
			assert_ptr_equal(lpm_step(entry, *bytes),
					 lpm_lane(lpm_small_node(entry), *bytes, VECTORS_NONE));
}

struct expected {
	struct prefix prefix;
	uint32_t label;
	struct route *route;
};

enum { ROUTES = 150 };

static uint32_t longest_match(const struct expected *routes, const struct address *address)
{
	const struct expected *best = NULL;

	for (const struct expected *one = routes; one < routes + ROUTES; one++)
		if (one->route && prefix_contains(&one->prefix, address) &&
		    (!best || one->prefix.length > best->prefix.length))
			best = one;
	return best ? best->label : 0;
}

static void change_one(struct rib *rib, struct expected *one, struct prefix drawn)
{
	struct address via = ip("192.0.2.2");

	if (one->route) {
		route_remove(one->route);
		one->route = NULL;
		return;
	}
	one->prefix = prefix_network(&drawn.address, drawn.length);
	one->label = LABEL_MIN + below(50);
	if (!route_find(rib, &one->prefix, &via))
		assert_non_null(one->route = route_to(rib, one->prefix, "192.0.2.2", one->label));
}

static void compare_with_a_linear_search(prefix_source *draw)
{
	struct expected routes[ROUTES] = {0}, before[ROUTES];
	struct vrf_config config = vrf_defaults();
	uint32_t nodes = lpm_pool.used + lpm_small_pool.used, actions = action_pool.used;
	struct vrf *vrf;

	COMMIT(vrf = vrf_create("red", &config, file));
	for (unsigned round = 0; round < 400; round++) {
		memcpy(before, routes, sizeof routes);
		txn_begin();
		for (unsigned changes = 1 + below(12); changes > 0; changes--)
			change_one(&vrf->rib, &routes[below(ROUTES)], draw());
		if (!txn_end(txn_settle() && below(4)))
			memcpy(routes, before, sizeof routes);
		for (unsigned probes = 0; probes < 60; probes++) {
			struct address address = draw().address;
			const struct fib *fib = &vrf->rib.fib;

			assert_searches_agree(address.family == FAMILY_IPV4 ? fib->ipv4.root
									    : fib->ipv6.root,
					      address.bytes);
			assert_int_equal(label_of(lookup(&vrf->rib, address)),
					 longest_match(routes, &address));
		}
	}
	COMMIT(vrf_destroy(vrf));
	assert_int_equal(lpm_pool.used + lpm_small_pool.used, nodes);
	assert_int_equal(action_pool.used, actions);
	assert_int_equal(out_segments.count + xcs.count, 0);
}

static void lookups_agree_with_a_linear_search(void **state UNUSED)
{
	compare_with_a_linear_search(nested_prefix);
	for (unsigned table = 0; table < 10; table++)
		compare_with_a_linear_search(crowded_prefix);
}

/* Prefix n is 10.9.0.0/(16 + 4n). Each may have a route by east and one by west. */
enum { NESTED = 4, LINKS = 2 };

struct rivals {
	struct route *routes[NESTED][LINKS];
	struct route_config configs[NESTED][LINKS];
	bool down[LINKS];
};

static uint32_t rival_label(unsigned depth, unsigned link)
{
	return LABEL_MIN + depth * LINKS + link;
}

/* A bit for each label. */
static uint32_t labels_in_use(const struct action *action)
{
	uint32_t labels = action->kind == ACTION_SEND ? 1U << label_of(action) : 0;

	for (unsigned i = 0; action->kind == ACTION_SHARE && i < action->count; i++)
		labels |= labels_in_use(action_at(action->members[i]));
	return labels;
}

/* The longest prefix that has a usable route, and all its routes of the lowest metric. */
static uint32_t labels_due(const struct rivals *all, int depth)
{
	for (; depth >= 0; depth--) {
		for (int32_t metric = 1; metric <= 2; metric++) {
			uint32_t labels = 0;

			for (unsigned link = 0; link < LINKS; link++)
				if (all->routes[depth][link] && !all->down[link] &&
				    !all->configs[depth][link].suspended &&
				    all->configs[depth][link].metric == metric)
					labels |= 1U << rival_label(depth, link);
			if (labels)
				return labels;
		}
	}
	return 0;
}

static bool change_rival(struct rivals *all)
{
	unsigned depth = below(NESTED), link = below(LINKS), choice = below(8);
	struct route **route = &all->routes[depth][link];
	struct route_config *config = &all->configs[depth][link];
	struct prefix prefix = {ip("10.9.0.0"), 16 + 4 * depth};
	struct address via = ip(link ? "192.0.2.6" : "192.0.2.2");

	if (choice == 0)
		return set_link(link ? west : east, !(all->down[link] = !below(3)));
	if (*route && choice < 4)
		return remove_route(*route) && !(*route = NULL);
	*config = (struct route_config){.suspended = !below(5),
					.metric = 1 + below(2),
					.push = {1, {rival_label(depth, link)}}};
	return *route ? static_route_configure(*route, config)
		      : (*route = static_route_create(&global_rib, &prefix, &via, config, file)) !=
				NULL;
}

static void the_choice_among_routes_agrees_with_the_rules(void **state UNUSED)
{
	static const char *const within[NESTED] = {"10.9.16.1", "10.9.1.1", "10.9.0.16",
						   "10.9.0.1"};
	struct rivals all = {0};

	for (unsigned round = 0; round < 3000; round++) {
		struct rivals before = all;

		txn_begin();
		for (unsigned changes = 1 + below(4); changes > 0; changes--)
			assert_true(change_rival(&all));
		if (!txn_end(txn_settle() && below(4)))
			all = before;
		for (int depth = 0; depth < NESTED; depth++)
			assert_int_equal(labels_in_use(lookup(&global_rib, ip(within[depth]))),
					 labels_due(&all, depth));
	}
	for (unsigned i = 0; i < NESTED * LINKS; i++)
		if (all.routes[i / LINKS][i % LINKS])
			COMMIT(remove_route(all.routes[i / LINKS][i % LINKS]));
	COMMIT(set_link(east, true) && set_link(west, true));
}

static void a_reroute_changes_the_path_and_no_route(void **state UNUSED)
{
	struct route *first, *second, *vpn = NULL;

	COMMIT((first = route_to(&global_rib, net("198.51.100.2/32"), "192.0.2.2", 1002)) &&
	       (vpn = route_to(&global_rib, net("10.2.0.0/16"), "::ffff:198.51.100.2", 4002)));

	const struct action *action = lookup(&global_rib, ip("10.2.3.4"));

	assert_int_equal(label_of(action), 4002);
	assert_int_equal((*action->ways)->at[0].labels[0], htobe32(1002 << LABEL_SHIFT));
	assert_int_equal((*action->ways)->at[0].mtu, 1500 - LABEL_SIZE);

	COMMIT(second = route_to(&global_rib, net("198.51.100.2/32"), "192.0.2.6", 2002));
	assert_int_equal((*action->ways)->count, 2);
	COMMIT(set_link(east, false));
	assert_ptr_equal(lookup(&global_rib, ip("10.2.3.4")), action);
	assert_int_equal((*action->ways)->count, 1);
	assert_int_equal((*action->ways)->at[0].port, west->port);
	assert_int_equal((*action->ways)->at[0].labels[0], htobe32(2002 << LABEL_SHIFT));
	COMMIT(set_link(east, true) && remove_route(first) && remove_route(second) &&
	       remove_route(vpn));
}

static bool set_neighbor(struct iface *iface, const char *address, bool known)
{
	struct address peer = ip(address);

	neighbor_update(neighbor_get(iface, &peer), known ? NEIGHBOR_STATIC : NEIGHBOR_FAILED,
			known ? 0x020000000100 + iface->ifindex : 0);
	return true;
}

static const struct action *chosen(void)
{
	return lookup(&global_rib, ip("10.3.0.1"));
}

/* Whichever route came first, and also when a rival has gone and another has come. */
static void a_route_yields_while_its_neighbour_is_silent(void **state UNUSED)
{
	struct route *first, *second;

	COMMIT(first = route_to(&global_rib, net("10.3.0.0/16"), "192.0.2.2", 111));
	for (unsigned round = 0; round < 2; round++) {
		COMMIT(second = route_to(&global_rib, net("10.3.0.0/16"), "192.0.2.6", 222));
		assert_int_equal(chosen()->kind, ACTION_SHARE);
		COMMIT(set_neighbor(east, "192.0.2.2", false));
		assert_int_equal(label_of(chosen()), 222);
		COMMIT(set_neighbor(east, "192.0.2.2", true));
		COMMIT(set_neighbor(west, "192.0.2.6", false));
		assert_int_equal(label_of(chosen()), 111);
		COMMIT(set_neighbor(west, "192.0.2.6", true) && remove_route(second));

		COMMIT(set_neighbor(east, "192.0.2.2", false));
		assert_int_equal(label_of(chosen()), 111);
		assert_false((*chosen()->ways)->at[0].resolved);
		COMMIT(set_neighbor(east, "192.0.2.2", true));
		assert_true((*chosen()->ways)->at[0].resolved);
	}
	COMMIT(remove_route(first));
}

static void labels_never_follow_a_default_route(void **state UNUSED)
{
	struct out_segment_config path = {.via = ip("192.0.2.2"), .push = {1, {2002}}};
	struct route *fallback, *vpn;
	struct in_segment *label;

	COMMIT(fallback = route_to(&global_rib, net("0.0.0.0/0"), "192.0.2.6", 0));
	COMMIT(vpn = route_to(&global_rib, net("10.2.0.0/16"), "198.51.100.2", 4002));
	COMMIT(label = label_create(2001, &path, 1, file));
	assert_int_equal(vpn->nexthop->reason, REASON_NO_LSP);
	assert_int_equal(label_of(action_at(platform_labels[2001])), 2002);

	COMMIT(set_link(east, false));
	assert_int_equal(action_at(platform_labels[2001])->drop, DROP_LSP_DOWN);
	assert_int_equal(xc_next_with(XC_IN, &label->index, NULL)->status.reason,
			 REASON_INTERFACE_DOWN);
	COMMIT((label_destroy(label),
		set_link(east, true) && remove_route(fallback) && remove_route(vpn)));
	assert_int_equal(platform_labels[2001], 0);
}

static void routes_that_lead_to_each_other_are_down(void **state UNUSED)
{
	struct route *one, *two = NULL;

	COMMIT((one = route_to(&global_rib, net("10.1.0.0/16"), "10.2.0.1", 0)) &&
	       (two = route_to(&global_rib, net("10.2.0.0/16"), "10.1.0.1", 0)));
	assert_int_equal(one->nexthop->reason, REASON_NO_ROUTE);
	assert_ptr_equal(lookup(&global_rib, ip("10.2.0.1")),
			 action_at(action_drop(DROP_NO_ROUTE)));
	COMMIT(remove_route(one) && remove_route(two));
}

/* The link's own subnet is the last of them. */
static void a_next_hop_may_lie_behind_four_routes(void **state UNUSED)
{
	struct route *chain[5];

	for (unsigned i = 0; i < ARRAY_SIZE(chain); i++)
		COMMIT(chain[i] = route_to(&global_rib, net(text_of("10.%u.0.0/16", i + 1).s),
					   i ? text_of("10.%u.0.1", i).s : "192.0.2.2", 0));
	assert_int_equal(chain[3]->nexthop->reason, REASON_NONE);
	assert_string_equal(reason_text(chain[4]->nexthop->reason),
			    "the next hop lies behind more than 4 routes");
	for (unsigned i = 0; i < ARRAY_SIZE(chain); i++)
		COMMIT(remove_route(chain[i]));
}

static bool reading;
static unsigned long wrong_answers, answers;

static void *read_one_route(void *argument)
{
	const struct address *address = argument;

	rcu_register(0);
	rcu_online(0);
	while (LOAD(reading)) {
		const struct action *action = lookup(&global_rib, *address);

		wrong_answers += label_of(action) != 777 || LOAD(*action->ways)->count != 1;
		STORE(answers, answers + 1);
		rcu_quiescent(0);
	}
	rcu_offline(0);
	rcu_unregister(0);
	return NULL;
}

static void a_reader_never_misses_an_unchanged_route(void **state UNUSED)
{
	const char *around[] = {"10.0.0.0/8", "10.7.0.0/16", "10.7.7.128/25", "10.7.7.2/32",
				"10.7.6.0/24"};
	struct route *others[ARRAY_SIZE(around)] = {0};
	struct address address = ip("10.7.7.1");
	pthread_t reader;

	COMMIT(route_to(&global_rib, net("10.7.4.0/22"), "192.0.2.2", 777));
	reading = true;
	assert_int_equal(pthread_create(&reader, NULL, read_one_route, &address), 0);
	for (unsigned round = 0; round < 300 || LOAD(answers) < 1000; round++) {
		unsigned i = below(ARRAY_SIZE(around));

		COMMIT(others[i] ? remove_route(others[i]) && !(others[i] = NULL)
				 : (others[i] = route_to(&global_rib, net(around[i]), "192.0.2.6",
							 100 + round % 9)) != NULL);
	}
	STORE(reading, false);
	pthread_join(reader, NULL);
	assert_int_equal(wrong_answers, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(lookups_agree_with_a_linear_search),
		cmocka_unit_test(the_choice_among_routes_agrees_with_the_rules),
		cmocka_unit_test(a_reroute_changes_the_path_and_no_route),
		cmocka_unit_test(a_route_yields_while_its_neighbour_is_silent),
		cmocka_unit_test(labels_never_follow_a_default_route),
		cmocka_unit_test(routes_that_lead_to_each_other_are_down),
		cmocka_unit_test(a_next_hop_may_lie_behind_four_routes),
		cmocka_unit_test(a_reader_never_misses_an_unchanged_route),
	};

	return cmocka_run_group_tests(tests, set_up, NULL);
}
