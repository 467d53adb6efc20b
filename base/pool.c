#include "base/pool.h"

#include <sanitizer/asan_interface.h>
#include <string.h>

#include "base/pages.h"
#include "base/txn.h"

const struct pool *pools;

static void *item_at(const struct pool *pool, uint32_t number)
{
	return (char *)pool->items + (size_t)number * pool->item_size;
}

void pool_open(struct pool *pool)
{
	pool->items = pages_map_or_exit((size_t)pool->limit * pool->item_size);
	pool->touched = 1;
	pool->next = pools;
	pools = pool;
}

uint32_t pool_take_now(struct pool *pool)
{
	uint32_t number = pool->first_free;

	if (number) {
		/* A free item's first word names the next. */
		ASAN_UNPOISON_MEMORY_REGION(item_at(pool, number), pool->item_size);
		pool->first_free = *(uint32_t *)item_at(pool, number);
		memset(item_at(pool, number), 0, pool->item_size);
	} else if (pool->touched < pool->limit) {
		number = pool->touched;
		STORE(pool->touched, number + 1); /* workers read it */
	} else {
		return fail(ERROR_LIMIT, NULL, "the limit of %u %s is reached", pool->limit - 1,
			    pool->what);
	}
	pool->used++;
	return number;
}

void pool_return_now(struct pool *pool, uint32_t number)
{
	*(uint32_t *)item_at(pool, number) = pool->first_free;
	ASAN_POISON_MEMORY_REGION(item_at(pool, number), pool->item_size);
	pool->first_free = number;
	pool->used--;
}

static void give_back(void *pool, uintptr_t number)
{
	pool_return_now(pool, number);
}

uint32_t pool_take(struct pool *pool)
{
	uint32_t number = pool_take_now(pool);

	if (number)
		txn_at(TXN_ABORT, give_back, pool, number);
	return number;
}

void pool_retire(struct pool *pool, uint32_t number)
{
	txn_at(TXN_RELEASE, give_back, pool, number);
}

void *pool_alloc(struct pool *pool)
{
	uint32_t number = txn_check_room() ? pool_take(pool) : 0;

	return number ? item_at(pool, number) : NULL;
}

void pool_free(struct pool *pool, void *item)
{
	pool_retire(pool, ((char *)item - (char *)pool->items) / pool->item_size);
}
