/* The timers and limits of dataplane/host, on a clock that the test turns. The real model is
 * beneath it; the workers are replaced by a record of what they were given to send. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>
#undef fail

#include "base/clock.h"
#include "dataplane/handoff.h"
#include "dataplane/host/datagram.h"
#include "dataplane/host/host.h"
#include "dataplane/host/reassembly.h"
#include "dataplane/host/waiting.h"
#include "dataplane/inject.h"
#include "dataplane/port/port.h"
#include "net/iface_address.h"

#define PEER_MAC 0x020000000002ULL
#define OTHER_MAC 0x020000000003ULL

enum { SECOND = 1000, LIFETIME = 60 * SECOND, BUFFERS = 2047, LINKS = 5 };

struct rte_mempool *packet_pool;

static uint64_t now_ms;
static struct iface *links[LINKS]; /* link n is 10.n.0.1/16 */

static struct record {
	unsigned requests, announcements, resolved, routed, drops[DROP_COUNT];
	uint64_t asked_ms[32];
	mac_t asked_mac[32];
	uint8_t icmp_type, icmp_code; /* of the last packet routed */
} seen;

uint64_t clock_ns(void)
{
	return now_ms * 1000000;
}

void inject_on_link(const struct iface *iface UNUSED, mac_t destination, uint16_t type,
		    struct rte_mbuf *packet)
{
	const uint8_t *arp = rte_pktmbuf_mtod(packet, uint8_t *);

	if (type == TYPE_ARP && raw32(arp + 14) == raw32(arp + 24)) {
		seen.announcements++;
	} else if (type == TYPE_ARP && get16(arp + 6) == 1) {
		seen.asked_ms[seen.requests % 32] = now_ms;
		seen.asked_mac[seen.requests++ % 32] = destination;
	}
	rte_pktmbuf_free(packet);
}

void inject_ip(const struct rib *rib UNUSED, struct rte_mbuf *packet)
{
	seen.routed++;
	seen.icmp_type = *rte_pktmbuf_mtod_offset(packet, uint8_t *, IPV4_HEADER);
	seen.icmp_code = *rte_pktmbuf_mtod_offset(packet, uint8_t *, IPV4_HEADER + 1);
	rte_pktmbuf_free(packet);
}

void inject_labelled(const struct iface *iface UNUSED, struct rte_mbuf *packet)
{
	rte_pktmbuf_free(packet);
}

void inject_by_way(const struct way *way UNUSED, counter_t segment UNUSED, uint16_t type UNUSED,
		   struct rte_mbuf *packet)
{
	rte_pktmbuf_free(packet);
}

void inject_resolved(const struct iface *iface UNUSED, mac_t destination UNUSED,
		     struct rte_mbuf *frame)
{
	seen.resolved++;
	rte_pktmbuf_free(frame);
}

void inject_drop(const struct iface *iface UNUSED, enum drop reason, struct rte_mbuf *packet)
{
	seen.drops[reason]++;
	rte_pktmbuf_free(packet);
}

static void pass(uint64_t ms)
{
	for (uint64_t end = now_ms + ms; now_ms < end;)
		host_tick(now_ms += HOST_TICK_MS);
}

static struct address host_on(unsigned link, unsigned host)
{
	return (struct address){FAMILY_IPV4, {10, link, host >> 8, host & 0xff}};
}

static struct neighbor *neighbor_on(unsigned link, unsigned host)
{
	struct address address = host_on(link, host);

	return neighbor_find(links[link], &address);
}

static void deliver(struct punt punt, const void *bytes, unsigned size)
{
	punt.packet = rte_pktmbuf_alloc(packet_pool);
	punt.source_mac = PEER_MAC;
	memcpy(rte_pktmbuf_append(punt.packet, size), bytes, size);
	host_receive(&punt);
}

static void hear_arp(unsigned link, unsigned host, uint16_t operation, mac_t mac)
{
	uint8_t arp[28] = {0, 1, 8, 0, 6, 4, 0, operation};

	mac_write(arp + 8, mac);
	memcpy(arp + 14, host_on(link, host).bytes, 4);
	memcpy(arp + 24, host_on(link, 1).bytes, 4);
	deliver((struct punt){.kind = PUNT_ARP, .ifindex = links[link]->ifindex}, arp, sizeof arp);
}

/* UDP with eight bytes of zeros, from a host on link 0. */
static void write_ip(uint8_t ip[28], struct address destination, uint16_t id, uint16_t fragment)
{
	memcpy(ip, (uint8_t[28]){0x45, [3] = 28, [8] = 64, IPPROTO_UDP, [12] = 10, 0, 0, 9}, 28);
	put16(ip + 4, id);
	put16(ip + 6, fragment);
	memcpy(ip + 16, destination.bytes, 4);
	put_raw16(ip + 10, checksum_of(ip, IPV4_HEADER));
}

