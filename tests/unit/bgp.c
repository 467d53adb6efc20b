/* BGP's codec on damaged messages. Each lies at the end of its own allocation, so that the
 * sanitizer sees any read beyond it. */
#include "signaling/bgp/open.h"
#include "signaling/bgp/own.h"
#include "signaling/bgp/update.h"
#include "tests/unit/unit.h"

enum { MUTANTS = 100000 };

static const uint64_t targets[BGP_OWN_COMMUNITIES_MAX] = {0x0002fde800000001, 0x0102c00002010007};

/* Fills all the room that it is given, or stops at `most` routes. Returns how many it has. */
static unsigned write_update(struct writer *to, enum bgp_family_id family, unsigned target_count,
			     unsigned most)
{
	struct bgp_attributes attributes = {.local_pref = 100,
					    .med = 7,
					    .community_count = target_count,
					    .communities = targets};
	struct bgp_nlri nlri = {.rd = {0, 0, 0xfd, 0xe8, 0, 0, 0, 1},
				.prefix =
					net(family == BGP_VPNV4 ? "10.1.0.0/17" : "2001:db8::/33"),
				.label = 4001};
	struct address next_hop = ip("198.51.100.1");
	uint8_t bytes[BGP_MESSAGE_MAX];
	struct writer routes = WRITER_INTO(bytes);
	unsigned count = 0;

	for (; count < most && routes.size + 17 <= bgp_update_room(&attributes); count++)
		bgp_families[family]->write(&routes, &nlri, false);
	bgp_update_write(to, family, &routes, &attributes, &next_hop);
	assert_false(to->failed);
	return count;
}

/* Returns how many routes it announces, or -1 if it would end the session. */
static int decode(const uint8_t *bytes, size_t size)
{
	static struct bgp_update update;
	uint8_t *exact = memcpy(malloc(size + !size), bytes, size);
	struct bgp_error error = {0};
	struct bgp_message message;
	int count = 0;

	if (!bgp_message_read(&(struct reader){exact, size}, &message, &error))
		message.type = BGP_KEEPALIVE;
	if (message.type == BGP_OPEN && !bgp_open_read(message.body, &(struct bgp_open){0}, &error))
		assert_int_equal(error.kind >> 8, BGP_BAD_OPEN >> 8);
	if (message.type == BGP_UPDATE && bgp_update_read(message.body, below(2), &update, &error))
		for (struct bgp_nlri nlri; bgp_routes_next(&update.reached, &nlri); count++)
			assert_true(*bgp_families[update.reached.family]->text(&nlri).s);
	if (error.kind) {
		uint8_t reply[BGP_MESSAGE_MAX];
		struct writer to = WRITER_INTO(reply);

		bgp_notification_write(&to, &error);
		assert_false(to.failed);
	}
	free(exact);
	return error.kind ? -1 : count;
}

static void the_fullest_updates_fit_in_a_message(void **state UNUSED)
{
	for (enum bgp_family_id family = BGP_VPNV4; family <= BGP_VPNV6; family++) {
		for (unsigned count = 0; count <= BGP_OWN_COMMUNITIES_MAX; count++) {
			uint8_t bytes[BGP_MESSAGE_MAX];
			struct writer to = WRITER_INTO(bytes);
			unsigned routes = write_update(&to, family, count, UINT32_MAX);

			assert_true(routes > 0);
			assert_int_equal(decode(bytes, to.size), routes);
		}
	}
}

static void damaged_messages_are_read_within_their_bounds(void **state UNUSED)
{
	struct bgp_open open = {4200000000, 1, 90, BGP_ALL_FAMILIES, .graceful_restart = true};
	unsigned refused = 0;

	for (unsigned i = 0; i < MUTANTS; i++) {
		uint8_t bytes[BGP_MESSAGE_MAX];
		struct writer to = WRITER_INTO(bytes);

		if (i % 3)
			write_update(&to, i % 3 == 1 ? BGP_VPNV4 : BGP_VPNV6, 2, 3);
		else
			bgp_open_write(&to, &open);
		if (below(4) == 0) {
			to.size = BGP_HEADER_SIZE + 1 + below(to.size - BGP_HEADER_SIZE);
			bgp_message_end(&to);
		}
		for (unsigned changes = 1 + below(3); changes > 0; changes--)
			bytes[BGP_HEADER_SIZE + below(to.size - BGP_HEADER_SIZE)] =
				below(2) ? below(20) : below(256);
		refused += decode(bytes, to.size) < 0;
	}
	assert_in_range(refused, MUTANTS / 10, MUTANTS - MUTANTS / 10);
}

static void a_withdrawn_route_stays_only_for_those_who_have_it(void **state UNUSED)
{
	struct bgp_nlri nlri = {.prefix = net("10.1.0.0/24"), .label = 4001};
	struct bgp_peer peer = {.slot = BGP_PEERS_MAX - 1};
	const struct index *all = &bgp_own_by_key[BGP_VPNV4];
	int owner, other;

	COMMIT(bgp_originate(BGP_VPNV4, &nlri, &(struct bgp_attributes){0}, &owner));

	struct bgp_own *own = index_first(all);

	COMMIT((bgp_own_set_held(BGP_VPNV4, own, &peer, true), true));
	COMMIT((bgp_withdraw(BGP_VPNV4, &nlri, &other), true));
	REFUSE((bgp_withdraw(BGP_VPNV4, &nlri, &owner), (fail)(ERROR_INVALID, NULL, "no")), "no");
	assert_non_null(own->attributes);
	assert_ptr_equal(bgp_own_after(BGP_VPNV4, 0), own);
	COMMIT((bgp_withdraw(BGP_VPNV4, &nlri, &owner), true));
	assert_null(own->attributes);
	COMMIT((bgp_own_set_held(BGP_VPNV4, own, &peer, false), true));
	assert_int_equal(all->count, 0);
	assert_int_equal(txn_allocations, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_fullest_updates_fit_in_a_message),
		cmocka_unit_test(damaged_messages_are_read_within_their_bounds),
		cmocka_unit_test(a_withdrawn_route_stays_only_for_those_who_have_it),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
