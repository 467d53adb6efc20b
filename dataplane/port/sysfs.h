/* What Linux tells of the machine in /sys. Each path is a format, and is relative to /sys. */
#pragma once

#include <glob.h>
#include <sched.h>

#include "base/util.h"

bool sysfs_has(const char *path, ...) PRINTF(1);

/* A file's first line; empty if it cannot be read. */
struct text sysfs_text(const char *path, ...) PRINTF(1);
long sysfs_number(long otherwise, const char *path, ...) PRINTF(2);

/* A file with a list such as "0-3,8". */
cpu_set_t sysfs_cpus(const char *path, ...) PRINTF(1);

/* The last part of where a link leads; empty if there is none. */
struct text sysfs_link(const char *path, ...) PRINTF(1);

/* The whole paths that match, to be given to globfree(). */
glob_t sysfs_glob(const char *pattern, ...) PRINTF(1);

MUST_CHECK bool sysfs_write(const char *line, const char *path, ...) PRINTF(2);
