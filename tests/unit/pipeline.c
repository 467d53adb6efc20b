/* Damaged frames through the whole packet path. Whatever comes in, no buffer is lost, no frame
 * vanishes uncounted, and a customer's frames stay in that customer's service. Each build of
 * the quick path does just what the stages do. */
#include <rte_eal.h>

#include "config/load.h"
#include "dataplane/forward/depart.h"
#include "dataplane/forward/ipv4.h"
#include "dataplane/forward/ipv6.h"
#include "dataplane/handoff.h"
#include "dataplane/observe/layers.h"
#include "dataplane/port/port.h"
#include "dataplane/quick/quick.h"
#include "net/rib.h"
#include "tests/unit/unit.h"

enum { CORE, RED, BLUE, GREEN, PORTS, BUFFERS = 2047, MTU = 200, LONGEST = 260 };

// clang-format off
#define TO_US "020000000001020000000002"
#define STATIONS "020000000a01020000000a02"
#define ANSWER "020000000a02020000000a01"
#define UDP "04000009001a0000"
#define IPV4_TO(address) "4500002e0000000040110000" "0a010002" address UDP
#define IPV4_OPTIONS "4900002e00000000401100000a0100020a020001" "0707040000000000" "4408050000000000"
#define IPV6_TO(site) "6000000000081140" "20010db8000100000000000000000002" "20010db8" site "00000000000000000002" UDP

/* `ip` is where an IPv4 header is, whose length and checksum are kept right half of the time. */
static const struct {
	unsigned port, ip;
	const char *hex;
} samples[] = {
	{RED, 14, TO_US "0800" IPV4_TO("0a020001")},
	{RED, 14, TO_US "0800" IPV4_OPTIONS},
	{RED, 0, TO_US "86dd" IPV6_TO("0002")},
	{RED, 0, TO_US "8847" "00bb9140" "00000000" STATIONS "0800"},
	{BLUE, 0, STATIONS "0800" IPV4_TO("0a020001")},
	{BLUE, 0, STATIONS "81000064" "8847" "00fa1140" IPV4_TO("0a010002")},
	{CORE, 18, TO_US "8847" "007d1140" IPV4_TO("0a020001")},
	{CORE, 22, TO_US "8847" "003e9040" "00fa1140" IPV4_TO("0a010002")},
	{CORE, 0, TO_US "8847" "00007040" "12345000" "00fa1140" IPV6_TO("0001")},
	{CORE, 0, TO_US "8847" "00000040" "00bb9140" "00160000" STATIONS "0806"},
	{CORE, 0, TO_US "8847" "00bba040" "12345101" STATIONS "81000005" "0800"},
	{RED, 18, TO_US "8100a007" "0800" IPV4_TO("0a020001")},
	{RED, 18, TO_US "81000007" "0800" IPV4_TO("0a040001")},
	{GREEN, 0, STATIONS "0800" IPV4_TO("0a020001")},
	{GREEN, 0, STATIONS "8100c009" "0800"},
	{CORE, 0, TO_US "8847" "00bbb740" ANSWER "0800"},
	{CORE, 0, TO_US "8847" "003e9040" "00bb9540" "00000000" ANSWER "0800"},
	{CORE, 18, TO_US "8847" "007d2b40" IPV4_TO("0a020001")},
	{CORE, 22, TO_US "8847" "003e9003" "007d3340" IPV4_TO("0a020001")},
	{CORE, 14, TO_US "0800" IPV4_TO("cb007101")},
	{CORE, 18, TO_US "8847" "003e9105" IPV4_TO("cb007101")},
	{CORE, 18, TO_US "8847" "00fa1140" IPV4_TO("0a040001")},
	{CORE, 18, TO_US "8847" "00fa1140" IPV4_TO("0a050001")},
	{CORE, 0, TO_US "8847" "00fa1140" IPV6_TO("0004")},
};

// clang-format on

enum { TIMESTAMP_SAMPLE = 1, ROUTED_SAMPLE = 2, FLOODED_SAMPLE = 4 };

static struct pipeline pipeline = {.hop = 1};
static unsigned arrived_on;
static counter_t first_segment;
static uint64_t sent[PORTS];
static uint64_t sent_digest; /* of the frames, their ports and their order */

