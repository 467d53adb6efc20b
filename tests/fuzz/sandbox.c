#include "tests/fuzz/sandbox.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "config/text_file.h"

const char *sandbox_folder;

static uint64_t now_ms = 1000;

static int remove_entry(const char *path, const struct stat *file UNUSED, int kind UNUSED,
			struct FTW *place UNUSED)
{
	return remove(path);
}

static void remove_folder(void)
{
	nftw(sandbox_folder, remove_entry, 1, FTW_DEPTH | FTW_PHYS);
}

void sandbox_enter(void)
{
	static char folder[PATH_MAX];

	if (unshare(CLONE_NEWNET | (geteuid() ? CLONE_NEWUSER : 0)) != 0) {
		perror("cannot make a network namespace");
		exit(2);
	}
	snprintf(folder, sizeof folder, "%s/pewter-fuzz-XXXXXX", getenv("TMPDIR") ?: P_tmpdir);
	REQUIRE(sandbox_folder = mkdtemp(folder));
	atexit(remove_folder);
}

static const char *path_of(const char *name)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof path, "%s/%s", sandbox_folder, name);
	return path;
}

void sandbox_remove(const char *name)
{
	unlink(path_of(name));
}

const char *sandbox_write(const char *name, const void *bytes, size_t size)
{
	int fd = open(path_of(name), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);

	REQUIRE(fd >= 0 && write(fd, bytes, size) == (ssize_t)size && close(fd) == 0);
	return path_of(name);
}

static bool lies_in(const char *path, const char *folder)
{
	return strncmp(path, folder, strlen(folder)) == 0 && path[strlen(folder)] == '/' &&
	       !strstr(path + strlen(folder), "..");
}

/* An @include could name any file of the machine. */
WRAP(text_file_read);
bool __wrap_text_file_read(const char *path, size_t limit, struct bytes *text)
{
	if (lies_in(path, sandbox_folder) || lies_in(path, FUZZ_FOLDER))
		return __real_text_file_read(path, limit, text);
	return fail(ERROR_SYSTEM, NULL, "cannot read %s: it is outside the sandbox", path);
}

/* Nothing here has to outlive a power cut. */
WRAP(fsync);
int __wrap_fsync(int fd UNUSED)
{
	return 0;
}

WRAP(fdatasync);
int __wrap_fdatasync(int fd UNUSED)
{
	return 0;
}

WRAP(random_seed);
uint64_t __wrap_random_seed(void)
{
	static uint64_t state;

	state += HASH_ODD;
	return hash_mix(state, HASH_ODD);
}

void clock_advance(uint64_t ms)
{
	STORE(now_ms, now_ms + ms);
}

/* What pewter reads. Its wall clock never moves, so a timestamp is the same in every replay. */
WRAP(clock_gettime);
int __wrap_clock_gettime(clockid_t clock, struct timespec *time)
{
	uint64_t ms = clock == CLOCK_REALTIME ? 1700000000000 : LOAD(now_ms);

	*time = (struct timespec){ms / 1000, ms % 1000 * 1000000};
	return 0;
}

/* What shared libraries read. libFuzzer and DPDK time themselves by other clocks than libevent. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int clock_gettime(clockid_t clock, struct timespec *time)
{
	if (clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_COARSE)
		return __wrap_clock_gettime(clock, time);
	return syscall(SYS_clock_gettime, clock, time);
}
