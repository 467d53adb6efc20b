/* cmocka, and what the model's tests share. Include it last: cmocka has a fail() of its own. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include "base/event.h"
#include "base/txn.h"
#include "net/address.h"

#include <cmocka.h>

_Noreturn static inline void fail_with_last_error(void)
{
	fail_msg("%s", error_last()->text);
	abort();
}

/* One transaction, which must commit. */
#define COMMIT(change)                                                                             \
	do {                                                                                       \
		txn_begin();                                                                       \
		if (!txn_end((change)))                                                            \
			fail_with_last_error();                                                    \
	} while (0)

/* One transaction, which must fail with these words in its message. */
#define REFUSE(change, words)                                                                      \
	do {                                                                                       \
		txn_begin();                                                                       \
		assert_false(txn_end((change)));                                                   \
		if (!strstr(error_last()->text, words))                                            \
			fail_with_last_error();                                                    \
	} while (0)

static inline struct address ip(const char *text)
{
	struct address address = {0};

	assert_true(!text || address_parse(text, &address));
	return address;
}

static inline struct prefix net(const char *text)
{
	struct prefix prefix;

	assert_true(prefix_parse(text, &prefix));
	return prefix;
}

/* The generator's state. Every run has the same numbers, unless PEWTER_SEED chooses others. */
static inline uint64_t *dice(void)
{
	static uint64_t state;

	if (!state)
		state = strtoull(getenv("PEWTER_SEED") ?: "0", NULL, 0);
	return &state;
}

static inline uint32_t below(uint32_t limit)
{
	uint64_t state = *dice() += HASH_ODD;

	return hash_mix(state, state ^ 0xd6e8feb86659fd93) % limit;
}
