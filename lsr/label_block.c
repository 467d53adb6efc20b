#include "lsr/label_block.h"

#include "base/clock.h"
#include "lsr/label_space.h"

enum { EXHAUSTED_MS = 1000 };

static uint32_t last_of(const struct label_block *block)
{
	return block->base + block->size - 1;
}

static int label_order(const void *item, const void *key)
{
	return ORDER(last_of(item), *(const uint32_t *)key);
}

static int block_order(const void *item, const void *key)
{
	return ORDER(last_of(item), last_of(key));
}

static struct index blocks = INDEX_OF(struct label_block, node, block_order);

static const struct label_block *block_of(uint32_t label)
{
	const struct label_block *block = index_seek(&blocks, label_order, &label);

	return block && block->base <= label ? block : NULL;
}

bool label_is_in_block(uint32_t label)
{
	return block_of(label);
}

/* The lowest base from this one on that has room, or 0. */
static uint32_t room_from(uint32_t base, uint32_t size)
{
	for (uint32_t label = base; base + size - 1 <= BLOCK_LABEL_LAST;) {
		const struct label_block *block = block_of(label);

		if (block)
			base = label = last_of(block) + 1;
		else if (!label_is_free(label++))
			base = label;
		else if (label == base + size)
			return base;
	}
	return 0;
}

/* It starts where the last search ended, and one that fails is not repeated at once. So asking for
 * many stays linear. */
static uint32_t find_room(uint32_t size)
{
	static uint32_t next = BLOCK_LABEL_FIRST, too_large;
	static uint64_t exhausted_until_ms;

	if (size >= too_large && clock_ms() < exhausted_until_ms)
		return 0;

	uint32_t base = room_from(next, size) ?: room_from(BLOCK_LABEL_FIRST, size);

	if (base) {
		next = base + size;
	} else {
		too_large = size;
		exhausted_until_ms = clock_ms() + EXHAUSTED_MS;
	}
	return base;
}

struct label_block *label_block_reserve(uint32_t size)
{
	uint32_t base = find_room(size);

	if (!base)
		return fail_null(ERROR_LIMIT, NULL,
				 "the labels from %d to %d have no room for another block of %u",
				 BLOCK_LABEL_FIRST, BLOCK_LABEL_LAST, size);

	struct label_block *block = txn_alloc(sizeof *block);

	if (block) {
		*block = (struct label_block){.base = base, .size = size};
		index_add(&blocks, block);
	}
	return block;
}

void label_block_release(struct label_block *block)
{
	for (uint32_t label = block->base; label <= last_of(block); label++)
		label_hold_down(label);
	index_remove(&blocks, block);
	txn_free(block);
}
