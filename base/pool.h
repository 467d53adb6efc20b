/* Items of one size in one array, named by a 32-bit number. Number 0 is never given out. */
#pragma once

#include "base/util.h"

struct pool {
	const char *what; /* plural, for the message when it is full */
	uint32_t item_size;
	uint32_t limit;
	void *items;
	uint32_t touched, first_free, used;
	const struct pool *next;
};

extern const struct pool *pools; /* all that are open */

void pool_open(struct pool *pool);

/* A zeroed item, which an abort takes back; 0 if the pool is full. */
uint32_t pool_take(struct pool *pool);

/* Gives the item back at the end of the commit, when no worker can see it. */
void pool_retire(struct pool *pool, uint32_t number);

/* The same by address, for the model's most numerous objects: they lie close, on huge pages, and
 * without malloc()'s headers. NULL if the pool is full. */
void *pool_alloc(struct pool *pool);
void pool_free(struct pool *pool, void *item);

/* The same outside the journal: only for an item that no worker can see. */
uint32_t pool_take_now(struct pool *pool);
void pool_return_now(struct pool *pool, uint32_t number);
