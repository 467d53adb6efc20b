#include "base/txn.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/pages.h"
#include "base/rcu.h"

/* The journals are reserved address space, so writing to one cannot fail half-way through a
 * change. Allocation is refused at half their size, which leaves the rest for any removal. */
enum { JOURNAL_ENTRIES = 1 << 27, JOURNAL_KEPT = 1 << 12 };

struct entry {
	txn_call *call;
	void *subject;
	uintptr_t detail;
};

struct journal {
	struct entry *entries;
	size_t count;
};

size_t txn_allocations;

static struct journal moments[TXN_RELEASE + 1], tasks;
static size_t tasks_done;
static bool is_open;
static uint64_t begun;

__attribute__((constructor)) static void open_journals(void)
{
	tasks.entries = pages_map_or_exit(JOURNAL_ENTRIES * sizeof(struct entry));
	for (size_t i = 0; i < ARRAY_SIZE(moments); i++)
		moments[i].entries = pages_map_or_exit(JOURNAL_ENTRIES * sizeof(struct entry));
}

static void append(struct journal *journal, struct entry entry)
{
	assert(is_open && journal->count < JOURNAL_ENTRIES);
	journal->entries[journal->count++] = entry;
}

static void empty(struct journal *journal)
{
	if (journal->count > JOURNAL_KEPT)
		madvise(journal->entries, JOURNAL_ENTRIES * sizeof(struct entry), MADV_DONTNEED);
	journal->count = 0;
}

static void close_txn(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(moments); i++)
		empty(&moments[i]);
	empty(&tasks);
	tasks_done = 0;
	is_open = false;
}

void txn_begin(void)
{
	assert(!is_open);
	is_open = true;
	begun++;
}

uint64_t txn_number(void)
{
	return begun;
}

void txn_at(enum txn_moment moment, txn_call *call, void *subject, uintptr_t detail)
{
	append(&moments[moment], (struct entry){call, subject, detail});
}

bool txn_settle(void)
{
	while (tasks_done < tasks.count) {
		struct task *task = tasks.entries[tasks_done++].subject;

		if (task->state != TASK_QUEUED)
			continue;
		task->state = TASK_IDLE;
		if (!task->run(task))
			return false;
	}
	return true;
}

void txn_commit(void)
{
	assert(tasks_done == tasks.count);
	for (enum txn_moment moment = TXN_PUBLISH; moment <= TXN_RELEASE; moment++) {
		const struct journal *journal = &moments[moment];

		if (moment == TXN_QUIET && journal->count + moments[TXN_RELEASE].count > 0)
			rcu_synchronize();
		for (size_t i = 0; i < journal->count; i++)
			journal->entries[i].call(journal->entries[i].subject,
						 journal->entries[i].detail);
	}
	close_txn();
}

static void undo_down_to(size_t count)
{
	const struct journal *undo = &moments[TXN_ABORT];

	for (size_t i = undo->count; i-- > count;)
		undo->entries[i].call(undo->entries[i].subject, undo->entries[i].detail);
}

void txn_abort(void)
{
	undo_down_to(0);
	close_txn();
}

bool txn_try(bool (*step)(void *subject), void *subject)
{
	size_t counts[ARRAY_SIZE(moments)], task_count = tasks.count;

	for (size_t i = 0; i < ARRAY_SIZE(moments); i++)
		counts[i] = moments[i].count;
	if (step(subject))
		return true;
	undo_down_to(counts[TXN_ABORT]);
	for (size_t i = 0; i < ARRAY_SIZE(moments); i++)
		moments[i].count = counts[i];
	tasks.count = task_count;
	return false;
}

bool txn_end(bool ok)
{
	ok = ok && txn_settle();
	if (ok)
		txn_commit();
	else
		txn_abort();
	return ok;
}

#define RESTORER(bits)                                                                             \
	static void restore##bits(void *place, uintptr_t old)                                      \
	{                                                                                          \
		memcpy(place, &old, (bits) / 8);                                                   \
	}

RESTORER(8)
RESTORER(32)
RESTORER(64)

void txn_save(void *place, size_t size)
{
	for (char *at = place; size > 0;) {
		size_t piece = size >= 8 ? 8 : size >= 4 ? 4 : 1;
		uintptr_t old = 0;

		memcpy(&old, at, piece);
		txn_at(TXN_ABORT,
		       piece == 8   ? restore64
		       : piece == 4 ? restore32
				    : restore8,
		       at, old);
		at += piece;
		size -= piece;
	}
}

static void release(void *memory, uintptr_t detail UNUSED)
{
	free(memory);
	txn_allocations--;
}

bool txn_check_room(void)
{
	return moments[TXN_ABORT].count <= JOURNAL_ENTRIES / 2 ||
	       fail(ERROR_LIMIT, NULL,
		    "the change is too large to apply in one piece: the limit is %d writes",
		    JOURNAL_ENTRIES / 2);
}

void *txn_alloc(size_t size)
{
	if (!txn_check_room())
		return NULL;

	void *memory = calloc(1, size);

	if (!memory)
		return fail_null(ERROR_LIMIT, NULL, "out of memory");
	txn_at(TXN_ABORT, release, memory, 0);
	txn_allocations++;
	return memory;
}

void txn_free(void *memory)
{
	if (memory)
		txn_at(TXN_RELEASE, release, memory, 0);
}

static void store_pointer(void *place, uintptr_t value)
{
	STORE(*(void **)place, (void *)value);
}

void txn_publish(void *pointer_place, const void *value)
{
	txn_at(TXN_PUBLISH, store_pointer, pointer_place, (uintptr_t)value);
}

static void store32(void *place, uintptr_t value)
{
	STORE(*(uint32_t *)place, value);
}

void txn_publish32(uint32_t *place, uint32_t value)
{
	txn_at(TXN_PUBLISH, store32, place, value);
}

void task_schedule(struct task *task)
{
	if (task->state != TASK_IDLE)
		return;
	TXN_SET(task->state, TASK_QUEUED);
	append(&tasks, (struct entry){.subject = task});
}

void task_cancel(struct task *task)
{
	TXN_SET(task->state, TASK_CANCELLED);
}

void watch_start(struct watch *watch, struct list *watchers, struct task *task)
{
	watch_stop(watch);
	TXN_SET(watch->task, task);
	list_add(watchers, &watch->link);
}

void watch_stop(struct watch *watch)
{
	list_remove(&watch->link);
}

void watchers_notify(const struct list *watchers)
{
	list_for_each(watch, watchers, struct watch, link)
		task_schedule(watch->task);
}
