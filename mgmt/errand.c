#include "mgmt/errand.h"

#include <event2/event.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <unistd.h>

static void *run(void *subject)
{
	struct errand *errand = subject;

	errand->ok = errand->work(errand);
	errand->error = *error_last();
	eventfd_write(errand->fd, 1);
	return NULL;
}

static void silence(struct errand *errand)
{
	if (errand->bell)
		event_free(errand->bell);
	errand->bell = NULL;
}

void errand_wait(struct errand *errand)
{
	if (!errand->bell)
		return;
	pthread_join(errand->thread, NULL);
	silence(errand);
	close(errand->fd);
}

static void on_bell(evutil_socket_t fd UNUSED, short what UNUSED, void *subject)
{
	struct errand *errand = subject;

	errand_wait(errand);
	if (!errand->ok)
		fail(errand->error.kind, errand->error.field, "%s", errand->error.text);
	errand->done(errand, errand->ok);
}

/* Signals are the management thread's. */
static bool start_thread(struct errand *errand)
{
	sigset_t all, before;

	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &before);

	bool ok = pthread_create(&errand->thread, NULL, run, errand) == 0;

	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (ok)
		pthread_setname_np(errand->thread, "errand");
	return ok;
}

bool errand_start(struct errand *errand, struct event_base *loop)
{
	errand->fd = eventfd(0, EFD_CLOEXEC);
	if (errand->fd < 0)
		return fail(ERROR_SYSTEM, NULL, "cannot start a thread: %m");
	errand->bell = event_new(loop, errand->fd, EV_READ, on_bell, errand);
	if (errand->bell && event_add(errand->bell, NULL) == 0 && start_thread(errand))
		return true;
	silence(errand);
	close(errand->fd);
	return fail(ERROR_SYSTEM, NULL, "cannot start a thread: out of memory or of processes");
}

bool errand_abandon(struct errand *errand)
{
	if (!errand->bell)
		return true;
	silence(errand);
	if (pthread_tryjoin_np(errand->thread, NULL) != 0) {
		pthread_detach(errand->thread);
		return false;
	}
	close(errand->fd);
	return true;
}
