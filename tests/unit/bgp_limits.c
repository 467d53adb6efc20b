/* What a peer's routes can take, with each limit lowered to where a test can reach it. */
#include <event2/event.h>
#include <signal.h>
#include <sys/socket.h>

#include "lsr/out_segment.h"
#include "lsr/static_route.h"
#include "net/iface_address.h"
#include "signaling/bgp/limits.h"
#include "signaling/bgp/receive.h"
#include "signaling/bgp/refusal.h"
#include "signaling/bgp/restart.h"
#include "signaling/bgp/speaker.h"
#include "signaling/bgp/sweep.h"
#include "signaling/bgp/table.h"
#include "signaling/bgp/vpn.h"
#include "signaling/bgp/vpn_import.h"
#include "signaling/signaling.h"
#include "tests/unit/unit.h"

enum { SOME = 10, NO_END = -1 };

static const struct rd target = {RD_AS2, 65000, 1};
static struct vrf *red, *blue; /* each imports the other's routes, and the peers' */
static struct bgp_peer *first, *second;
static char notice[2 * TEXT_SIZE];

static void hear(const struct event *event)
{
	if (event->kind == EVENT_BGP_NOTICE)
		snprintf(notice, sizeof notice, "%s", (const char *)event->detail);
}

static struct vrf *create_vrf(const char *name)
{
	struct vrf_config config = vrf_defaults();
	struct vrf *vrf = vrf_create(name, &config, ORIGIN(OWNER_FILE));

	route_target_create(&vrf->targets, 1, TARGET_BOTH, ORIGIN(OWNER_FILE))->config.value =
		target;
	return vrf;
}

static struct bgp_peer *create_peer(const char *text)
{
	struct bgp_peer_config config = bgp_peer_defaults();
	struct address address = ip(text);
	struct bgp_peer *peer = bgp_peer_create(&address, &config, ORIGIN(OWNER_FILE));

	peer->families = BGP_ALL_FAMILIES;
	peer->open.route_refresh = true;
	return peer;
}

static struct prefix numbered(unsigned number)
{
	return (struct prefix){{FAMILY_IPV4, {10, number >> 8, number}}, 24};
}

/* Each route has a label of its own. Returns how many slices it took. */
static unsigned announce(struct bgp_peer *peer, unsigned from, unsigned count, uint64_t end_ns)
{
	static struct bgp_update update;
	uint8_t bytes[BGP_MESSAGE_MAX];
	struct writer routes = WRITER_INTO(bytes);
	uint64_t community = bgp_target_of(&target);
	unsigned slices = 0, done = 0;

	for (unsigned n = from; n < from + count; n++)
		bgp_families[BGP_VPNV4]->write(
			&routes, &(struct bgp_nlri){.prefix = numbered(n), .label = 1000 + n},
			false);
	update.withdrawn.family = BGP_FAMILY_COUNT;
	update.reached = (struct bgp_routes){BGP_VPNV4, {bytes, routes.size}};
	update.attributes = (struct bgp_attributes){.next_hop = peer->address,
						    .originator = 9,
						    .community_count = 1,
						    .communities = &community};
	do {
		COMMIT((bgp_receive(peer, &update, &done, end_ns), true));
		slices++;
	} while (done);
	return slices;
}

/* As when its session ends and another begins. */
static void forget(struct bgp_peer *peer)
{
	bgp_restart_give_up(peer);
	while (bgp_tables_work() != BGP_NEVER)
		continue;
	peer->ups++;
	peer->counts = (struct bgp_counts){0};
	peer->exchanges[BGP_VPNV4].over_limit = false;
}

static bool is_asked_again(struct bgp_peer *peer)
{
	uint64_t before = peer->counts.messages_out;
	struct bgp_connection connection = {peer,
					    stream_of_socket(socket(AF_INET, SOCK_STREAM, 0))};

	bgp_ask_for_routes(&connection);
	stream_close(connection.stream);
	return peer->counts.messages_out > before;
}

static struct route *add_static(struct vrf *vrf, unsigned number)
{
	struct prefix prefix = numbered(number);

	return static_route_create(&vrf->rib, &prefix, &(struct address){0},
				   &(struct route_config){.type = ROUTE_BLACKHOLE},
				   ORIGIN(OWNER_FILE));
}

static bool set_maximum(struct vrf *vrf, uint32_t most)
{
	struct vrf_config config = vrf->config;

	config.max_routes = most;
	return vrf_configure(vrf, &config);
}

static int set_up(void **state UNUSED)
{
	static struct event_listener listener = {.hear = hear};
	struct address id = ip("198.51.100.1");

	signal(SIGPIPE, SIG_IGN);
	signaling_loop = event_base_new();
	event_listen(&listener);
	COMMIT(router_id_set(&id) && bgp_configure(&(struct bgp_config){65000, true}) &&
	       (red = create_vrf("red")) && (blue = create_vrf("blue")) &&
	       (first = create_peer("203.0.113.1")) && (second = create_peer("203.0.113.2")));
	return !vpns_start();
}