static void check_isolation(unsigned port, const uint8_t *frame)
{
	uint32_t service = get32(frame + ETHER_HEADER + LABEL_SIZE) >> LABEL_SHIFT;

	if (arrived_on == CORE || port == arrived_on)
		return;
	assert_int_equal(port, CORE);
	assert_int_equal(get16(frame + ETHER_ADDRESSES), TYPE_MPLS);
	assert_int_equal(get32(frame + ETHER_HEADER) >> LABEL_SHIFT, 1002);
	assert_true(arrived_on == RED     ? service == 4002
		    : arrived_on == GREEN ? service == 3103
					  : service == 3101 || service == 3102);
}

static uint64_t digest_of(const struct rte_mbuf *frame, uint64_t digest)
{
	for (unsigned i = 0; i < frame->data_len; i++)
		digest = hash_mix(digest + rte_pktmbuf_mtod(frame, uint8_t *)[i] + 1, HASH_ODD);
	return digest;
}

static unsigned inspect(const struct port *port, unsigned queue UNUSED, struct rte_mbuf **frames,
			unsigned count)
{
	unsigned tags = port != &ports[CORE] ? VLAN_DEPTH_MAX * VLAN_TAG : 0;

	for (unsigned i = 0; i < count; i++) {
		assert_in_range(frames[i]->pkt_len, ETHER_MIN_FRAME, ETHER_HEADER + tags + MTU);
		check_isolation(port - ports, rte_pktmbuf_mtod(frames[i], uint8_t *));
		sent_digest = digest_of(frames[i], sent_digest + (port - ports));
		rte_pktmbuf_free(frames[i]);
	}
	sent[port - ports] += count;
	return count;
}

static int set_up(void **state UNUSED)
{
	char *arguments[] = {"test",           "--no-huge", "--no-pci",           "--no-shconf",
			     "--no-telemetry", "-m64",      "--log-level=*:error"};
	struct settings settings;

	assert_true(rte_eal_init(ARRAY_SIZE(arguments), arguments) > 0);
	packet_pool = rte_pktmbuf_pool_create("frames", BUFFERS, 0, 0, RTE_MBUF_DEFAULT_BUF_SIZE,
					      SOCKET_ID_ANY);
	pipeline.bank = counter_bank_create();
	assert_true(packet_pool && punt_open());
	COMMIT((first_segment = counter_create()));
	COMMIT(load_file(UNIT_FOLDER "/pipeline.conf", NULL, &settings));
	txn_begin();
	index_for_each(iface, &ifaces, struct iface) {
		if (iface->kind == IFACE_PORT) {
			ports[iface->port] = (struct port){iface, .transmit = inspect};
			iface_set_link(iface, &(struct link_state){true, .mac = 0x020000000001});
		}
	}
	assert_true(txn_end(true));
	return 0;
}

static struct rte_mbuf *sample_frame(unsigned sample, unsigned size)
{
	struct rte_mbuf *mbuf = rte_pktmbuf_alloc(packet_pool);
	const char *hex = samples[sample].hex;
	unsigned ip = samples[sample].ip;
	uint8_t *frame = memset(rte_pktmbuf_append(mbuf, size), 0, LONGEST);

	for (unsigned i = 0; hex[2 * i]; i++)
		frame[i] = strtoul(text_of("%.2s", hex + 2 * i).s, NULL, 16);
	if (ip && size > ip)
		put16(frame + ip + IPV4_LENGTH, size - ip);
	return mbuf;
}

static struct rte_mbuf *damaged_frame(unsigned sample)
{
	struct rte_mbuf *mbuf = sample_frame(sample, below(2) ? 78 : below(LONGEST));
	uint8_t *frame = rte_pktmbuf_mtod(mbuf, uint8_t *);
	unsigned ip = samples[sample].ip;

	for (unsigned damage = below(4); damage > 0; damage--)
		frame[below(64)] ^= below(2) ? 1U << below(8) : below(256);
	if (ip && below(4))
		ipv4_set_checksum(frame + ip);
	return mbuf;
}

static uint64_t total_sent(void)
{
	return sent[CORE] + sent[RED] + sent[BLUE] + sent[GREEN];
}

static uint64_t outcomes(void)
{
	uint64_t sum = total_sent();

	for (enum drop reason = 0; reason < DROP_COUNT; reason++)
		sum += pipeline.drops[reason];
	return sum;
}

