#include "scripts/bench/sample.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/error.h"
#include "net/rib.h"

struct prefixes prefixes_read(void)
{
	struct prefixes prefixes = {array_of(RIB_ROUTES_MAX, sizeof *prefixes.at)};
	char line[64];

	while (prefixes.count < RIB_ROUTES_MAX && scanf("%63s", line) == 1)
		must(prefix_parse(line, &prefixes.at[prefixes.count++]));
	if (prefixes.count == 0)
		errx(EXIT_FAILURE, "give prefixes on standard input, one a line");
	return prefixes;
}

void must(bool ok)
{
	if (!ok)
		errx(EXIT_FAILURE, "%s", error_last()->text);
}

void *array_of(size_t count, size_t size)
{
	void *array = calloc(count, size);

	if (!array)
		errx(EXIT_FAILURE, "out of memory");
	return array;
}

double seconds_since(uint64_t start_ns)
{
	return (double)(clock_ns() - start_ns) / NS_PER_SECOND;
}

uint64_t draw(void)
{
	static uint64_t state;

	state += HASH_ODD;
	return hash_mix(state, state ^ 0xd6e8feb86659fd93);
}
