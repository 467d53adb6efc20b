/* The engine where a manager cannot easily get: huge counters, long waits, and every odd OID. */
#include "base/clock.h"
#include "mgmt/snmp/agent/varbind.h"
#include "mgmt/snmp/engine/read.h"
#include "mgmt/snmp/engine/row_status.h"
#include "mgmt/snmp/engine/seek.h"
#include "mgmt/snmp/engine/set.h"
#include "vrf/vrf.h"

#undef COMMIT /* net-snmp has one too */
#include "tests/unit/unit.h"

static struct iface *port;

static int64_t number_at(enum mib_id column, uint32_t index)
{
	struct mib_value value;

	return mib_read(column, (struct span){&index, 1}, &value) ? value.number : -1;
}

static void set(enum mib_id column, uint32_t index, int64_t number)
{
	struct set_binding one = {{column, OID(index), {.number = number}}};

	assert_true(set_check(&one.binding));
	assert_int_equal(set_apply(&one, 1, true).error, MIB_NO_ERROR);
}

static bool set_link(bool up)
{
	iface_set_link(port, &(struct link_state){.up = up, .speed = 100000, .mac = 2});
	return true;
}

static void counters_pass_32_bits_and_a_flap(void **state UNUSED)
{
	struct counter_bank *bank = counter_bank_create();

	bank->tallies[port->counters + IFACE_IN].octets = UINT32_MAX - 9;
	assert_int_equal(number_at(ifInOctets, 1), UINT32_MAX - 9);
	COMMIT(set_link(false));
	COMMIT(set_link(true));
	counter_add(bank, port->counters + IFACE_IN, 100);
	assert_int_equal(number_at(ifInOctets, 1), 90);
	assert_int_equal(number_at(ifHCInOctets, 1), (1LL << 32) + 90);

	netsnmp_variable_list sent = {0};

	varbind_set_value(&sent, ifHCInOctets,
			  &(struct mib_value){.number = number_at(ifHCInOctets, 1)});
	assert_int_equal(sent.val.counter64->high, 1);
	assert_int_equal(sent.val.counter64->low, 90);
	assert_int_equal(number_at(ifSpeed, 1), UINT32_MAX);
	assert_int_equal(number_at(ifHighSpeed, 1), 100000);
}

static void only_rows_that_were_never_activated_expire(void **state UNUSED)
{
	uint64_t start = clock_ms();

	set(pewterVlanRowStatus, 50, ROW_CREATE_AND_WAIT);
	for (uint32_t index = 1; index <= 2; index++)
		set(vplsConfigRowStatus, index, ROW_CREATE_AND_WAIT);
	set(vplsConfigRowStatus, 2, ROW_ACTIVE);
	set(vplsConfigRowStatus, 2, ROW_NOT_IN_SERVICE);

	set_expire_rows(start + WAITING_ROW_MS - 1);
	assert_int_equal(number_at(pewterVlanRowStatus, 50), ROW_NOT_READY);
	assert_int_equal(number_at(vplsConfigRowStatus, 1), ROW_NOT_IN_SERVICE);
	set_expire_rows(clock_ms() + WAITING_ROW_MS);
	assert_int_equal(number_at(pewterVlanRowStatus, 50), -1);
	assert_int_equal(number_at(vplsConfigRowStatus, 1), -1);
	assert_int_equal(number_at(vplsConfigRowStatus, 2), ROW_NOT_IN_SERVICE);
}

/* One from Linux to 10.0.0.0/8, by 192.0.2.2. */
static bool learn(struct rib *rib, enum route_protocol protocol)
{
	struct prefix prefix = net("10.0.0.0/8");
	struct route like = {.via = ip("192.0.2.2"),
			     .origin = ORIGIN(OWNER_KERNEL),
			     .kind = ROUTE_LEARNED,
			     .protocol = protocol};

	like.nexthop = nexthop_get(rib, &like.via, 0);
	return route_add(rib, &prefix, &like);
}

static int64_t read_at(enum mib_id column, struct oid index)
{
	struct mib_value value;

	return mib_read(column, span_of(&index), &value) ? value.number : -1;
}

static enum mib_error set_at(enum mib_id column, struct oid index, int64_t number)
{
	return set_apply(&(struct set_binding){{column, index, {.number = number}}}, 1, true).error;
}

static void a_learned_route_takes_no_set_but_gives_way(void **state UNUSED)
{
	struct oid route = OID(1, 4, 10, 0, 0, 0, 8, 1, 4, 192, 0, 2, 2);

	COMMIT(learn(&global_rib, PROTOCOL_OSPF));
	assert_int_equal(read_at(pewterRouteStorageType, route), STORAGE_VOLATILE);
	assert_int_equal(set_at(pewterRouteMetric, route, 5), MIB_NOT_WRITABLE);
	assert_int_equal(set_at(pewterRouteStorageType, route, STORAGE_STORED), MIB_NOT_WRITABLE);
	assert_int_equal(set_at(pewterRouteRowStatus, route, ROW_DESTROY), MIB_NOT_WRITABLE);

	assert_int_equal(set_at(pewterRouteRowStatus, route, ROW_CREATE_AND_WAIT), MIB_NO_ERROR);
	assert_int_equal(read_at(pewterRouteRowStatus, route), ROW_NOT_IN_SERVICE);
	assert_int_equal(set_at(pewterRouteMetric, route, 5), MIB_NO_ERROR);
	assert_int_equal(set_at(pewterRouteRowStatus, route, ROW_ACTIVE), MIB_NO_ERROR);
	assert_int_equal(read_at(pewterRouteProtocol, route), pewterRouteProtocol_netmgmt);
	assert_int_equal(read_at(pewterRouteMetric, route), 5);

	assert_int_equal(set_at(pewterRouteRowStatus, route, ROW_DESTROY), MIB_NO_ERROR);
	assert_int_equal(read_at(pewterRouteProtocol, route), pewterRouteProtocol_ospf);
}

