#include "mgmt/state_dir.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

static bool make_directories(const char *path)
{
	char partial[PATH_MAX];

	for (const char *end = path; *end;) {
		end = strchrnul(end + 1, '/');
		snprintf(partial, sizeof partial, "%.*s", (int)(end - path), path);
		if (mkdir(partial, 0755) != 0 && errno != EEXIST)
			return false;
	}
	return true;
}

/* Only its owner can open the file, so no other user can keep pewterd from starting. */
static int open_lock(const char *path)
{
	char name[PATH_MAX + sizeof "/lock"];

	snprintf(name, sizeof name, "%s/lock", path);
	if (!make_directories(path) || access(path, W_OK) != 0)
		return -1;
	return open(name, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
}

bool state_dir_claim(const char *path)
{
	int lock = open_lock(path);

	if (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) == 0)
		return true;
	if (errno == EWOULDBLOCK)
		return fail(
			ERROR_CONFLICT, NULL,
			"another pewterd is using the state directory %s: stop it, or give this "
			"one its own with --state-dir",
			path);
	return fail(ERROR_SYSTEM, NULL,
		    "cannot use the state directory %s: %s; name another with --state-dir", path,
		    strerror(errno));
}
