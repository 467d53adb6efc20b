/* Labels that are held back, and LDP's decoders on damaged input. */
#include "base/clock.h"
#include "lsr/label.h"
#include "lsr/label_space.h"
#include "signaling/ldp/messages.h"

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
		cmocka_unit_test(every_damaged_byte_is_refused_or_harmless),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