#define VRF_ROUTE(policy) OID(1, 'a', 1, 4, 10, 0, 0, 0, 8, 2, 0, policy, 1, 4, 192, 0, 2, 2)

static void routes_with_one_next_hop_differ_in_their_policy(void **state UNUSED)
{
	struct vrf_config config = vrf_defaults();
	struct vrf *vrf;

	COMMIT((vrf = vrf_create("a", &config, ORIGIN(OWNER_FILE))) &&
	       learn(&vrf->rib, PROTOCOL_RIP) && learn(&vrf->rib, PROTOCOL_RIP));
	assert_int_equal(set_at(mplsL3VpnVrfRteInetCidrStatus, VRF_ROUTE(0), ROW_CREATE_AND_GO),
			 MIB_NO_ERROR);

	struct mib_instance found;
	struct oid from;

	oid_set(&from, mib_definitions[mplsL3VpnVrfRteInetCidrProto].oid);
	for (uint32_t policy = 0; policy < 3; policy++) {
		assert_true(mib_seek(subject_of(mplsL3VpnVrfRteEntry), "", span_of(&from), &found));
		assert_int_equal(span_order(span_after(span_of(&found.name),
						       mib_definitions[found.column].oid.size),
					    span_of(&VRF_ROUTE(policy))),
				 0);
		assert_int_equal(found.value.number, policy ? mplsL3VpnVrfRteInetCidrProto_rip
							    : mplsL3VpnVrfRteInetCidrProto_netmgmt);
		oid_after(&from, span_of(&found.name));
	}
}

/* Names in no order, and within each but the longest, rows numbered by two octets. */
static const char *const names[] = {"b", "abc", "aa", "a", NULL};
static const uint64_t numbers[] = {0, 1, 0x00ff, 0x0100, 0xffff};

static void *next_name(void *parent UNUSED, void *item)
{
	const char *const *next = item ? (const char *const *)item + 1 : names;

	return *next ? (void *)next : NULL;
}

static void name_key(const void *item, struct oid *key)
{
	const char *name = *(const char *const *)item;

	oid_add_string(key, name, strlen(name));
}

static bool number_from(struct mib_row *row)
{
	for (size_t i = 0; row->parent != &names[1] && i < ARRAY_SIZE(numbers); i++) {
		if (numbers[i] >= row->number) {
			row->number = numbers[i];
			return true;
		}
	}
	return false;
}

static struct oid lowest_by_scan(struct span from)
{
	static const char *const in_order[] = {"a", "b", "aa"};

	for (size_t i = 0; i < ARRAY_SIZE(in_order) * ARRAY_SIZE(numbers); i++) {
		struct oid index = {0};

		name_key(&in_order[i / ARRAY_SIZE(numbers)], &index);
		oid_add(&index, numbers[i % ARRAY_SIZE(numbers)] >> 8);
		oid_add(&index, numbers[i % ARRAY_SIZE(numbers)] & 0xff);
		if (span_order(span_of(&index), from) >= 0)
			return index;
	}
	return (struct oid){0};
}

static void a_seek_agrees_with_a_scan(void **state UNUSED)
{
	static const uint32_t arcs[] = {0, 1, 2, 'a', 'b', 255, 256, UINT32_MAX};
	static const struct mib_rows outer = {.next = next_name, .key = name_key};
	static const struct mib_rows inner = {.within = &outer, .from = number_from, .octets = 2};
	static const struct mib_table table = {.rows = &inner};

	for (unsigned size = 0; size <= 6; size++) {
		for (unsigned choice = 0; choice < 1U << 3 * size; choice++) {
			struct oid from = {0}, found;
			struct mib_row row;

			for (unsigned i = 0; i < size; i++)
				oid_add(&from, arcs[choice >> 3 * i & 7]);

			struct oid expected = lowest_by_scan(span_of(&from));

			if (!row_seek(&table, span_of(&from), &row, &found))
				found.size = 0;
			assert_int_equal(span_order(span_of(&found), span_of(&expected)), 0);
		}
	}
}

static void every_row_fits_the_engine(void **state UNUSED)
{
	for_each_subject(subject) {
		const enum mib_id *parts = mib_definitions[subject->id].parts;
		size_t count = 0;

		while (parts && parts[count])
			count++;
		assert_in_range(count, 0, MIB_INDEX_PARTS);
		assert_in_range(subject->last - subject->first, 0, CELLS_MAX - 1);
		assert_true(!subject->table->destroy ||
			    (subject->status && subject->table->origin));
	}
}

static int start(void **state UNUSED)
{
	catalog_close();
	COMMIT((port = port_create(1, "p", &(struct device_config){0}, ORIGIN(OWNER_FILE))) &&
	       set_link(true));
	return 0;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(counters_pass_32_bits_and_a_flap),
		cmocka_unit_test(only_rows_that_were_never_activated_expire),
		cmocka_unit_test(a_learned_route_takes_no_set_but_gives_way),
		cmocka_unit_test(routes_with_one_next_hop_differ_in_their_policy),
		cmocka_unit_test(a_seek_agrees_with_a_scan),
		cmocka_unit_test(every_row_fits_the_engine),
	};

	return cmocka_run_group_tests(tests, start, NULL);
}
