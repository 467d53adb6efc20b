/* From the file's text to the model, and what a reload leaves alone. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "config/load.h"
#include "fdb/pw.h"
#include "lsr/label.h"
#include "lsr/static_route.h"
#include "vrf/vrf.h"

/* Last, because it has a fail() of its own. */
#include <cmocka.h>

#define PORTS                                                                                      \
	"interfaces = ({ name = \"core\"; device = \"a\"; mpls = true; },"                         \
	"{ name = \"edge\"; device = \"b\"; }"
#define BARE PORTS ");"
#define VLAN(name, id, rest) ", { name = \"" name "\"; parent = \"edge\"; vlan = " #id ";" rest "}"
#define PW(id, label, rest)                                                                        \
	"{ peer = \"198.51.100.2\"; id = " #id "; local_label = " #label                           \
	"; remote_label = 99;" rest "}"

static struct settings settings;

/* The ports are never opened here. */
uint32_t dataplane_mtu_limit(unsigned port UNUSED)
{
	return 2000;
}

static bool with_file(const char *text, bool (*use)(const char *path, struct settings *settings))
{
	int file = memfd_create("pewter.conf", 0);

	dprintf(file, "%s", text);

	bool ok = use(text_of("/proc/self/fd/%d", file).s, &settings);

	close(file);
	return ok;
}

static bool reload_file(const char *path, struct settings *running)
{
	struct settings next;

	txn_begin();
	return txn_end(load_file(path, running, &next));
}

static void reload(const char *text)
{
	if (!with_file(text, reload_file))
		fail_msg("%s", error_last()->text);
}

static void refused(const char *text, const char *says)
{
	assert_false(with_file(text, reload_file));
	if (!strstr(error_last()->text, says))
		fail_msg("%s", error_last()->text);
}

static void values_reach_the_model(void **state UNUSED)
{
	reload(PORTS VLAN(
		"v", 7,
		"tag_type = \"802.1ad\"; flood_limit = 4000000000;") ");"
								     "mpls = { ttl_mode = \"pipe\"; traffic_class = 5; };"
								     "vpls = ({ name = \"a\"; index = 0x7fffffff; vpn_id = \"A:64\"; mac_aging = 060;"
								     "  pseudowires = (" PW(
									     4294967295, 16,
									     "index = 3; role = \"spoke\";") "); });");
	assert_int_equal(iface_find_named("v")->tpid, 0x88a8);
	assert_int_equal(iface_find_named("v")->config.flood_limit, 4000000000);
	assert_int_equal(global_rib.config.ttl_mode, TTL_PIPE);
	assert_int_equal(global_rib.config.traffic_class, 5);

	const struct bridge *bridge = bridge_find(BRIDGE_VPLS, INT32_MAX);

	assert_memory_equal(bridge->config.vpn_id.bytes, "\0\0\x0a\0\0\0\x64", 7);
	assert_int_equal(bridge->config.mac_aging, 60);
	assert_int_equal(pw_find(3)->config.id, UINT32_MAX);
	assert_true(pw_find(3)->port->config.spoke);
}

static void a_setting_left_out_returns_to_its_default(void **state UNUSED)
{
	reload(BARE "mpls = { traffic_class = 5; }; vpls = ({ name = \"a\"; mac_aging = 5; });");
	reload(BARE "vpls = ({ name = \"a\"; });");
	assert_int_equal(bridge_find_named(BRIDGE_VPLS, "a")->config.mac_aging, 300);
	assert_int_equal(global_rib.config.traffic_class, CLASS_FROM_PACKET);
}

static void targets_keep_their_indexes(void **state UNUSED)
{
	reload(BARE "vrfs = ({ name = \"a\"; import = [\"1:1\", \"1:2\"]; export = [\"1:2\"]; });");
	reload(BARE "vrfs = ({ name = \"a\"; import = [\"1:2\"]; export = [\"1:3\", \"1:2\"]; });");

	const struct index *set = &vrf_find("a")->targets;

	assert_int_equal(set->count, 2);
	assert_int_equal(route_target_find(set, 2, TARGET_BOTH)->config.value.number, 2);
	assert_int_equal(route_target_find(set, 1, TARGET_EXPORT)->config.value.number, 3);
}

