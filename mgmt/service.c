#include "mgmt/service.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/log.h"
#include "dataplane/dataplane.h"

enum { FEEDS_PER_TIMEOUT = 4 };

static uint64_t feed_every_ms; /* 0: there is no watchdog */

static void notify(const char *state)
{
	const char *name = getenv("NOTIFY_SOCKET");
	struct sockaddr_un address = {.sun_family = AF_UNIX};

	if (!name)
		return;

	size_t length = strnlen(name, sizeof address.sun_path);
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);

	memcpy(address.sun_path, name, length);
	if (name[0] == '@') /* abstract */
		address.sun_path[0] = '\0';
	if (fd < 0 || sendto(fd, state, strlen(state), 0, (struct sockaddr *)&address,
			     offsetof(struct sockaddr_un, sun_path) + length) < 0)
		log_warning("cannot notify systemd at %s: %s", name, strerror(errno));
	if (fd >= 0)
		close(fd);
}

static uint64_t number_in(const char *variable, uint64_t otherwise)
{
	const char *value = getenv(variable);

	return value ? strtoull(value, NULL, 10) : otherwise;
}

void service_ready(void)
{
	if (number_in("WATCHDOG_PID", getpid()) == (uint64_t)getpid())
		feed_every_ms = number_in("WATCHDOG_USEC", 0) / 1000 / FEEDS_PER_TIMEOUT;
	notify("READY=1");
}

void service_stopping(void)
{
	notify("STOPPING=1");
}

/* A worker's time awake grows with each round of its loop, busy or idle. */
static bool workers_have_turned(void)
{
	static uint64_t seen[WORKERS_MAX];
	bool all = true;

	for (unsigned id = 0; id < dataplane_worker_count(); id++) {
		struct worker_load load = dataplane_worker_load(id);

		if (load.awake_ns == seen[id]) {
			log_warning("the worker on CPU %u stands still, so the watchdog is not fed",
				    load.cpu);
			all = false;
		}
		seen[id] = load.awake_ns;
	}
	return all;
}

void service_tick(uint64_t now_ms)
{
	static uint64_t due_ms;

	if (!feed_every_ms || now_ms < due_ms)
		return;
	/* At the first tick a worker may not have had its CPU yet. */
	if (!due_ms || workers_have_turned())
		notify("WATCHDOG=1");
	due_ms = now_ms + feed_every_ms;
}
