/* The world of a target: an empty network namespace, one folder, a clock that stands still until it
 * is put forward, and the same random numbers on every run. */
#pragma once

#include "tests/fuzz/fuzz.h"

void sandbox_enter(void);

/* It is removed at exit. pewter can read no configuration but the files here and in tests/fuzz. */
extern const char *sandbox_folder;

/* Writes a file there. The path lasts until the next call. */
const char *sandbox_write(const char *name, const void *bytes, size_t size);
void sandbox_remove(const char *name);

/* For libevent's timers too. */
void clock_advance(uint64_t ms);