static void a_given_number_displaces_an_assigned_one(void **state UNUSED)
{
	char text[512];

	reload(PORTS VLAN("v", 1, "") "); vrfs = ({ name = \"a\"; });");

	uint32_t ifindex = iface_find_named("v")->ifindex, label = vrf_find("a")->config.label;

	snprintf(text, sizeof text,
		 PORTS VLAN("v", 1, "") VLAN(
			 "w", 2,
			 "ifindex = %u;") ");"
					  "vrfs = ({ name = \"a\"; }); labels = ({ label = %u; });",
		 ifindex, label);
	reload(text);
	assert_string_equal(iface_find(ifindex)->name, "w");
	assert_non_null(iface_find_named("v"));
	assert_null(in_segment_of_label(0, label)->service_kind);
	assert_in_range(vrf_find("a")->config.label, LABEL_MIN, label - 1);
}

static void what_could_not_start_does_not_reload(void **state UNUSED)
{
#define EDGE(mtu)                                                                                  \
	"interfaces = ({ name = \"core\"; device = \"a\"; },"                                      \
	"{ name = \"edge\"; device = \"b\"; mtu = " #mtu "; }"
#define ROUTED "vrfs = ({ name = \"a\"; }); routes = ({ prefix = \"::/0\"; interface = \"v\"; });"
#define LIMITED(most)                                                                                        \
	PORTS VLAN(                                                                                          \
		"v", 1,                                                                                      \
		"vrf = \"a\"; addresses = [\"10.0.0.1/24\"];") ");"                                          \
							       "vrfs = ({ name = \"a\"; max_routes = " #most \
							       ";"                                           \
							       "  routes = ({ prefix = \"::/0\"; type = \"reject\"; }); });"

	reload(EDGE(2000) VLAN("v", 1, "mtu = 1900;") ");");
	refused(EDGE(1800) VLAN("v", 1, "mtu = 1900;") ");", "interfaces[v].mtu");
	reload(EDGE(1800) VLAN("v", 1, "mtu = 1700;") ");");
	refused(EDGE(2001) ");", "an MTU above 2000 on this port needs a restart");
	reload(LIMITED(2));
	refused(LIMITED(1), "vrfs[a].max_routes");
	reload(PORTS VLAN("v", 1, "") ");" ROUTED);
	refused(PORTS VLAN("v", 1, "vrf = \"a\";") ");" ROUTED, "routes[1].interface");
}

static void a_managers_objects_stay(void **state UNUSED)
{
	struct bridge_config config = bridge_defaults(BRIDGE_VPLS);
	struct origin manager = ORIGIN(OWNER_SNMP);

	reload(PORTS VLAN("v", 1, "") ");");
	txn_begin();

	struct in_segment *label = label_create(500, NULL, 0, manager);
	struct bridge *bridge = bridge_create(BRIDGE_VPLS, 500, 500, &config, manager);

	assert_true(txn_end(bridge_attach(bridge, iface_find_named("v"), manager)));
	reload(PORTS VLAN("v", 1, "") "); labels = ({ label = 501; });");
	refused(PORTS VLAN("v", 1, "") "); labels = ({ label = 500; });", "labels[1].label");
	refused(BARE, "\"v\" cannot be removed");
	assert_ptr_equal(in_segment_of_label(0, 500), label);
	assert_non_null(in_segment_of_label(0, 501));
	assert_ptr_equal(bridge_of_iface(iface_find_named("v")), bridge);
	txn_begin();
	label_destroy(label);
	bridge_destroy(bridge);
	assert_true(txn_end(true));
}

static void other_workers_need_a_restart(void **state UNUSED)
{
	struct dataplane_config running = settings.dataplane;

	settings.dataplane.cpus[0]++;
	refused(BARE, "workers: changing this needs a restart");
	settings.dataplane = running;
}

static bool start_from(const char *path, struct settings *first)
{
	txn_begin();
	return txn_end(load_file(path, NULL, first));
}

static int start(void **state UNUSED)
{
	return !with_file(BARE, start_from);
}

static int remove_all(void **state UNUSED)
{
	reload(BARE);
	return ifaces.count != 2 || in_segments.count || pws.count || vrfs.count;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(values_reach_the_model, remove_all),
		cmocka_unit_test_teardown(a_setting_left_out_returns_to_its_default, remove_all),
		cmocka_unit_test_teardown(targets_keep_their_indexes, remove_all),
		cmocka_unit_test_teardown(a_given_number_displaces_an_assigned_one, remove_all),
		cmocka_unit_test_teardown(what_could_not_start_does_not_reload, remove_all),
		cmocka_unit_test_teardown(a_managers_objects_stay, remove_all),
		cmocka_unit_test_teardown(other_workers_need_a_restart, remove_all),
	};

	return cmocka_run_group_tests(tests, start, NULL);
}
