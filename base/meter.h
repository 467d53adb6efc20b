/* Limits in bits a second, shared by all threads. */
#pragma once

#include "base/policer.h"

struct meter_config {
	uint32_t max_rate, mean_rate;   /* kbit/s. 0: no such limit */
	uint32_t max_burst, mean_burst; /* bytes. 0: 100 ms at the maximum rate, 1 s at the mean */
};

struct meter {
	struct bucket {
		struct policer policer;
		uint32_t rate;
		uint64_t depth;
	} max, mean;
};

struct meter meter_of_config(const struct meter_config *config);

/* A packet that is larger than a burst passes when nothing else has for as long. */
bool meter_admit(struct meter *meter, uint64_t now_ns, unsigned bytes);
