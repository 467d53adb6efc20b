/* Which vector instructions a search may use. Callers pass a constant, and choose once a burst. */
#pragma once

#include "base/util.h"

enum vectors { VECTORS_NONE, VECTORS_128, VECTORS_256, VECTORS_512 };

/* ThreadSanitizer would take a vector's read of several atomic words for a race. */
#if defined(__SSE4_1__) && !defined(__SANITIZE_THREAD__)
#include <smmintrin.h>
#define HAS_VECTORS 1
#define FOR_VECTORS_256 __attribute__((target("avx2,bmi")))
#define FOR_VECTORS_512 __attribute__((target("avx512f,bmi")))

static inline enum vectors widest_vectors(void)
{
	if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2"))
		return VECTORS_128;
	/* Processors older than VBMI2 lower their clock for 512 bits. */
	return __builtin_cpu_supports("avx512vbmi2") ? VECTORS_512 : VECTORS_256;
}
#else
#define HAS_VECTORS 0

static inline enum vectors widest_vectors(void)
{
	return VECTORS_NONE;
}
#endif
