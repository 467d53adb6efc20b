/* Actions: what a worker does with a packet once a route or a label has matched. A published
 * action never changes; its owner makes a new one and retires the old. */
#pragma once

#include "base/counter.h"
#include "base/pool.h"
#include "net/drop.h"
#include "net/wire.h"

/* An action's number. Action 0 drops for want of a route. */
typedef uint32_t action_t;

enum { ACTION_BITS = 22, GROUP_MAX = 16 };

enum action_kind {
	ACTION_DROP,       /* for `drop`; some reasons earn an ICMP error */
	ACTION_SEND,       /* push `labels`, then take one of `ways` */
	ACTION_SHARE,      /* one of `members`, by flow */
	ACTION_REPLICATE,  /* all of `members` */
	ACTION_LOCAL,      /* for the router itself */
	ACTION_POP,        /* look again at what lies beneath */
	ACTION_VRF,        /* route what lies beneath in `fib` */
	ACTION_PSEUDOWIRE, /* bridge what lies beneath */
};

struct bridge_view;

/* One port of a bridge: where frames from an attachment or a pseudowire enter it. */
struct bridge_entry {
	const struct bridge_view *const *view;
	uint32_t port;
};

struct action {
	uint8_t kind;
	uint8_t count;      /* of labels or members */
	uint8_t extra_pops; /* labels to remove beneath the one that matched */
	union {
		uint8_t drop;
		uint8_t family; /* that IP beneath the last label must have; none: either */
	};
	counter_t in_segment, out_segment;
	union {
		struct {
			const struct ways *const *ways;
			uint32_t labels[LABELS_MAX]; /* ready for the wire, innermost first */
		};
		action_t *members;
		const struct fib *fib;
		struct bridge_entry bridge;
	};
	const struct tap *tap; /* for a label's action: where OAM listens on it; or NULL */
};

_Static_assert(sizeof(struct action) == CACHE_LINE, "an action costs one cache miss");

extern struct pool action_pool;

static inline const struct action *action_at(action_t action)
{
	return (const struct action *)action_pool.items + action;
}

static inline bool action_is_group(const struct action *action)
{
	return action->kind == ACTION_SHARE || action->kind == ACTION_REPLICATE;
}

/* Stores a copy, and of its `members` too; 0 on failure. */
action_t action_create(const struct action *action);

/* Leaves a group's members to their owners. Retiring action 0 does nothing. */
void action_retire(action_t action);
void action_retire_whole(action_t action); /* with its members */

/* Shared actions that last for ever. */
action_t action_drop(enum drop drop);
action_t action_local(void);

/* The one ACTION_SHARE for these members, counted by its users; 0 on failure. */
action_t action_share_get(const action_t *members, unsigned count);
void action_share_put(action_t action);

/* Writes labels as actions and ways hold them. */
void labels_compile(const struct labels *labels, uint32_t entries[LABELS_MAX]);