/* Returns how many punts came of it. */
static unsigned run(quick_function *build, struct rte_mbuf *frame)
{
	uint64_t before = outcomes();
	struct punt punted = {0};
	unsigned punts = 0;

	build(&pipeline, arrived_on, &frame, 1);
	outboxes_send(&pipeline);
	for (; rte_mempool_in_use_count(packet_pool); punts++) {
		assert_int_equal(punt_take(&punted, 1), 1);
		rte_pktmbuf_free(punted.packet);
	}
	assert_true(punts || outcomes() > before);
	return punts;
}

static struct rte_mbuf *next_arrival(void)
{
	unsigned sample = below(ARRAY_SIZE(samples));

	arrived_on = samples[sample].port;
	return damaged_frame(sample);
}

static void every_frame_is_sent_punted_or_counted(void **state UNUSED)
{
	for (unsigned round = 0; round < 100000; round++)
		run(quick_run_128, next_arrival());
	for (unsigned port = CORE; port < PORTS; port++)
		assert_true(sent[port] > 1000);
}

static void the_notes_tell_all_that_became_of_a_frame(void **state UNUSED)
{
	static struct notebook book;

	notebook = &book;
	for (unsigned round = 0; round < 30000; round++) {
		uint64_t sent_before = total_sent(), drops[DROP_COUNT];

		memcpy(drops, pipeline.drops, sizeof drops);
		notebook_clear(&book, (struct trace_mark){1});

		unsigned punts = run(pipeline_run, next_arrival());

		assert_int_equal(book.fate.sequels, punts);
		assert_int_equal(book.fate.sent, total_sent() - sent_before);
		for (unsigned i = 0; i < book.count; i++)
			if (book.notes[i].kind == NOTE_DROP)
				drops[book.notes[i].drop]++;
		assert_memory_equal(drops, pipeline.drops, sizeof drops);
	}
	notebook = NULL;
}

/* All that can be seen of a burst afterwards. */
struct effect {
	uint64_t digest, drops[DROP_COUNT];
	struct tally ifaces[1024], segments[128];
};

static struct effect effect_of(quick_function *build, struct rte_mbuf **frames, unsigned count)
{
	struct rte_mbuf *copies[BURST];
	struct effect effect;
	struct tally *segments = &pipeline.bank->tallies[first_segment];

	for (unsigned i = 0; i < count; i++) {
		copies[i] = rte_pktmbuf_alloc(packet_pool);
		memcpy(rte_pktmbuf_append(copies[i], frames[i]->data_len),
		       rte_pktmbuf_mtod(frames[i], uint8_t *), LONGEST);
	}
	sent_digest = 0;
	memset(pipeline.drops, 0, sizeof pipeline.drops);
	memset(pipeline.bank->tallies, 0, sizeof effect.ifaces);
	memset(segments, 0, sizeof effect.segments);
	build(&pipeline, arrived_on, copies, count);
	outboxes_send(&pipeline);
	for (struct punt punted; punt_take(&punted, 1);)
		rte_pktmbuf_free(punted.packet);
	assert_int_equal(rte_mempool_in_use_count(packet_pool), count);

	effect.digest = sent_digest;
	memcpy(effect.drops, pipeline.drops, sizeof effect.drops);
	memcpy(effect.ifaces, pipeline.bank->tallies, sizeof effect.ifaces);
	memcpy(effect.segments, segments, sizeof effect.segments);
	/* Whether a punt gets through depends on the time. */
	effect.drops[DROP_PUNT_LIMIT] = effect.drops[DROP_NO_NEIGHBOR] = 0;
	return effect;
}

static void compare_builds(void)
{
	struct rte_mbuf *frames[BURST];
	unsigned count = 1 + below(BURST);

	arrived_on = below(PORTS);
	for (unsigned i = 0, sample; i < count;)
		if (samples[sample = below(ARRAY_SIZE(samples))].port == arrived_on &&
		    sample != TIMESTAMP_SAMPLE)
			frames[i++] = damaged_frame(sample);

	/* After this, the burst leaves the MAC tables as it finds them. */
	effect_of(pipeline_run, frames, count);

	struct effect right = effect_of(pipeline_run, frames, count);

	for (enum vectors vectors = VECTORS_NONE; vectors <= widest_vectors(); vectors++) {
		struct effect found = effect_of(quick_run_for(vectors), frames, count);

		assert_memory_equal(&found, &right, sizeof right);
	}
	rte_pktmbuf_free_bulk(frames, count);
}