static int leaves_nothing(void **state UNUSED)
{
	forget(first);
	forget(second);
	assert_int_equal(bgp_path_count(), 0);
	assert_int_equal(vpn_import_count(), 0);
	assert_int_equal(red->rib.route_count + blue->rib.route_count, 0);
	assert_int_equal(routes_in_all(), 1); /* the router id's */
	assert_int_equal(out_segments.count, 0);
	return 0;
}

/* The first peer fills the limit, which leaves the operator and local imports alone. */
static void check_limit(enum bgp_limit limit, uint32_t lowered, const char *words)
{
	uint32_t usual = bgp_limits[limit];
	struct route *own;

	bgp_limits[limit] = lowered;
	announce(first, 0, SOME + 5, NO_END);
	assert_int_equal(bgp_peer_received(first), SOME);
	assert_int_equal(first->counts.refused, 5);
	assert_int_equal(red->rib.route_count, SOME);
	assert_non_null(strstr(notice, words));

	COMMIT(own = add_static(red, 999));
	assert_int_equal(blue->rib.route_count, SOME + 1);
	COMMIT((route_remove(own), true));

	announce(second, 100, 1, NO_END);
	assert_int_equal(bgp_peer_received(second), 0);
	assert_false(is_asked_again(second));
	forget(first);
	assert_true(is_asked_again(second));
	announce(second, 100, 1, NO_END);
	assert_int_equal(blue->rib.route_count, 1);
	bgp_limits[limit] = usual;
	leaves_nothing(NULL);
}

static void shared_limits_refuse_only_peers_who_are_asked_again(void **state UNUSED)
{
	check_limit(BGP_LIMIT_PATHS, SOME, "the limit of 10 BGP paths");
	check_limit(BGP_LIMIT_IMPORTS, 2 * SOME, "the limit of 20 imported paths");
	check_limit(BGP_LIMIT_ROUTES, 2 * SOME + 1, "the limit of 21 routes in all tables");
	check_limit(BGP_LIMIT_OUT_SEGMENTS, SOME, "the limit of 10 out-segments");
}

static void attributes_are_limited_for_each_peer(void **state UNUSED)
{
	static uint64_t communities[500];
	struct bgp_attributes like = {first, .community_count = ARRAY_SIZE(communities),
				      .communities = communities};
	uint32_t usual = bgp_limits[BGP_LIMIT_ATTRIBUTE_MB];

	bgp_limits[BGP_LIMIT_ATTRIBUTE_MB] = 1;
	txn_begin();
	while (bgp_attributes_get(&like))
		assert_true(++like.med <= (1 << 20) / sizeof communities);
	assert_non_null(strstr(error_last()->text, "1 MB of path attributes"));
	like.peer = second;
	assert_non_null(bgp_attributes_get(&like));
	txn_abort();
	assert_int_equal(first->attribute_bytes, 0);
	bgp_limits[BGP_LIMIT_ATTRIBUTE_MB] = usual;
}

static void vpls_routes_count_for_each_target(void **state UNUSED)
{
	uint64_t targets[] = {bgp_target_of(&target), bgp_target_of(&target) + 1};
	struct bgp_attributes like = {first, .next_hop = first->address, .community_count = 2,
				      .communities = targets};

	bgp_limits[BGP_LIMIT_VPLS_PATHS] = 3;
	REFUSE(bgp_path_learn(BGP_L2VPN, &(struct bgp_nlri){{1}}, bgp_attributes_get(&like)) &&
		       bgp_path_learn(BGP_L2VPN, &(struct bgp_nlri){{2}},
				      bgp_attributes_get(&like)),
	       "the limit of 3 VPLS routes");
}

static void an_update_goes_on_where_its_slice_ended(void **state UNUSED)
{
	assert_int_equal(announce(first, 0, SOME, 0), SOME);
	assert_int_equal(red->rib.route_count, SOME);
	assert_int_equal(first->counts.updates_in, 1);
}

static void a_change_that_is_only_tried_displaces_nothing(void **state UNUSED)
{
	announce(first, 0, SOME, NO_END);
	txn_begin();
	assert_true(set_maximum(red, 4) && add_static(red, 999) && vrf_destroy(blue) &&
		    txn_settle());
	assert_int_equal(red->rib.route_count, 4);
	assert_int_equal(vpn_of(&red->rib)->waiting.count, SOME - 3);
	txn_abort();
	assert_int_equal(red->rib.route_count + blue->rib.route_count, 2 * SOME);
	assert_int_equal(vpn_of(&red->rib)->waiting.count, 0);
	assert_int_equal(red->routes_dropped, 0);
	assert_false(red->route_refused);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(shared_limits_refuse_only_peers_who_are_asked_again),
		cmocka_unit_test(attributes_are_limited_for_each_peer),
		cmocka_unit_test(vpls_routes_count_for_each_target),
		cmocka_unit_test_teardown(an_update_goes_on_where_its_slice_ended, leaves_nothing),
		cmocka_unit_test_teardown(a_change_that_is_only_tried_displaces_nothing,
					  leaves_nothing),
	};

	return cmocka_run_group_tests(tests, set_up, NULL);
}
