/* The parts of host taps that need no kernel: rtnetlink's messages, the choice among a prefix's
 * next hops, and which packets go first. */
#include <netinet/tcp.h>

#include "dataplane/tap/precedence.h"
#include "signaling/kernel/install.h"
#include "signaling/kernel/route_message.h"

#include "tests/unit/unit.h"

static void a_route_reads_back_and_no_cut_of_it_is_read_past(void **state UNUSED)
{
	struct kernel_route route = {net("2001:db8:9::/48"), RTN_UNICAST, .metric = 10}, read;

	for (unsigned i = 0; i < GROUP_MAX; i++)
		route.hops[route.hop_count++] = (struct kernel_hop){ip("fe80::2"), 100 + i};

	const struct nlmsghdr *whole = kernel_route_addition(&route, false);

	assert_true(kernel_route_read(whole, &read));
	assert_memory_equal(&read.prefix, &route.prefix, sizeof read.prefix);
	assert_int_equal(read.hop_count, GROUP_MAX);
	assert_int_equal(read.hops[GROUP_MAX - 1].ifindex, 100 + GROUP_MAX - 1);
	assert_string_equal(address_text(&read.hops[GROUP_MAX - 1].via).s, "fe80::2");
	for (unsigned size = sizeof *whole; size < whole->nlmsg_len; size++) {
		struct nlmsghdr *cut = malloc(size);

		assert_non_null(cut);
		memcpy(cut, whole, size);
		cut->nlmsg_len = size;
		assert_true(!kernel_route_read(cut, &read) || !read.hops[0].ifindex);
		kernel_object_read(cut, &(struct kernel_object){0});
		free(cut);
	}
}

static void the_best_next_hops_are_kept(void **state UNUSED)
{
	struct wishes wishes = {0};

	for (unsigned metric = 40; metric > 0; metric--)
		wishes_add(&wishes, &(struct wish){.metric = metric, .ifindex = metric});
	wishes_add(&wishes, &(struct wish){.metric = 99, .ifindex = 99});
	wishes_add(&wishes, &(struct wish){.metric = 9, .ifindex = 1});
	wishes_add(&wishes, &(struct wish){.metric = 0, .ifindex = 2});
	assert_int_equal(wishes.count, GROUP_MAX);
	assert_int_equal(wishes.at[0].ifindex, 2);
	assert_int_equal(wishes.at[1].metric, 1);
	for (unsigned i = 2; i < GROUP_MAX; i++)
		assert_int_equal(wishes.at[i].ifindex, i + 1);
}

struct segment {
	uint8_t bytes[IPV4_HEADER + sizeof(struct tcphdr)];
};

static struct segment packet(uint8_t protocol, const char *source, uint16_t source_port,
			     const char *destination, uint16_t destination_port)
{
	struct segment made = {
		{IPV4_PLAIN, [IPV4_LENGTH + 1] = sizeof made, [IPV4_PROTOCOL] = protocol}};
	struct address ends[] = {ip(source), ip(destination)};

	memcpy(made.bytes + IPV4_SOURCE, ends[0].bytes, 4);
	memcpy(made.bytes + IPV4_DESTINATION, ends[1].bytes, 4);
	put16(made.bytes + IPV4_HEADER, source_port);
	put16(made.bytes + IPV4_HEADER + 2, destination_port);
	ipv4_set_checksum(made.bytes);
	return made;
}

static void linux_sends(uint32_t rib, uint8_t protocol, uint16_t port, uint8_t flags)
{
	struct segment sent = packet(protocol, "192.0.2.1", port, "192.0.2.2", port);
	struct datagram datagram;

	sent.bytes[IPV4_HEADER + 13] = flags;
	assert_true(datagram_read(&datagram, sent.bytes, sizeof sent));
	precedence_note_sent(rib, &datagram);
}

static enum police_class class_of(uint32_t rib, uint8_t protocol, uint16_t port, const char *to)
{
	struct segment received = packet(protocol, "192.0.2.2", port, to, port);

	return precedence_of(rib, received.bytes, sizeof received);
}

static void only_what_linux_has_answered_goes_first(void **state UNUSED)
{
	enum { GLOBAL = RIB_GLOBAL_ID, RED };

	precedence_open();
	assert_int_equal(class_of(GLOBAL, IPPROTO_UDP, 646, "224.0.0.2"), POLICE_ROUTING);
	assert_int_equal(class_of(GLOBAL, IPPROTO_UDP, 161, "192.0.2.1"), POLICE_LOCAL);
	assert_int_equal(class_of(GLOBAL, PROTOCOL_NUMBER_OSPF, 0, "192.0.2.1"), POLICE_NEW_PEER);
	linux_sends(GLOBAL, PROTOCOL_NUMBER_OSPF, 0, 0);
	assert_int_equal(class_of(GLOBAL, PROTOCOL_NUMBER_OSPF, 0, "192.0.2.1"), POLICE_ROUTING);

	linux_sends(GLOBAL, IPPROTO_TCP, 179, TH_SYN | TH_ACK);
	assert_int_equal(class_of(GLOBAL, IPPROTO_TCP, 179, "192.0.2.1"), POLICE_NEW_PEER);
	linux_sends(GLOBAL, IPPROTO_TCP, 179, TH_ACK);
	assert_int_equal(class_of(GLOBAL, IPPROTO_TCP, 179, "192.0.2.1"), POLICE_SESSION);
	assert_int_equal(class_of(RED, IPPROTO_TCP, 179, "192.0.2.1"), POLICE_NEW_PEER);
	linux_sends(RED, IPPROTO_TCP, 179, TH_ACK);
	assert_int_equal(class_of(RED, IPPROTO_TCP, 179, "192.0.2.1"), POLICE_CONNECTION);

	/* A customer's connections, however many, leave the core's session in its place. */
	for (uint32_t port = 1024; port <= UINT16_MAX; port++)
		linux_sends(RED, IPPROTO_TCP, port, TH_ACK);
	assert_int_equal(class_of(GLOBAL, IPPROTO_TCP, 179, "192.0.2.1"), POLICE_SESSION);
	linux_sends(GLOBAL, IPPROTO_TCP, 179, TH_RST);
	assert_int_equal(class_of(GLOBAL, IPPROTO_TCP, 179, "192.0.2.1"), POLICE_NEW_PEER);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_route_reads_back_and_no_cut_of_it_is_read_past),
		cmocka_unit_test(the_best_next_hops_are_kept),
		cmocka_unit_test(only_what_linux_has_answered_goes_first),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