static void every_quick_path_does_what_the_stages_do(void **state UNUSED)
{
	for (unsigned round = 0; round < 3000; round++)
		compare_builds();
	/* With many actions it prefetches more. */
	for (unsigned i = 0; i < 1000; i++)
		pool_take_now(&action_pool);
	for (unsigned round = 0; round < 3000; round++)
		compare_builds();
}

static void layers_lie_within_the_frame(void **state UNUSED)
{
	for (unsigned round = 0; round < 30000; round++) {
		struct rte_mbuf *mbuf = next_arrival();
		unsigned size = RTE_MAX(mbuf->data_len, (unsigned)ETHER_HEADER);
		uint8_t *frame = rte_pktmbuf_mtod(mbuf, uint8_t *);
		struct layers layers = layers_of(frame, size, 0);

		assert_ptr_equal(layers.payload + layers.payload_size, frame + size);
		assert_in_range(layers.payload_size, layers_hold_frame(&layers) ? ETHER_HEADER : 0,
				size);
		rte_pktmbuf_free(mbuf);
	}
}

/* Returns how many drops for this reason come of one frame. */
static uint64_t drops_of(enum drop reason, unsigned sample, struct rte_mbuf *frame)
{
	uint64_t before = pipeline.drops[reason];

	arrived_on = samples[sample].port;
	quick_run_128(&pipeline, arrived_on, &frame, 1);
	outboxes_send(&pipeline);
	return pipeline.drops[reason] - before;
}

static void a_flood_with_no_buffers_still_reaches_one_port(void **state UNUSED)
{
	static struct rte_mbuf *others[BUFFERS - 1];
	struct rte_mbuf *frame = sample_frame(FLOODED_SAMPLE, 78);
	uint64_t sent_before = total_sent();

	mac_write(rte_pktmbuf_mtod(frame, uint8_t *), MAC_BROADCAST);
	assert_int_equal(rte_pktmbuf_alloc_bulk(packet_pool, others, ARRAY_SIZE(others)), 0);
	assert_int_equal(drops_of(DROP_NO_BUFFER, FLOODED_SAMPLE, frame), 2);
	assert_int_equal(total_sent() - sent_before, 1);
	rte_pktmbuf_free_bulk(others, ARRAY_SIZE(others));
	assert_int_equal(rte_mempool_in_use_count(packet_pool), 0);
}

static void what_another_worker_has_no_room_for_is_dropped(void **state UNUSED)
{
	struct rte_ring *ring = port_handoffs[CORE] = ring_create(8, sizeof(struct rte_mbuf *));
	uint64_t dropped = 0;

	pipeline.outboxes[CORE].queue = -1;
	for (unsigned i = 0; i < rte_ring_get_capacity(ring) + 3; i++)
		dropped +=
			drops_of(DROP_HANDOFF_FULL, ROUTED_SAMPLE, sample_frame(ROUTED_SAMPLE, 78));
	assert_int_equal(dropped, 3);
	pipeline.outboxes[CORE].queue = 0;
	port_handoffs[CORE] = NULL;
	handoff_destroy(ring);
	assert_int_equal(rte_mempool_in_use_count(packet_pool), 0);
}

/* As in a commit that has published a path's loss, but not yet taken its routes out. */
static void a_route_that_outlives_its_path_drops(void **state UNUSED)
{
	static const struct ways none;
	struct rte_mbuf *frame = sample_frame(ROUTED_SAMPLE, 78);
	struct address host =
		address_from(FAMILY_IPV6, rte_pktmbuf_mtod_offset(frame, uint8_t *,
								  ETHER_HEADER + IPV6_DESTINATION));
	struct path *path =
		destination_covering(ports[RED].iface->rib, &host, 128)->routes->nexthop->path;

	path->published = &none;
	assert_int_equal(drops_of(DROP_PATH_DOWN, ROUTED_SAMPLE, frame), 1);
	path->published = path->ways;
	assert_int_equal(rte_mempool_in_use_count(packet_pool), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_frame_is_sent_punted_or_counted),
		cmocka_unit_test(the_notes_tell_all_that_became_of_a_frame),
		cmocka_unit_test(every_quick_path_does_what_the_stages_do),
		cmocka_unit_test(layers_lie_within_the_frame),
		cmocka_unit_test(a_flood_with_no_buffers_still_reaches_one_port),
		cmocka_unit_test(what_another_worker_has_no_room_for_is_dropped),
		cmocka_unit_test(a_route_that_outlives_its_path_drops),
	};

	return cmocka_run_group_tests(tests, set_up, NULL);
}
