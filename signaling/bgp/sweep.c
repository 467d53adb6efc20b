#include "signaling/bgp/sweep.h"

#include "base/clock.h"
#include "base/log.h"
#include "signaling/bgp/interest.h"
#include "signaling/bgp/refusal.h"
#include "signaling/bgp/speaker.h"
#include "signaling/bgp/table.h"

enum { RETRY_MS = 5000 };

/* A walk over a table. Whatever is asked for meanwhile gets another when it is over. */
static struct walk {
	bool is_due, review_is_due;
	bool is_running, is_review;
	bool has_failed;
	struct bgp_nlri next_key; /* with the next, where it goes on */
	uint64_t next_peer;
	uint64_t not_before_ms; /* for another walk */
} walks[BGP_FAMILY_COUNT];

void bgp_table_sweep(enum bgp_family_id family)
{
	walks[family].is_due = true;
	bgp_wake();
}

static void order_review(void *subject UNUSED, uintptr_t family)
{
	walks[family].review_is_due = true;
	bgp_table_sweep(family);
}

void bgp_table_review(enum bgp_family_id family)
{
	txn_at(TXN_ANNOUNCE, order_review, NULL, family);
}

struct visit {
	enum bgp_family_id family;
	struct bgp_path *path;
};

static bool review(void *subject)
{
	const struct visit *visit = subject;

	return bgp_families[visit->family]->review(visit->path);
}

static void visit(enum bgp_family_id family, struct bgp_path *path)
{
	struct bgp_peer *peer = path->attributes->peer;

	if (path->attributes->session < peer->exchanges[family].kept_from ||
	    bgp_passes_over(family, path->attributes)) {
		bgp_path_remove(family, path);
	} else if (walks[family].is_review && bgp_families[family]->review &&
		   !txn_try(review, &(struct visit){family, path})) {
		bgp_note_refusal(peer, family);
		bgp_path_remove(family, path);
	}
}

static void walk_on(enum bgp_family_id family, uint64_t end_ns)
{
	struct walk *walk = &walks[family];
	const struct index *table = &bgp_tables[family];
	struct bgp_path *path = bgp_path_from(family, &walk->next_key, walk->next_peer);

	txn_begin();
	while (path) {
		struct bgp_path *next = index_next(table, path);

		visit(family, path);
		path = next;
		if (clock_ns() > end_ns)
			break;
	}
	if (path) {
		walk->next_key = path->nlri;
		walk->next_peer = path->attributes->peer->number;
	}
	walk->is_running = path != NULL;
	if (txn_end(true))
		return;
	/* The rest of the walk may make the room that this slice lacked. */
	if (!walk->has_failed)
		log_warning("BGP cannot bring its %s routes up to date: %s",
			    bgp_family_name(family), error_last()->text);
	walk->has_failed = walk->is_due = true;
	walk->review_is_due |= walk->is_review;
	walk->not_before_ms = clock_ms() + RETRY_MS;
}

uint64_t bgp_tables_work(void)
{
	uint64_t end_ns = bgp_slice_end(), due_ms = BGP_NEVER;

	families_for_each(family) {
		struct walk *walk = &walks[family];

		if (!walk->is_running && walk->is_due && clock_ms() >= walk->not_before_ms)
			*walk = (struct walk){.is_running = true, .is_review = walk->review_is_due};
		if (walk->is_running)
			walk_on(family, end_ns);
		if (walk->is_running || walk->is_due)
			due_ms = bgp_sooner(due_ms, walk->is_running ? 0 : walk->not_before_ms);
	}
	return due_ms;
}
