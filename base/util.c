#include "base/util.h"

#include <stdarg.h>
#include <stdio.h>
#include <sys/random.h>

#include "base/clock.h"

struct text text_of(const char *format, ...)
{
	struct text text;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text.s, sizeof text.s, format, arguments);
	va_end(arguments);
	return text;
}

uint64_t random_seed(void)
{
	uint64_t seed;

	if (getrandom(&seed, sizeof seed, GRND_NONBLOCK) != sizeof seed)
		seed = hash_mix(clock_ns() ^ (uintptr_t)&seed, HASH_ODD);
	return seed;
}
