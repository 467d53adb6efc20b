/* Labels that are held back or run out, and LDP's decoders on damaged input. */
#include <event2/event.h>
#include <sys/socket.h>

#include "base/clock.h"
#include "fdb/pw.h"
#include "lsr/label.h"
#include "lsr/label_space.h"
#include "lsr/static_route.h"
#include "net/iface_address.h"
#include "signaling/ldp/client.h"
#include "signaling/ldp/forwarding.h"
#include "signaling/ldp/session.h"
#include "signaling/signaling.h"

#include "tests/unit/unit.h"

/* This stands in for base/clock.c. */
static uint64_t now_s = 1;

uint64_t clock_ns(void)
{
	return now_s * NS_PER_SECOND;
}

static bool destroy(struct in_segment *segment)
{
	label_destroy(segment);
	return true;
}

static bool hold_down_all_but(uint32_t spared)
{
	for (uint32_t label = LABEL_MIN; label <= LABEL_MAX; label++)
		if (label != spared)
			label_hold_down(label);
	return true;
}

static void a_freed_label_is_held_back(void **state UNUSED)
{
	uint32_t label = label_find_free();
	struct in_segment *segment;

	COMMIT(segment = label_create(label, NULL, 0, ORIGIN(OWNER_LDP)));
	txn_begin();
	label_destroy(segment);
	txn_abort();
	assert_false(label_is_free(label));
	COMMIT(destroy(segment));
	now_s += LABEL_HOLD_DOWN_S - 1;
	assert_false(label_is_free(label));
	assert_int_not_equal(label_find_free(), label);
	now_s += 2;
	assert_true(label_is_free(label));
}

static void labels_run_out_and_come_back(void **state UNUSED)
{
	COMMIT(hold_down_all_but(LABEL_MIN));
	assert_int_equal(label_find_free(), LABEL_MIN);
	COMMIT(label_create(LABEL_MIN, NULL, 0, ORIGIN(OWNER_LDP)));
	REFUSE(label_find_free(), "are in use or held back");
	COMMIT(label_create(1000, NULL, 0, ORIGIN(OWNER_FILE))); /* by number, it may be had */
	now_s += LABEL_HOLD_DOWN_S + 1;
	assert_int_equal(label_find_free(), LABEL_MIN + 1);
}

static bool feed_starved(void)
{
	ldp_forwarding_feed_starved();
	return true;
}

static void a_prefix_waits_for_a_label(void **state UNUSED)
{
	struct address id = ip("198.51.100.1"), via = ip("192.0.2.2");
	struct prefix own = net("192.0.2.1/30"), host = net("10.0.0.1/32");
	struct ldp_config config = ldp_defaults();
	struct iface *core;

	config.enabled = true;
	COMMIT(core = port_create(1, "core", &(struct device_config){0}, ORIGIN(OWNER_FILE)));
	COMMIT((iface_set_link(core, &(struct link_state){.up = true, .mac = 2}),
		iface_address_add(core, &own, ORIGIN(OWNER_FILE))));
	COMMIT(hold_down_all_but(0) && router_id_set(&id) && ldp_configure(&config) &&
	       static_route_create(&global_rib, &host, &via, &(struct route_config){0},
				   ORIGIN(OWNER_FILE)));
	COMMIT(feed_starved());
	assert_int_equal(ldp_fec_reason(ldp_fec_find(&host)), REASON_LDP_NO_LABEL);
	now_s += LABEL_HOLD_DOWN_S + 1;
	COMMIT(feed_starved());
	assert_in_range(ldp_fec_find(&host)->label, LABEL_MIN, LABEL_MAX);
}

/* Its session is up, on a stream that nothing is written to. */
static struct ldp_peer *peer_at(const struct address *id)
{
	struct ldp_peer *peer;

	signaling_loop = event_base_new();
	COMMIT((peer = ldp_peer_create(id, id)) && ldp_client.up(peer));
	peer->state = LDP_OPERATIONAL;
	peer->stream = stream_of_socket(socket(AF_UNIX, SOCK_STREAM, 0));
	return peer;
}

/* A withdraw and the mapping after it take a round each. */
static uint32_t label_once_signalled(struct ldp_peer *peer, const struct pw *pw)
{
	for (int round = 0; round < 2; round++)
		ldp_session_speak(peer, clock_ms());
	return pw->terms.local_label;
}

