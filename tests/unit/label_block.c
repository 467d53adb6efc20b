/* Label blocks, beside the other users of the label space. */
#include "lsr/label_block.h"

#include "lsr/label.h"
#include "lsr/label_space.h"

#include "unit.h"

static struct in_segment *pop(uint32_t label, enum owner owner)
{
	return label_create(label, NULL, 0, ORIGIN(owner));
}

static void blocks_keep_clear_of_labels_that_are_used_or_held_down(void **state UNUSED)
{
	struct label_block *block, *next;
	struct in_segment *gone;

	COMMIT(pop(BLOCK_LABEL_FIRST + 7, OWNER_FILE));
	COMMIT(gone = pop(BLOCK_LABEL_FIRST + 12, OWNER_FILE));
	COMMIT((label_destroy(gone), true));
	COMMIT((block = label_block_reserve(8)) && (next = label_block_reserve(1)));
	assert_int_equal(block->base, BLOCK_LABEL_FIRST + 13);
	assert_int_equal(next->base, BLOCK_LABEL_FIRST + 21);
}

static void only_bgp_gets_a_label_of_a_block(void **state UNUSED)
{
	struct label_block *block;

	COMMIT(block = label_block_reserve(4));
	for (uint32_t label = block->base; label < block->base + 4; label++) {
		assert_false(label_is_free(label));
		REFUSE(pop(label, OWNER_FILE), "label block");
	}
	assert_true(label_is_free(block->base + 4));
	COMMIT(pop(block->base, OWNER_BGP));
}

static void an_abort_gives_a_block_back_and_a_release_holds_it_down(void **state UNUSED)
{
	struct label_block *block;

	txn_begin();

	uint32_t base = label_block_reserve(4)->base;

	txn_abort();
	assert_true(label_is_free(base));
	COMMIT(block = label_block_reserve(4));
	base = block->base;
	COMMIT((label_block_release(block), true));
	assert_false(label_is_free(base) || label_is_free(base + 3));
	COMMIT(pop(base, OWNER_FILE));
}

static void the_range_is_used_to_its_end_and_then_its_gaps(void **state UNUSED)
{
	struct label_block *block;

	COMMIT(block = label_block_reserve(1));

	uint32_t left = BLOCK_LABEL_LAST - block->base;

	REFUSE(label_block_reserve(left + 1), "no room");
	COMMIT(block = label_block_reserve(left));
	assert_int_equal(block->base + block->size - 1, BLOCK_LABEL_LAST);
	REFUSE(label_block_reserve(8), "no room");
	COMMIT(block = label_block_reserve(7));
	assert_int_equal(block->base, BLOCK_LABEL_FIRST);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(blocks_keep_clear_of_labels_that_are_used_or_held_down),
		cmocka_unit_test(only_bgp_gets_a_label_of_a_block),
		cmocka_unit_test(an_abort_gives_a_block_back_and_a_release_holds_it_down),
		cmocka_unit_test(the_range_is_used_to_its_end_and_then_its_gaps),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
