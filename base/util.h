/* Small idioms that every folder uses. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

/* The structure of which `pointer` is the `member`. */
#define OWNER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

/* Negative, zero or positive as `a` is below, equal to or above `b`. */
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define RARE __attribute__((cold, noinline))
#define UNUSED __attribute__((unused))
#define MUST_CHECK __attribute__((warn_unused_result))
#define PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* An address that stays in a register. Else the compiler works it out again for each field. */
#define SETTLED(pointer)                                                                           \
	({                                                                                         \
		__auto_type settled = (pointer);                                                   \
		__asm__("" : "+r"(settled));                                                       \
		settled;                                                                           \
	})

/* How one thread reads and writes a word that another may be using. */
#define LOAD(place) __atomic_load_n(&(place), __ATOMIC_ACQUIRE)
#define STORE(place, value) __atomic_store_n(&(place), value, __ATOMIC_RELEASE)

/* A LOAD() for a word that is used only by itself or to find what it points to. Processors keep
 * such dependent reads in order, and the compiler is left free to keep the rest in registers. */
#ifdef __SANITIZE_THREAD__
#define FOLLOW(place) LOAD(place)
#else
#define FOLLOW(place) (*(const volatile __typeof__(place) *)&(place))
#endif

/* On failure, `expected` becomes what was there. */
#define COMPARE_SWAP(place, expected, value)                                                       \
	__atomic_compare_exchange_n(&(place), &(expected), value, false, __ATOMIC_SEQ_CST,         \
				    __ATOMIC_SEQ_CST)
#define ATOMIC_ADD(place, value) __atomic_add_fetch(&(place), value, __ATOMIC_SEQ_CST)

enum { CACHE_LINE = 64 };

/* A short string returned by value, so that it can stand in an argument list. */
struct text {
	char s[64];
};

struct text text_of(const char *format, ...) PRINTF(1);

/* Unpredictable bits, for hash seeds. */
uint64_t random_seed(void);

/* Folds a 128-bit product: every bit of the result depends on every bit of both words. */
static inline uint64_t hash_mix(uint64_t a, uint64_t b)
{
	unsigned __int128 product = (unsigned __int128)a * b;

	return (uint64_t)product ^ (uint64_t)(product >> 64);
}

#define HASH_ODD 0x9e3779b97f4a7c15ULL
