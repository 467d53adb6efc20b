/* A copy of the kernel's routes through the taps, from which the table gets its ROUTE_LEARNED.
 *
 * Messages change only the copy. The prefixes that they touch are then compared with the table, so
 * a route that is heard again, or comes straight back, is never disturbed. */
#pragma once

#include "signaling/kernel/netns.h"
#include "signaling/kernel/route_message.h"

struct learned *learned_create(struct netns *netns);

/* Takes its routes out of the table. */
void learned_destroy(struct learned *learned);

/* Both are false if something had to be left out, for want of memory or past a limit. */
bool learned_add(struct learned *learned, const struct kernel_route *route, bool replaces);
bool learned_add_object(struct learned *learned, const struct kernel_object *object);

void learned_remove(struct learned *learned, const struct kernel_route *route);
void learned_remove_object(struct learned *learned, uint32_t id);

/* Twins are IPv4 routes with one prefix and metric. News of one do not say which it was. */
void learned_note_twins(struct learned *learned, const struct prefix *prefix);
bool learned_has_twins(const struct learned *learned, const struct prefix *prefix);

/* What is not heard of between these two has gone. But a dump that was `disturbed` by removals may
 * have skipped something, so it removes only what the dump before it missed too. */
void learned_begin_dump(struct learned *learned);
void learned_end_dump(struct learned *learned, bool disturbed);

/* Tries the routes that were refused again. */
void learned_retry(struct learned *learned);

/* One slice. True if there is more to do. */
bool learned_work(struct learned *learned);

struct learned_figures {
	uint32_t prefixes;
	uint32_t waiting; /* of those, how many have a route that the table has no room for */
};

struct learned_figures learned_figures(const struct learned *learned);
