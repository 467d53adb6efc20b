/* Traces. A packet that one wants goes through the stages alone, in the build of them that takes
 * notes, and in its turn among the others. If it is punted, the management thread adds a sequel. */
#pragma once

#include "dataplane/observe/filter.h"
#include "dataplane/observe/notes.h"
#include "dataplane/observe/observers.h"

enum { TRACE_COUNT_MAX = 1000 };

/* All that is known of one packet. */
struct trail {
	uint64_t time_ns;
	unsigned worker, port;
	struct glimpse frame;
	struct notebook book; /* the worker's, and then the sequels too */
};

extern struct observers traces;

/* A worker's hold on one packet's places in the traces that want it. */
struct tracer {
	unsigned count;
	struct place *places[OBSERVERS_MAX];
	struct trail trail;
};

/* If this is true, the frame must be forwarded between the other two. */
bool tracer_claim(struct tracer *tracer, unsigned port, const struct rte_mbuf *frame);
void tracer_begin(struct tracer *tracer, unsigned worker, unsigned port,
		  const struct rte_mbuf *frame);
void tracer_end(struct tracer *tracer);

/* The rest is for the management thread. */

/* It takes the next `count` packets, at most TRACE_COUNT_MAX. */
struct trace *trace_start(const struct filter *filter, unsigned count);

/* Takes no more packets. Those that it has can still be read. */
void trace_halt(struct trace *trace);
void trace_destroy(struct trace *trace);

/* The next in order of arrival, or NULL while that has not come or its fate is open. */
const struct trail *trace_read(struct trace *trace);
bool trace_is_over(const struct trace *trace);

/* What is done between these two is done with or because of a punt, traced or not. They nest. */
struct sequel {
	struct notebook book, *outer;
};

void sequel_begin(struct sequel *sequel, const struct punt *punt);
void sequel_end(struct sequel *sequel);
