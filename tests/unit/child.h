/* For tests that need a fresh copy of the model, which is global. Include it after unit.h. */
#pragma once

#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "config/text_file.h"

/* Zeroed memory that children write and the test reads. */
static inline void *shared_memory(size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	assert_true(memory != MAP_FAILED);
	return memory;
}

/* The child's log is shown only if it fails. */
static inline void in_child(void (*work)(void))
{
	int log = memfd_create("log", 0), status;
	struct bytes text;

	fflush(NULL);

	pid_t child = fork();

	if (child == 0) {
		dup2(log, STDERR_FILENO);
		setenv("CMOCKA_TEST_ABORT", "1", true);
		work();
		_exit(EXIT_SUCCESS);
	}
	assert_int_equal(waitpid(child, &status, 0), child);
	if (status && file_read(text_of("/proc/self/fd/%d", log).s, 1 << 26, &text))
		fputs(text.at + (text.size > 4000 ? text.size - 4000 : 0), stderr);
	close(log);
	assert_int_equal(status, 0);
}

/* Makes a new folder the current one. */
static inline void enter_scratch_folder(void)
{
	char path[] = "/tmp/pewter-XXXXXX";

	assert_non_null(mkdtemp(path));
	assert_int_equal(chdir(path), 0);
}

static inline int remove_scratch_folder(void **state UNUSED)
{
	char path[64];

	unlink("rows");
	unlink("identities");
	return !getcwd(path, sizeof path) || rmdir(path);
}

/* No disk is tested here, and waiting for one would take most of the time. */
int fsync(int fd UNUSED)
{
	return 0;
}

int fdatasync(int fildes UNUSED)
{
	return 0;
}
