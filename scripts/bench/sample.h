/* What the benchmarks that link pewter's own libraries share. */
#pragma once

#include "net/address.h"

struct prefixes {
	struct prefix *at;
	size_t count;
};

/* One a line, from standard input. There is at least one. */
struct prefixes prefixes_read(void);

/* Ends the program with the last error unless `ok`. */
void must(bool ok);

/* Zeroed. Ends the program if there is no memory. */
void *array_of(size_t count, size_t size);

double seconds_since(uint64_t start_ns);

/* The same numbers on every run. */
uint64_t draw(void);
