/* BFD on the workers. Each session belongs to one worker, which alone runs its machine and its
 * timers, with no help from the management thread. Whichever worker receives a packet checks it and
 * passes on what it says. */
#pragma once

#include "dataplane/forward/pipeline.h"
#include "dataplane/oam/agenda.h"
#include "oam/bfd_slot.h"

/* One worker's. */
struct bfd_engine {
	struct agenda agenda;
	unsigned id;
	struct pipeline *pipeline;
	uint64_t views_seen; /* the count of marks when it last looked */
	uint64_t now;        /* of this poll, in microseconds */
};

/* What a packet told. */
struct bfd_tidings {
	uint16_t slot;
	uint8_t generation;
	bool from_stranger;
	struct bfd_packet packet;
};

/* Start all engines before any worker runs. */
MUST_CHECK bool bfd_engine_start(struct bfd_engine *engine, struct pipeline *pipeline);
void bfd_engines_stop(void);

/* A worker that finds this false need not call the next two. */
static inline bool bfd_engine_is_needed(const struct bfd_engine *engine)
{
	return FOLLOW(bfd_slots_used) | engine->agenda.count;
}

/* After each round of polling; `busy` is whether that found any packet. */
void bfd_engine_poll(struct bfd_engine *engine, bool busy);

/* How long the worker may sleep. */
uint64_t bfd_engine_slack_ns(const struct bfd_engine *engine);

/* From any worker. False if the owner's queue is full. */
bool bfd_engine_tell(const struct bfd_tidings *tidings);
