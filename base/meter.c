#include "base/meter.h"

#include "base/clock.h"

/* At 100 Gbit/s a small packet lasts 5 ns, so whole nanoseconds are too coarse. */
enum { TICKS_PER_NS = 16 };

static uint64_t ticks_for(uint32_t bytes, uint32_t rate)
{
	return bytes * (8 * TICKS_PER_NS * NS_PER_SECOND / 1000) / rate;
}

static struct bucket bucket_of(uint32_t rate, uint32_t burst, uint64_t default_ns)
{
	return (struct bucket){
		.rate = rate,
		.depth = rate && burst ? ticks_for(burst, rate) : default_ns * TICKS_PER_NS,
	};
}

struct meter meter_of_config(const struct meter_config *config)
{
	return (struct meter){bucket_of(config->max_rate, config->max_burst, NS_PER_SECOND / 10),
			      bucket_of(config->mean_rate, config->mean_burst, NS_PER_SECOND)};
}

static bool bucket_admit(struct bucket *bucket, uint64_t now_ns, unsigned bytes)
{
	if (!bucket->rate)
		return true;

	uint64_t cost = ticks_for(bytes, bucket->rate);

	return policer_spend(&bucket->policer, now_ns * TICKS_PER_NS, cost,
			     cost > bucket->depth ? cost : bucket->depth);
}

bool meter_admit(struct meter *meter, uint64_t now_ns, unsigned bytes)
{
	return bucket_admit(&meter->max, now_ns, bytes) &&
	       bucket_admit(&meter->mean, now_ns, bytes);
}