static void forward_to(unsigned link, unsigned host)
{
	uint8_t frame[ETHER_HEADER + 28] = {[ETHER_ADDRESSES] = 8};

	write_ip(frame + ETHER_HEADER, host_on(link, host), 0, 0);
	deliver((struct punt){.kind = PUNT_UNRESOLVED,
			      .ifindex = links[0]->ifindex,
			      .out_ifindex = links[link]->ifindex,
			      .neighbor = host_on(link, host)},
		frame, sizeof frame);
}

static void receive_ip(enum punt_kind kind, uint16_t id, uint16_t fragment)
{
	uint8_t ip[28];

	write_ip(ip, host_on(0, 1), id, fragment);
	deliver((struct punt){.kind = kind, .ifindex = links[0]->ifindex}, ip, sizeof ip);
}

static void set_link(unsigned link, bool up)
{
	txn_begin();
	iface_set_link(links[link], &(struct link_state){.up = up, .mac = 0x020000000100 + link});
	assert_true(txn_end(true));
}

static struct nexthop *next_hop;

/* Makes host 2 of link 1 a next hop. */
static void add_next_hop(void)
{
	struct address via = host_on(1, 2);

	txn_begin();
	next_hop = nexthop_get(&global_rib, &via, 0);
	assert_true(txn_end(next_hop));
}

static void add_known_next_hop(void)
{
	add_next_hop();
	hear_arp(1, 2, 2, PEER_MAC);
}

static int set_up(void **state UNUSED)
{
	for (unsigned i = 0; i < LINKS; i++) {
		txn_begin();
		links[i] = port_create(i + 1, text_of("link%u", i).s,
				       &(struct device_config){.device = {'a' + i}},
				       ORIGIN(OWNER_FILE));
		assert_true(txn_end(iface_address_add(links[i], &(struct prefix){host_on(i, 1), 16},
						      ORIGIN(OWNER_FILE))));
		set_link(i, true);
	}
	assert_true(host_open());
	pass(10 * SECOND);
	seen = (struct record){0};
	return 0;
}

static int tear_down(void **state UNUSED)
{
	host_close();
	txn_begin();
	if (next_hop)
		nexthop_put(next_hop);
	next_hop = NULL;
	for (unsigned i = 0; i < LINKS; i++)
		assert_true(iface_destroy(links[i]));
	assert_true(txn_end(true));
	assert_int_equal(rte_mempool_avail_count(packet_pool), BUFFERS);
	return 0;
}

static void a_silent_next_hop_is_asked_ever_less_often(void **state UNUSED)
{
	static const unsigned gaps[] = {1, 1, 1, 2, 4, 8, 8, 8};

	add_next_hop();
	pass(HOST_TICK_MS);
	assert_int_equal(seen.requests, 1);
	pass(33 * SECOND);
	assert_int_equal(seen.requests, 1 + ARRAY_SIZE(gaps));
	for (unsigned i = 0; i < ARRAY_SIZE(gaps); i++)
		assert_int_equal(seen.asked_ms[i + 1] - seen.asked_ms[i], gaps[i] * SECOND);
	assert_int_equal(neighbor_on(1, 2)->state, NEIGHBOR_FAILED);
}

static void traffic_for_a_failed_next_hop_asks_once_a_second(void **state UNUSED)
{
	add_next_hop();
	pass(20 * SECOND);
	seen.requests = 0;
	forward_to(1, 2);
	assert_int_equal(seen.requests, 1);
	for (unsigned i = 0; i < 200; i++) {
		pass(HOST_TICK_MS);
		forward_to(1, 2);
	}
	assert_int_equal(seen.requests, 11);
	assert_true(seen.routed > 0);
	hear_arp(1, 2, 2, PEER_MAC);
	assert_int_equal(seen.resolved + seen.drops[DROP_NO_NEIGHBOR], 201);
}

static void a_next_hop_keeps_its_mac_while_it_is_asked_again(void **state UNUSED)
{
	add_known_next_hop();
	pass(LIFETIME - HOST_TICK_MS);
	assert_int_equal(seen.requests, 0);
	pass(3 * SECOND);
	assert_int_equal(seen.requests, 3);
	assert_int_equal(seen.asked_mac[0], PEER_MAC);
	assert_int_equal(seen.asked_mac[2], MAC_BROADCAST);
	assert_int_equal(neighbor_on(1, 2)->mac, PEER_MAC);
	hear_arp(1, 2, 2, OTHER_MAC);
	pass(LIFETIME - HOST_TICK_MS);
	assert_int_equal(seen.requests, 3);
	assert_int_equal(neighbor_on(1, 2)->mac, OTHER_MAC);
}

