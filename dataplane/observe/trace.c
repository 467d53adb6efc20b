#include "dataplane/observe/trace.h"

#include <stdlib.h>

#include "base/error.h"

/* A worker claims it, and fills in `trail`. */
struct place {
	uint32_t packet; /* as in its punts' marks; 0 until it is claimed */
	bool filled;
	struct trail trail;
	unsigned sequel_count;
	struct notebook sequels; /* kept apart, since one may come before `filled` does */
};

struct trace {
	struct filter filter;
	unsigned count, claimed, read;
	struct place places[];
};

struct observers traces;

static struct place *claim(struct trace *trace, unsigned port, const struct rte_mbuf *frame)
{
	unsigned claimed = LOAD(trace->claimed);

	if (claimed >= LOAD(trace->count) || !filter_accepts(&trace->filter, port, frame))
		return NULL;
	claimed = ATOMIC_ADD(trace->claimed, 1);
	return claimed <= LOAD(trace->count) ? &trace->places[claimed - 1] : NULL;
}

bool tracer_claim(struct tracer *tracer, unsigned port, const struct rte_mbuf *frame)
{
	tracer->count = 0;
	for (unsigned i = 0; i < OBSERVERS_MAX; i++) {
		struct trace *trace = LOAD(traces.at[i]);

		if (trace && (tracer->places[tracer->count] = claim(trace, port, frame)))
			tracer->count++;
	}
	return tracer->count > 0;
}

void tracer_begin(struct tracer *tracer, unsigned worker, unsigned port,
		  const struct rte_mbuf *frame)
{
	static uint32_t last_packet;
	uint32_t packet = ATOMIC_ADD(last_packet, 1) ?: ATOMIC_ADD(last_packet, 1);
	struct trail *trail = &tracer->trail;

	for (unsigned i = 0; i < tracer->count; i++)
		STORE(tracer->places[i]->packet, packet);
	trail->time_ns = observed_time();
	trail->worker = worker;
	trail->port = port;
	trail->frame =
		glimpse_of(rte_pktmbuf_mtod(frame, uint8_t *), frame->data_len, frame->pkt_len);
	notebook = &trail->book;
	notebook_clear(notebook, (struct trace_mark){packet});
}

void tracer_end(struct tracer *tracer)
{
	size_t size =
		offsetof(struct trail, book.notes) + tracer->trail.book.count * sizeof(struct note);

	notebook = NULL;
	for (unsigned i = 0; i < tracer->count; i++) {
		memcpy(&tracer->places[i]->trail, &tracer->trail, size);
		STORE(tracer->places[i]->filled, true);
	}
}

struct trace *trace_start(const struct filter *filter, unsigned count)
{
	if (!filter_check(filter))
		return NULL;

	struct trace *trace = calloc(1, sizeof *trace + count * sizeof(struct place));

	if (!trace)
		return fail_null(ERROR_LIMIT, NULL, "out of memory");
	trace->filter = *filter;
	trace->count = count;
	if (observers_add(&traces, trace, "traces"))
		return trace;
	free(trace);
	return NULL;
}

/* It stays among the observers, to hear the sequels. */
void trace_halt(struct trace *trace)
{
	STORE(trace->count, RTE_MIN(LOAD(trace->claimed), trace->count));
}

void trace_destroy(struct trace *trace)
{
	observers_remove(&traces, trace);
	free(trace);
}

static void append(struct notebook *book, const struct notebook *more)
{
	unsigned fitting = RTE_MIN(more->count, NOTES_MAX - book->count);

	memcpy(book->notes + book->count, more->notes, fitting * sizeof(struct note));
	book->count += fitting;
	book->fate.unnoted += more->fate.unnoted + more->count - fitting;
	book->fate.sent += more->fate.sent;
	book->fate.sequels += more->fate.sequels;
	if (!book->fate.dropped) {
		book->fate.dropped = more->fate.dropped;
		book->fate.drop = more->fate.drop;
	}
}

const struct trail *trace_read(struct trace *trace)
{
	struct place *place = &trace->places[trace->read];

	if (trace_is_over(trace) || !LOAD(place->filled) ||
	    place->sequel_count < place->trail.book.fate.sequels + place->sequels.fate.sequels)
		return NULL;
	append(&place->trail.book, &place->sequels);
	trace->read++;
	return &place->trail;
}

bool trace_is_over(const struct trace *trace)
{
	return trace->read == trace->count;
}

void sequel_begin(struct sequel *sequel, const struct punt *punt)
{
	sequel->outer = notebook;
	notebook = punt->mark.packet ? &sequel->book : NULL;
	notebook_clear(&sequel->book, punt->mark);
}

static void add_sequel(struct trace *trace, const struct notebook *book)
{
	for (unsigned i = trace->read; i < trace->count; i++) {
		struct place *place = &trace->places[i];

		if (LOAD(place->packet) == book->mark.packet) {
			append(&place->sequels, book);
			place->sequel_count++;
			return;
		}
	}
}

void sequel_end(struct sequel *sequel)
{
	for (unsigned i = 0; notebook && i < OBSERVERS_MAX; i++)
		if (traces.at[i])
			add_sequel(traces.at[i], notebook);
	notebook = sequel->outer;
}
