/* LSP ping's codec on damaged messages. Each lies at the end of its own allocation, so that the
 * sanitizer sees any read beyond it. */
#include "oam/echo.h"
#include "tests/unit/unit.h"

enum { ROOM = 2048, MUTANTS = 200000 };

static size_t write_sample(uint8_t bytes[ROOM], bool old_maps)
{
	struct fec_end end = {{65000, 1}, 7};
	struct echo_labels labels = {2, {100 << LABEL_SHIFT, 200 << LABEL_SHIFT | LABEL_BOTTOM}};
	struct echo echo = {
		.type = ECHO_REPLY,
		.target = {6,
			   {{FEC_LDP, .prefix = net("192.0.2.0/24")},
			    {FEC_VPN, .rd = 9, .prefix = net("2001:db8::/32")},
			    {FEC_128, .pw = {ip("192.0.2.1"), ip("192.0.2.2"), 5, PW_TYPE_RAW}},
			    {FEC_129, .pw = {ip("2001:db8::1"),
					     ip("2001:db8::2"),
					     .type = PW_TYPE_RAW,
					     {{1, 8, "instance"}, {1, 4, "west"}, {7, 3, "far"}}}},
			    {FEC_ENDPOINT, .endpoint = {9, 1, 2, PW_TYPE_RAW}},
			    {FEC_NIL, .label = 2}}},
		.reverse = {2,
			    {{FEC_STATIC_LSP, .source = end, .destination = end, .lsp = 3},
			     {FEC_STATIC_PW, .source = end, .destination = end, .service = 4}}},
		.source = {1, 2},
		.destination = {3, 4},
		.old_maps = old_maps,
		.map_count = 3,
		.maps = {{1500, .router = ip("2001:db8::1"), ip("2001:db8::2"), .labels = labels},
			 {9000, .router = ip("192.0.2.1"), .ingress = 4},
			 {1500, .ingress = 5, .egress = 6, .labels = labels}},
		.pad = {(const uint8_t *)"\2pads", 5},
	};
	struct writer to = {bytes, ROOM};

	echo_write(&to, &echo);
	assert_false(to.failed);
	return to.size;
}

/* Reads the bytes and, if they are understood, writes the message again. */
static enum echo_reading relay(const uint8_t *bytes, size_t size, struct writer *to)
{
	uint8_t *exact = memcpy(malloc(size + !size), bytes, size);
	struct echo echo;
	enum echo_reading reading = echo_read((struct reader){exact, size}, &echo);

	if (reading != ECHO_MALFORMED)
		echo_write(to, &echo);
	free(exact);
	return reading;
}

static void what_is_written_is_read(void **state UNUSED)
{
	for (unsigned old_maps = 0; old_maps < 2; old_maps++) {
		uint8_t sample[ROOM], again[ROOM];
		size_t size = write_sample(sample, old_maps);
		struct writer to = WRITER_INTO(again);

		assert_int_equal(relay(sample, size, &to), ECHO_UNDERSTOOD);
		assert_int_equal(to.size, size);
		assert_memory_equal(again, sample, size);
	}
}

static void a_message_that_is_cut_inside_a_tlv_is_malformed(void **state UNUSED)
{
	uint8_t sample[ROOM], again[ROOM];

	write_sample(sample, false);

	size_t end_of_fecs = ECHO_HEADER + TLV_HEADER + get16(sample + ECHO_HEADER + 2);

	for (size_t size = 0; size < end_of_fecs; size++) {
		/* The first byte of a type is zero, and passes for the link's padding. */
		bool whole = size == ECHO_HEADER || size == ECHO_HEADER + 1;

		assert_int_equal(relay(sample, size, &WRITER_INTO(again)),
				 whole ? ECHO_UNDERSTOOD : ECHO_MALFORMED);
	}
}

static void damage_is_survived(void **state UNUSED)
{
	unsigned readings[ECHO_MALFORMED + 1] = {0};

	for (unsigned i = 0; i < MUTANTS; i++) {
		uint8_t sample[ROOM], again[ROOM];
		size_t size = write_sample(sample, i % 2);

		for (unsigned changes = 1 + below(3); changes > 0; changes--)
			sample[below(size)] = below(2) ? below(32) : below(256);
		readings[relay(sample, below(4) ? size : below(size),
			       &(struct writer){again, below(ROOM)})]++;
	}
	for (unsigned i = 0; i < ARRAY_SIZE(readings); i++)
		assert_true(readings[i] > MUTANTS / 100);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(what_is_written_is_read),
		cmocka_unit_test(a_message_that_is_cut_inside_a_tlv_is_malformed),
		cmocka_unit_test(damage_is_survived),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