static void a_next_hop_that_talks_but_does_not_hear_fails(void **state UNUSED)
{
	add_known_next_hop();
	pass(LIFETIME);
	hear_arp(1, 2, 1, PEER_MAC);
	pass(3 * SECOND);
	assert_int_equal(neighbor_on(1, 2)->state, NEIGHBOR_FAILED);
	assert_int_equal(neighbor_on(1, 2)->mac, 0);
}

static void an_idle_host_is_forgotten_and_a_used_one_asked_first(void **state UNUSED)
{
	hear_arp(1, 2, 1, PEER_MAC);
	hear_arp(1, 3, 1, OTHER_MAC);
	neighbor_on(1, 3)->used = true;
	pass(LIFETIME);
	assert_null(neighbor_on(1, 2));
	assert_int_equal(seen.requests, 1);
	assert_int_equal(seen.asked_mac[0], OTHER_MAC);
	pass(3 * SECOND);
	assert_null(neighbor_on(1, 3));
}

static void a_link_that_returns_is_told_and_asked_at_once(void **state UNUSED)
{
	add_known_next_hop();
	set_link(1, false);
	pass(HOST_TICK_MS);
	set_link(1, true);
	pass(HOST_TICK_MS);
	assert_int_equal(seen.requests, 1);
	assert_int_equal(seen.announcements, 1);
	pass(LIFETIME);
	assert_int_equal(seen.announcements, 2);
}

static void an_absent_host_is_unreachable_after_three_requests(void **state UNUSED)
{
	forward_to(1, 7);
	pass(3 * SECOND - HOST_TICK_MS);
	assert_int_equal(seen.routed, 0);
	pass(HOST_TICK_MS);
	assert_int_equal(seen.requests, 3);
	assert_int_equal(seen.routed, 1);
	assert_int_equal(seen.icmp_type << 8 | seen.icmp_code, 0x0301);
	assert_int_equal(seen.drops[DROP_NO_NEIGHBOR], 1);
	assert_null(neighbor_on(1, 7));
}

static void a_sweep_holds_only_its_interfaces_share(void **state UNUSED)
{
	for (unsigned i = 0; i < WAITING_PER_NEIGHBOR + 5; i++)
		forward_to(2, 2);
	assert_int_equal(seen.drops[DROP_NO_NEIGHBOR], 5);
	for (unsigned host = 2; host < 2000; host++)
		forward_to(1, host);
	assert_int_equal(rte_mempool_in_use_count(packet_pool),
			 WAITING_PER_NEIGHBOR + WAITING_PER_IFACE);
	hear_arp(2, 2, 2, PEER_MAC);
	assert_int_equal(seen.resolved, WAITING_PER_NEIGHBOR);
	pass(10 * SECOND);
	assert_int_equal(links[1]->neighbors.count, 0);
}

static void a_prompt_neighbor_is_served_though_every_buffer_waits(void **state UNUSED)
{
	for (unsigned link = 1; link < LINKS; link++)
		for (unsigned host = 2; host < 300; host++)
			forward_to(link, host);
	forward_to(0, 2);
	assert_int_equal(rte_mempool_in_use_count(packet_pool), HOST_HELD_BUFFERS);
	hear_arp(0, 2, 2, PEER_MAC);
	assert_int_equal(seen.resolved, 1);
}

static void a_full_table_harms_no_other_link_nor_a_next_hop(void **state UNUSED)
{
	for (unsigned host = 3; host < NEIGHBORS_PER_IFACE_MAX + 100; host++)
		hear_arp(1, host, 1, OTHER_MAC);
	assert_int_equal(links[1]->neighbors.count, NEIGHBORS_PER_IFACE_MAX);
	hear_arp(2, 2, 1, PEER_MAC);
	assert_int_equal(neighbor_on(2, 2)->mac, PEER_MAC);
	add_known_next_hop();
	assert_int_equal(neighbor_on(1, 2)->mac, PEER_MAC);
}

static void errors_are_limited_to_a_hundred_a_second(void **state UNUSED)
{
	for (unsigned i = 0; i < 500; i++)
		receive_ip(PUNT_NO_ROUTE, 0, 0);
	assert_int_equal(seen.routed, 100);
	pass(SECOND / 2);
	for (unsigned i = 0; i < 500; i++)
		receive_ip(PUNT_NO_ROUTE, 0, 0);
	assert_int_equal(seen.routed, 150);
}

