/* Compiles an in-segment and its cross-connects into the action for its label. */
#include "lsr/tap.h"
#include "lsr/xc.h"
#include "net/rib.h"

struct branches {
	unsigned count;
	enum health health;
	struct action actions[GROUP_MAX];
};

/* A prefix's LSP that ends here has broken off short of its egress. Any label beneath was meant for
 * that router, so only IP goes on. */
static struct action ending(const struct in_segment *segment)
{
	return segment->fec ? (struct action){ACTION_VRF, .fib = &global_rib.fib}
			    : (struct action){ACTION_POP};
}

static void add_branch(struct branches *branches, const struct in_segment *segment,
		       const struct xc *xc)
{
	bool load_shared = segment->config.load_shared;
	const struct out_segment *out = out_segment_find(&xc->key.out);
	enum health health = out ? out->path->health : HEALTH_GOOD;
	struct labels labels;

	if (xc_fault(xc) != REASON_NONE || health == HEALTH_DOWN)
		return;
	if (load_shared && health < branches->health)
		return;
	if (load_shared && health > branches->health)
		*branches = (struct branches){.health = health};
	if (!out)
		branches->actions[branches->count++] = ending(segment);
	else if (xc_labels(xc, out, &labels))
		branches->actions[branches->count++] =
			action_send(out->path, &labels, out->counter);
}

/* It says where the segment's labels end, because OAM beneath them still gets through. */
static struct action refusal(const struct in_segment *segment, enum drop reason)
{
	return (struct action){ACTION_DROP, .extra_pops = segment->config.pops - 1, .drop = reason};
}

static bool join_branches(const struct in_segment *segment, struct action *action,
			  action_t members[GROUP_MAX])
{
	bool shared = segment->config.load_shared;
	struct branches branches;

	branches.count = 0;
	branches.health = HEALTH_DOWN;
	for (const struct xc *xc = NULL; (xc = xc_next_with(XC_IN, &segment->index, xc));)
		add_branch(&branches, segment, xc);
	if (branches.count == 0) {
		*action = refusal(segment, DROP_LSP_DOWN);
		return true;
	}
	for (unsigned i = 0; i < branches.count; i++) {
		branches.actions[i].family = segment->config.family;
		branches.actions[i].extra_pops = segment->config.pops - 1;
		if (branches.count > 1 && !(members[i] = action_create(&branches.actions[i])))
			return false;
	}
	*action = branches.count == 1 ? branches.actions[0]
				      : (struct action){shared ? ACTION_SHARE : ACTION_REPLICATE,
							branches.count, .members = members};
	return true;
}

void in_segment_retire_action(struct in_segment *segment)
{
	action_retire_whole(segment->action);
	TXN_SET(segment->action, 0);
}

/* Reads the action at the commit, so that one compiled half-way through is never seen. */
static void publish(void *subject, uintptr_t detail UNUSED)
{
	const struct in_segment *segment = subject;

	if (segment->refresh.state != TASK_CANCELLED)
		STORE(segment->space[segment->config.label], segment->action);
}

bool in_segment_compile(struct task *task)
{
	struct in_segment *segment = OWNER_OF(task, struct in_segment, refresh);
	const struct tap *tap = tap_at(&(struct tap_place){segment->index});
	action_t members[GROUP_MAX];
	struct action action;

	in_segment_retire_action(segment);
	if (!segment->config.suspended) {
		if (tap && tap->blocks)
			action = refusal(segment, DROP_MISCONNECTED);
		else if (segment->service)
			action = *segment->service;
		else if (!join_branches(segment, &action, members))
			return false;
		action.tap = tap;
		action.in_segment = segment->counter;
		if (!TXN_SET(segment->action, action_create(&action)))
			return false;
	}
	txn_at(TXN_PUBLISH, publish, segment, 0);
	return true;
}
