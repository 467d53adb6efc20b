#include "dataplane/oam/bfd_engine.h"

#include "base/clock.h"
#include "base/pages.h"
#include "dataplane/forward/depart.h"
#include "dataplane/handoff.h"
#include "dataplane/oam/bfd_wire.h"
#include "dataplane/oam/earshot.h"

enum {
	INBOX = 4096,
	TIMERS_AT_ONCE = 32, /* between two polls of the ports */
	RECHECK_US = 100,    /* for a loss that is not yet certain */
};

/* A slot as its worker sees it. */
struct runner {
	_Alignas(CACHE_LINE) struct appointment appointment;
	const struct bfd_view *view; /* only during one visit */
	bool started;
	struct bfd_machine machine;
};

static struct runner *runners;
static struct rte_ring *inboxes[WORKERS_MAX];
static struct earshot earshots[WORKERS_MAX];
static struct appointment **heaps[WORKERS_MAX];
static unsigned engine_count;

bool bfd_engine_start(struct bfd_engine *engine, struct pipeline *pipeline)
{
	unsigned id = engine_count++;

	runners = runners ?: pages_map(BFD_SLOTS * sizeof *runners);
	heaps[id] = pages_map(BFD_SLOTS * sizeof(void *));
	inboxes[id] = ring_create(INBOX, sizeof(struct bfd_tidings));
	*engine = (struct bfd_engine){.agenda.heap = heaps[id], .id = id, .pipeline = pipeline};
	return runners && heaps[id] && inboxes[id];
}

void bfd_engines_stop(void)
{
	for (; engine_count > 0; engine_count--) {
		rte_ring_free(inboxes[engine_count - 1]);
		if (heaps[engine_count - 1])
			pages_unmap(heaps[engine_count - 1], BFD_SLOTS * sizeof(void *));
	}
	if (runners)
		pages_unmap(runners, BFD_SLOTS * sizeof *runners);
	runners = NULL;
}

bool bfd_engine_tell(const struct bfd_tidings *tidings)
{
	return rte_ring_enqueue_elem(inboxes[bfd_word_of(tidings->slot) % engine_count],
				     (void *)tidings, sizeof *tidings) == 0;
}

/* Begins a visit. NULL if the slot has no session. */
static struct runner *open_runner(struct bfd_engine *engine, uint32_t slot)
{
	struct runner *runner = &runners[slot];
	const struct bfd_view *view = runner->view = LOAD(bfd_slots[slot].view);

	if (!view) {
		agenda_set(&engine->agenda, &runner->appointment, AGENDA_NEVER);
		runner->started = false;
		return NULL;
	}
	if (!runner->started || runner->machine.condition.generation != view->generation) {
		bfd_machine_start(&runner->machine, &view->orders, engine->now);
		runner->machine.condition.generation = view->generation;
		runner->started = true;
	}
	return runner;
}

static void show_figures(struct bfd_figures *figures, const struct bfd_machine *machine)
{
	STORE(figures->interval_us, bfd_machine_interval(machine));
	STORE(figures->detection_us, bfd_machine_detection_time(machine));
	STORE(figures->remote_discriminator, machine->remote_discriminator);
	STORE(figures->remote_multiplier, machine->remote.multiplier);
	STORE(figures->heard, machine->listening && machine->remote_discriminator);
}

static void report(struct bfd_engine *engine, uint32_t number, const struct bfd_condition *now)
{
	struct bfd_slot *slot = &bfd_slots[number];
	struct bfd_condition before;
	uint64_t word;

	_Static_assert(sizeof word == sizeof *now, "a report is stored at once");
	memcpy(&word, now, sizeof word);
	if (word == slot->report)
		return;
	memcpy(&before, &slot->report, sizeof before);

	bool was_up = before.state == BFD_UP && before.generation == now->generation;

	if (now->state == BFD_UP && !was_up) {
		STORE(slot->figures.ups, slot->figures.ups + 1);
		STORE(slot->figures.up_ms, engine->now / 1000);
	} else if (now->state != BFD_UP && was_up) {
		STORE(slot->figures.down_diagnostic, now->diagnostic);
		STORE(slot->figures.down_ms, engine->now / 1000);
	}
	STORE(slot->report, word);
	bfd_mark(&bfd_new_reports, number);
	engine->pipeline->punted = true;
}

/* Ends a visit: the machine follows its orders and timers, speaks, and is given its next turn. */
static void run(struct bfd_engine *engine, struct runner *runner)
{
	struct bfd_machine *machine = &runner->machine;
	const struct bfd_orders *orders = &runner->view->orders;
	struct bfd_figures *figures = &bfd_slots[runner - runners].figures;
	struct earshot *earshot = &earshots[engine->id];
	struct bfd_packet packet;

	bfd_machine_update(machine, orders, engine->now, earshot->heard_until);
	while (bfd_machine_speak(machine, orders, engine->now, &packet))
		if (bfd_emit(engine->pipeline, runner->view, &packet))
			STORE(figures->sent, figures->sent + 1);
	show_figures(figures, machine);
	report(engine, runner - runners, &machine->condition);

	uint64_t due = bfd_machine_due(machine, orders);

	if (bfd_machine_deadline(machine) <= engine->now) {
		earshot_ask(earshot, engine_count, engine->now);
		due = engine->now + RECHECK_US;
	}
	agenda_set(&engine->agenda, &runner->appointment, due);
}

static void visit(uint32_t slot, void *engine)
{
	struct runner *runner = open_runner(engine, slot);

	if (runner)
		run(engine, runner);
}

static void hear(struct bfd_engine *engine, const struct bfd_tidings *tidings)
{
	struct runner *runner = open_runner(engine, tidings->slot);

	if (!runner)
		return;
	if (tidings->generation == runner->view->generation) {
		if (tidings->from_stranger)
			bfd_machine_hear_stranger(&runner->machine, engine->now);
		else
			bfd_machine_hear(&runner->machine, &tidings->packet, engine->now);
	}
	run(engine, runner);
}

/* All that is there now, since the timers that run next rely on it. */
static void read_inbox(struct bfd_engine *engine)
{
	struct rte_ring *inbox = inboxes[engine->id];
	struct bfd_tidings tidings;

	for (unsigned left = rte_ring_count(inbox);
	     left > 0 && rte_ring_sc_dequeue_elem(inbox, &tidings, sizeof tidings) == 0; left--)
		hear(engine, &tidings);
}

void bfd_engine_poll(struct bfd_engine *engine, bool busy)
{
	uint64_t views = LOAD(bfd_new_views.count);
	struct appointment *due;

	engine->now = clock_ns() / 1000;
	read_inbox(engine);
	if (views != engine->views_seen)
		bfd_marks_take(&bfd_new_views, engine->id, engine_count, visit, engine);
	engine->views_seen = views;
	for (unsigned i = 0; i < TIMERS_AT_ONCE && (due = agenda_due(&engine->agenda, engine->now));
	     i++)
		visit(OWNER_OF(due, struct runner, appointment) - runners, engine);
	outboxes_send(engine->pipeline);
	earshot_step(&earshots[engine->id], earshots, engine_count, busy, engine->now);
}

uint64_t bfd_engine_slack_ns(const struct bfd_engine *engine)
{
	uint64_t due = agenda_next_due(&engine->agenda);

	if (due <= engine->now || earshot_is_serving(&earshots[engine->id]))
		return 0;
	return RTE_MIN(due - engine->now, (uint64_t)UINT32_MAX) * 1000;
}