static void reassembly_times_out_aloud_only_with_the_first_fragment(void **state UNUSED)
{
	receive_ip(PUNT_LOCAL, 1, 0x2000);
	receive_ip(PUNT_LOCAL, 2, 0x2001);
	pass(60 * SECOND - HOST_TICK_MS);
	assert_int_equal(seen.drops[DROP_REASSEMBLY], 0);
	pass(HOST_TICK_MS);
	assert_int_equal(seen.drops[DROP_REASSEMBLY], 2);
	assert_int_equal(seen.routed, 1);
	assert_int_equal(seen.icmp_type << 8 | seen.icmp_code, 0x0b01);
}

static void a_table_keeps_only_its_newest_reassemblies(void **state UNUSED)
{
	for (unsigned id = 0; id < 100; id++)
		receive_ip(PUNT_LOCAL, id, 0x2000);
	assert_int_equal(seen.drops[DROP_REASSEMBLY], 100 - REASSEMBLIES_PER_TABLE);
}

/* Each chain lies at the end of its own allocation, where a sanitizer sees any read past it. */
static void no_chain_of_extension_headers_leads_out_of_the_packet(void **state UNUSED)
{
	static const uint8_t alphabet[] = {0, 0, 0, 1, 2, 43, 44, 58, 60, 255};
	unsigned read = 0;

	for (uint64_t round = 0, dice = 1; round < 100000; round++) {
		unsigned size = IPV6_HEADER + round % 50;
		uint8_t *ip = malloc(size);
		struct datagram datagram;

		for (unsigned i = 0; i < size; i++, dice = hash_mix(dice + round, HASH_ODD))
			ip[i] = alphabet[dice % sizeof alphabet];
		ip[0] = 0x60;
		put16(ip + 4, size - IPV6_HEADER);
		if (datagram_read(&datagram, ip, size)) {
			read += datagram.payload > ip + IPV6_HEADER;
			assert_true(datagram.payload <= ip + size && datagram.objection.at < size);
			assert_ptr_equal(datagram.payload + datagram.payload_size, ip + size);
		}
		free(ip);
	}
	assert_true(read > 1000);
}

/* A sender is preempted between taking its place in the ring and filling it. If the others waited
 * for it, this would never return. */
static void a_stopped_sender_makes_no_other_wait(void **state UNUSED)
{
	struct rte_ring *ring = ring_create(HANDOFF_RING, sizeof(void *));
	unsigned taken = 1;
	uint32_t place, room;

	assert_int_equal(
		__rte_ring_rts_move_prod_head(ring, 1, RTE_RING_QUEUE_FIXED, &place, &room), 1);
	alarm(10);
	while (rte_ring_enqueue(ring, NULL) == 0)
		taken++;
	alarm(0);
	assert_int_equal(taken, rte_ring_get_capacity(ring));
	rte_ring_free(ring);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	char *options[] = {"host",           "--no-huge",     "--no-pci", "--no-shconf",
			   "--no-telemetry", "--log-level=3", "-m64"};
	const struct CMUnitTest tests[] = {
		TEST(a_silent_next_hop_is_asked_ever_less_often),
		TEST(traffic_for_a_failed_next_hop_asks_once_a_second),
		TEST(a_next_hop_keeps_its_mac_while_it_is_asked_again),
		TEST(a_next_hop_that_talks_but_does_not_hear_fails),
		TEST(an_idle_host_is_forgotten_and_a_used_one_asked_first),
		TEST(a_link_that_returns_is_told_and_asked_at_once),
		TEST(an_absent_host_is_unreachable_after_three_requests),
		TEST(a_sweep_holds_only_its_interfaces_share),
		TEST(a_prompt_neighbor_is_served_though_every_buffer_waits),
		TEST(a_full_table_harms_no_other_link_nor_a_next_hop),
		TEST(errors_are_limited_to_a_hundred_a_second),
		TEST(reassembly_times_out_aloud_only_with_the_first_fragment),
		TEST(a_table_keeps_only_its_newest_reassemblies),
		cmocka_unit_test(a_stopped_sender_makes_no_other_wait),
		cmocka_unit_test(no_chain_of_extension_headers_leads_out_of_the_packet),
	};

	if (rte_eal_init(ARRAY_SIZE(options), options) < 0)
		return 1;
	packet_pool = rte_pktmbuf_pool_create("test", BUFFERS, 0, 0, RTE_MBUF_DEFAULT_BUF_SIZE, 0);

	int failed = packet_pool ? cmocka_run_group_tests(tests, NULL, NULL) : 1;

	rte_eal_cleanup();
	return failed;
}
