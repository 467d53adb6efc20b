/* The end of every quick stage, and what the stages share. */
#pragma once

#include "dataplane/forward/depart.h"

/* Each loop is a function of its own, so that it has all the registers. */
#define LOOP static __attribute__((noinline))

/* With up to so many actions, what they lead to stays in the cache without help. */
enum { ACTIONS_IN_CACHE = 256 };

ALWAYS_INLINE bool is_router_large(void)
{
	return FOLLOW(action_pool.touched) > ACTIONS_IN_CACHE;
}

ALWAYS_INLINE void prefetch_counter(const struct counter_bank *bank, size_t counter)
{
	__builtin_prefetch(&bank->tallies[counter]);
}

ALWAYS_INLINE void prefetch_leg(const struct bridge_entry *entry)
{
	const struct bridge_view *view = FOLLOW(*entry->view);

	__builtin_prefetch(view);
	__builtin_prefetch(&view->legs[entry->port]);
}

/* Puts the way's labels and Ethernet header on with one wide store. What lands in the headroom is
 * harmless. */
ALWAYS_INLINE void put_front(const struct frame *frame, const struct exit *exit)
{
	typedef uint32_t words __attribute__((vector_size(WAY_HEADER), aligned(1), may_alias));
	enum { WORDS = WAY_HEADER / LABEL_SIZE };
	static const uint32_t last_words[2 * WORDS] = {[WORDS... 2 * WORDS - 1] = UINT32_MAX};
	words front = *(const words *)exit->front, *place = (words *)(frame->data - WAY_HEADER);

	if (exit->label_count) {
		*place = front | (*(const words *)&last_words[exit->label_count] & frame->stamp);
		if (frame->bottom)
			frame->data[-2] |= LABEL_BOTTOM >> 8;
	} else {
		*place = front;
		if (frame->type != TYPE_MPLS)
			put16(frame->data - 2, frame->type);
	}
}

/* As depart(), for a frame that is within the exit's `mtu`. */
ALWAYS_INLINE void leave(struct pipeline *pipeline, struct counter_bank *bank,
			 const struct packet *packet, struct frame frame, const struct exit *exit,
			 counter_t segment)
{
	size_t labelled = frame.size + (size_t)exit->label_count * LABEL_SIZE;

	if (segment)
		counter_add(bank, segment, labelled);
	if (exit->segment)
		counter_add(bank, exit->segment, labelled);
	put_front(&frame, exit);
	frame_grow(&frame, exit->front_size);
	transmit_with(pipeline, bank, packet->mbuf, frame, exit->port, exit->sent);
}

/* The path that a loop last found to have one way. Knowing the exit at once lets the processor work
 * on a packet without waiting for three reads in a row. It lasts for one burst. */
struct last {
	const struct ways *const *path;
	const struct exit *exit;
};

/* NULL unless a frame of this size can leave by the path with no more ado. */
ALWAYS_INLINE const struct exit *choose_exit(struct last *last, const struct ways *const *path,
					     size_t size, const struct packet *packet,
					     flow_function *flow_of)
{
	if (UNLIKELY(path != last->path)) {
		const struct ways *ways = FOLLOW(*path);
		const struct way *way = choose_among(ways, packet, flow_of);

		if (UNLIKELY(!way))
			return NULL;
		*last = (struct last){ways->count == 1 ? path : NULL, &way->exit};
	}
	// NOLINTNEXTLINE(clang-analyzer-core.NullDereference): `path` is never NULL
	return LIKELY(size <= last->exit->mtu) ? last->exit : NULL;
}
