/* Transactions: a change to the model applies whole or not at all.
 *
 * Between txn_begin() and the end, the model changes in place and every write is journalled.
 * Changed objects schedule tasks; settling runs those, which work out status and compile new
 * forwarding state beside the old. Nothing has reached the workers yet, so an abort only replays
 * the journal backwards. A commit cannot fail: it publishes, waits one grace period, announces
 * events and frees what was replaced.
 *
 * Every function that changes the model must be called inside a transaction, and if it fails the
 * transaction must be aborted. There is one writer, so there is one transaction. */
#pragma once

#include "base/error.h"
#include "base/list.h"

void txn_begin(void);
MUST_CHECK bool txn_settle(void);
void txn_commit(void); /* after txn_settle() */
void txn_abort(void);

/* Settles and commits if `ok`; aborts otherwise, or if settling fails. True if it committed. */
bool txn_end(bool ok);

/* Runs one step. If it fails, what it changed is undone and the transaction can go on. The step
 * must not settle. */
bool txn_try(bool (*step)(void *subject), void *subject);

/* Tells this transaction from all others. Never 0. */
uint64_t txn_number(void);

/* Journals memory that is about to change. */
void txn_save(void *place, size_t size);
#define TXN_SET(place, value) (txn_save(&(place), sizeof(__typeof__(place))), (place) = (value))

/* Fails once the transaction has grown so large that it may only remove things. */
MUST_CHECK bool txn_check_room(void);

/* Zeroed memory, which an abort frees. */
MUST_CHECK void *txn_alloc(size_t size);

/* Frees `memory`, which may be NULL, at the very end of the commit. */
void txn_free(void *memory);

extern size_t txn_allocations; /* how many have not been freed */

/* Stores a word that workers read, at the commit. */
void txn_publish(void *pointer_place, const void *value);
void txn_publish32(uint32_t *place, uint32_t value);

/* Calls are made in the order given, but an abort's in reverse. They start no transaction. */
enum txn_moment {
	TXN_ABORT,
	TXN_PUBLISH,  /* workers start to see the change */
	TXN_TIDY,     /* everything is published; workers may still hold the old */
	TXN_QUIET,    /* no worker holds the old */
	TXN_ANNOUNCE, /* the change is wholly in force; destroyed objects can still be read */
	TXN_RELEASE,
};

typedef void txn_call(void *subject, uintptr_t detail);
void txn_at(enum txn_moment moment, txn_call *call, void *subject, uintptr_t detail);

/* Brings one object up to date with what it depends on. Runs when all direct changes are made,
 * and again if scheduled again. Fails only for want of memory or table space. */
struct task {
	bool (*run)(struct task *task);
	enum { TASK_IDLE, TASK_QUEUED, TASK_CANCELLED } state;
};

void task_schedule(struct task *task);
void task_cancel(struct task *task); /* for good: its object is being destroyed */

/* Schedules `task` whenever the owner of a list of watchers changes. */
struct watch {
	struct link link;
	struct task *task;
};

void watch_start(struct watch *watch, struct list *watchers, struct task *task);
void watch_stop(struct watch *watch);
void watchers_notify(const struct list *watchers);