static void a_pseudowire_waits_for_a_label_and_keeps_it_for_one_fec(void **state UNUSED)
{
	struct bridge_config service = bridge_defaults(BRIDGE_VPLS);
	struct pw_config config = pw_defaults();
	struct bridge *bridge;
	struct pw *pw;

	config.signaling = PW_FEC_128;
	config.peer = ip("198.51.100.2");
	config.id = 1;

	struct ldp_peer *peer = peer_at(&config.peer);

	COMMIT(bridge = bridge_create(BRIDGE_VPLS, 1, 2, &service, ORIGIN(OWNER_FILE)));
	COMMIT((pw = pw_create_learned(bridge, &config, 0, OWNER_FILE)) && hold_down_all_but(0));
	assert_int_equal(label_once_signalled(peer, pw), PW_NO_LABEL);
	now_s += LABEL_HOLD_DOWN_S + 1;

	uint32_t first = label_once_signalled(peer, pw);

	assert_in_range(first, LABEL_MIN, LABEL_MAX);
	txn_begin();
	pw_destroy(pw);
	assert_true(txn_settle());
	txn_abort();
	config.mtu = 1400;
	COMMIT(pw_configure(pw, &config));
	assert_int_equal(label_once_signalled(peer, pw), first);
	config.id = 2;
	COMMIT(pw_configure(pw, &config));
	assert_in_range(label_once_signalled(peer, pw), first + 1, LABEL_MAX);
}

static void write_sample(struct writer *to)
{
	struct address id = ip("198.51.100.1");
	struct prefix prefix = net("10.1.0.0/17");
	size_t pdu = ldp_pdu_open(to, &id), message = ldp_message_open(to, LDP_MAPPING, 1);

	ldp_prefix_write(to, &prefix);
	ldp_label_write(to, 1000);
	ldp_notice_write(to, LDP_NO_ROUTE, NULL, true);
	ldp_init_write(to, &(struct ldp_init){180, .capabilities = LDP_CAN_ALL, .receiver = id});

	size_t list = ldp_addresses_open(to);

	write_address(to, &id);
	write_length(to, list);
	write_length(to, message);
	message = ldp_message_open(to, LDP_WITHDRAW, 2);
	ldp_prefix_wildcard_write(to);
	write_length(to, message);
	write_length(to, pdu);
}

/* What is accepted must be what the rest of LDP counts on. Returns whether a label message was. */
static bool decode(const struct ldp_message *message)
{
	struct ldp_label_message said;
	struct reader addresses;
	struct ldp_init init;
	struct prefix prefix;

	if (ldp_init_read(message, &init) == LDP_SUCCESS)
		assert_true(init.keepalive_time > 0 && init.max_pdu > UINT8_MAX);
	if (ldp_addresses_read(message, &addresses) == LDP_SUCCESS)
		assert_int_equal(addresses.left % 4, 0);
	if (ldp_label_message_read(message, &said) != LDP_SUCCESS)
		return false;
	assert_true(said.label <= LABEL_MAX ||
		    (said.label == LDP_NO_LABEL && message->type != LDP_MAPPING));
	if (said.fec.type != LDP_FEC_PREFIX || said.fec.is_wildcard)
		return true;
	while (ldp_prefix_next(&said.fec.elements, &prefix))
		assert_true(prefix.length <= 32 && prefix_contains(&prefix, &prefix.address));
	assert_true(reader_is_done(&said.fec.elements));
	return true;
}

static unsigned count_accepted(struct reader input)
{
	struct ldp_message message;
	struct ldp_pdu pdu;
	unsigned count = 0;

	assert_false(ldp_hello_read(input, &(struct ldp_hello){0}));
	if (ldp_pdu_read(&input, LDP_PDU_MAX, &pdu) != LDP_SUCCESS)
		return 0;
	while (ldp_message_read(&pdu.messages, &message) == LDP_SUCCESS)
		count += ldp_message_check(&message) == LDP_SUCCESS && decode(&message);
	return count;
}

/* Each copy is of its own exact size, so that a sanitizer sees any read past it. */
static void every_damaged_byte_is_refused_or_harmless(void **state UNUSED)
{
	uint8_t bytes[LDP_PDU_MAX];
	struct writer sample = WRITER_INTO(bytes);

	write_sample(&sample);
	assert_int_equal(count_accepted((struct reader){bytes, sample.size}), 2);

	uint8_t *copy = malloc(sample.size);

	for (size_t at = 0; copy && at < sample.size; at++) {
		assert_int_equal(count_accepted((struct reader){bytes, at}), 0);
		memcpy(copy, bytes, sample.size);
		for (unsigned value = 0; value <= UINT8_MAX; value++) {
			copy[at] = value;
			assert_in_range(count_accepted((struct reader){copy, sample.size}), 0, 2);
		}
	}
	assert_non_null(copy);
	free(copy);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_freed_label_is_held_back),
		cmocka_unit_test(labels_run_out_and_come_back),
		cmocka_unit_test(a_prefix_waits_for_a_label),
		cmocka_unit_test(a_pseudowire_waits_for_a_label_and_keeps_it_for_one_fec),
		cmocka_unit_test(every_damaged_byte_is_refused_or_harmless),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
