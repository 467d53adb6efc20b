#include "mgmt/cli/socket.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define SOCKET_NAME "/pewter.sock"

const char *cli_socket_path(const char *state_dir)
{
	static char path[PATH_MAX + sizeof SOCKET_NAME];

	snprintf(path, sizeof path, "%.*s" SOCKET_NAME, PATH_MAX,
		 state_dir ?: CLI_DEFAULT_DIRECTORY);
	return path;
}

/* An address holds only 107 bytes, so a longer path goes through a descriptor of its directory. */
static bool use_path(int fd, const char *path, __typeof__(bind) *call)
{
	struct sockaddr_un address = {.sun_family = AF_UNIX};
	const char *name = strrchr(path, '/');

	if (strlen(path) < sizeof address.sun_path || !name) {
		snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
		return call(fd, (struct sockaddr *)&address, sizeof address) == 0;
	}

	int directory = open(strndupa(path, name - path), O_PATH | O_DIRECTORY | O_CLOEXEC);

	if (directory < 0)
		return false;
	snprintf(address.sun_path, sizeof address.sun_path, "/proc/self/fd/%d%s", directory, name);

	bool ok = call(fd, (struct sockaddr *)&address, sizeof address) == 0;
	int cause = errno;

	close(directory);
	errno = cause;
	return ok;
}

bool cli_socket_bind(int fd, const char *path)
{
	return use_path(fd, path, bind);
}

bool cli_socket_connect(int fd, const char *path)
{
	return use_path(fd, path, connect);
}
