#include "mgmt/privileges.h"

#include <dirent.h>
#include <errno.h>
#include <linux/capability.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "base/log.h"
#include "dataplane/port/af_xdp.h"
#include "vrf/vrf.h"

enum { PATIENCE_SECONDS = 10 };

static uint32_t kept; /* all that it may name are among the first 32 */
static int trouble;
static sem_t done;

/* A reload may add taps, LDP or BGP, and may name another user's files. */
static uint32_t needed(void)
{
	bool needs_admin = af_xdp_has_run;

	index_for_each(vrf, &vrfs, struct vrf)
		needs_admin |= *vrf->config.netns != '\0';
	return 1 << CAP_NET_ADMIN | 1 << CAP_NET_RAW | 1 << CAP_NET_BIND_SERVICE |
	       1 << CAP_IPC_LOCK | 1 << CAP_DAC_OVERRIDE | 1 << CAP_DAC_READ_SEARCH |
	       needs_admin << CAP_SYS_ADMIN;
}

static bool narrow_own(void)
{
	struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3};
	struct __user_cap_data_struct had[2], left[2] = {0};

	if (syscall(SYS_capget, &header, had) != 0)
		return false;
	left[0].permitted = left[0].effective = had[0].permitted & kept;
	/* Else root would get them all back by running a program. */
	return syscall(SYS_capset, &header, left) == 0 && !prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
}

static void on_signal(int number UNUSED)
{
	int interrupted = errno;

	if (!narrow_own())
		STORE(trouble, errno);
	sem_post(&done);
	errno = interrupted;
}

static bool narrow(pid_t thread)
{
	struct timespec deadline;

	if (tgkill(getpid(), thread, SIGRTMIN) != 0)
		return errno == ESRCH;
	clock_gettime(CLOCK_MONOTONIC, &deadline);
	deadline.tv_sec += PATIENCE_SECONDS;
	while (sem_clockwait(&done, CLOCK_MONOTONIC, &deadline) != 0) {
		/* A driver's thread may block every signal. */
		if (errno != EINTR) {
			log_warning("thread %d does not answer, and keeps its privileges", thread);
			break;
		}
	}
	return !(errno = LOAD(trouble));
}

/* Whoever started pewterd may have blocked it, and threads inherit that. */
__attribute__((constructor)) static void unblock_signal(void)
{
	sigset_t one;

	sigemptyset(&one);
	sigaddset(&one, SIGRTMIN);
	sigprocmask(SIG_UNBLOCK, &one, NULL);
}

/* Linux lets a thread change only its own, and libcap does not know of the threads that DPDK
 * starts. */
bool privileges_drop(void)
{
	struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
	DIR *threads = opendir("/proc/self/task");
	bool ok = threads && !sem_init(&done, 0, 0) && !sigaction(SIGRTMIN, &action, NULL);

	kept = needed();
	for (const struct dirent *entry; ok && (entry = readdir(threads));)
		ok = entry->d_name[0] == '.' || narrow(strtol(entry->d_name, NULL, 10));
	if (!ok)
		fail(ERROR_SYSTEM, NULL, "cannot give up privileges: %s", strerror(errno));
	if (threads)
		closedir(threads);
	return ok;
}
