/* The packet path. Each build of the quick path must do just what the stages do, every buffer
 * must come back, and no customer's frame may come out at another customer. */
#include <zlib.h>

#include "dataplane/forward/depart.h"
#include "dataplane/punt.h"
#include "dataplane/quick/quick.h"
#include "tests/fuzz/frames.h"

enum { COUNTERS_IN_USE = 512 };

/* All that can be seen of an input afterwards. */
static struct effect {
	uint64_t outcomes, digest; /* of the frames that are sent or punted, in their order */
	uint64_t drops[DROP_COUNT];
	struct tally blocks[COUNTERS_IN_USE], singles[COUNTERS_IN_USE];
} effect;

static counter_t first_single;
static unsigned arrived_on;

static void note(unsigned where, const struct rte_mbuf *frame)
{
	effect.outcomes++;
	effect.digest = hash_mix(effect.digest + where, HASH_ODD) +
			crc32(0, rte_pktmbuf_mtod(frame, Bytef *), frame->data_len);
}

static bool is_customers(unsigned port)
{
	return port == RED || port == LAN || port == PLAIN;
}

static void inspect(unsigned port, const struct rte_mbuf *frame)
{
	const uint8_t *bytes = rte_pktmbuf_mtod(frame, uint8_t *);

	if (is_customers(arrived_on) && port != arrived_on)
		REQUIRE(!is_customers(port) && get16(bytes + ETHER_ADDRESSES) == TYPE_MPLS);
	note(port, frame);
}

static void forward(quick_function *build, struct rte_mbuf **frames, unsigned count)
{
	build(&router.pipeline, arrived_on, frames, count);
	outboxes_send(&router.pipeline);
	for (struct punt punt; punt_take(&punt, 1); rte_pktmbuf_free(punt.packet))
		note(PORTS + punt.kind, punt.packet);
}

/* Frames in a row on one port make a burst. */
static void play(quick_function *build, struct reader input)
{
	struct rte_mbuf *frames[BURST];
	unsigned count = 0;

	for_each_part(part, input)
	{
		struct arriving arriving = frame_of_part(&bare_frames, part);

		if (count == BURST || (count && arriving.port != arrived_on)) {
			forward(build, frames, count);
			count = 0;
		}
		arrived_on = arriving.port;
		frames[count++] = arriving.frame;
	}
	forward(build, frames, count);
}

static struct effect effect_of(quick_function *build, struct reader input)
{
	struct tally *tallies = router.pipeline.bank->tallies;

	clock_advance(10000); /* which fills the meters */
	router_forget_macs();
	effect.outcomes = effect.digest = 0;
	memset(router.pipeline.drops, 0, sizeof effect.drops);
	memset(tallies, 0, sizeof effect.blocks);
	memset(tallies + first_single, 0, sizeof effect.singles);
	play(build, input);
	memcpy(effect.drops, router.pipeline.drops, sizeof effect.drops);
	memcpy(effect.blocks, tallies, sizeof effect.blocks);
	memcpy(effect.singles, tallies + first_single, sizeof effect.singles);
	return effect;
}

static void compare(const struct effect *quick, const struct effect *staged)
{
	for (enum drop reason = 0; reason < DROP_COUNT; reason++)
		if (quick->drops[reason] != staged->drops[reason])
			report_finding("the quick path and the stages differ in %s",
				       drop_infos[reason].name);
	REQUIRE(quick->outcomes == staged->outcomes && quick->digest == staged->digest);
	REQUIRE(memcmp(quick, staged, sizeof *quick) == 0);
}

static void run(struct reader input)
{
	router.inspect = inspect;

	struct effect staged = effect_of(pipeline_run, input);

	for (enum vectors vectors = VECTORS_128;
	     vectors == VECTORS_128 || vectors <= widest_vectors(); vectors++) {
		struct effect quick = effect_of(quick_run_for(vectors), input);

		compare(&quick, &staged);
	}
	router.inspect = NULL;
	router_check_buffers();
}

static void start(void)
{
	txn_begin();
	MUST(txn_end((first_single = counter_create())));
	router_start();
}

const struct target forward_target = {"forward", start, run};
