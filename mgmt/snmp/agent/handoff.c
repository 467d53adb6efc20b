#include "mgmt/snmp/agent/handoff.h"

#include <event2/event.h>
#include <pthread.h>
#include <sys/eventfd.h>

#include "base/error.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t finished = PTHREAD_COND_INITIALIZER;
static pthread_t manager;
static int bell = -1;
static struct event *on_bell;

static void (*waiting_call)(void *subject);
static void *waiting_subject;

static void serve(evutil_socket_t fd, short what UNUSED, void *context UNUSED)
{
	eventfd_t count;

	eventfd_read(fd, &count);
	pthread_mutex_lock(&lock);
	if (waiting_call)
		waiting_call(waiting_subject);
	waiting_call = NULL;
	pthread_mutex_unlock(&lock);
	pthread_cond_signal(&finished);
}

bool handoff_open(struct event_base *loop)
{
	manager = pthread_self();
	bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	on_bell = bell < 0 ? NULL : event_new(loop, bell, EV_READ | EV_PERSIST, serve, NULL);
	return (on_bell && event_add(on_bell, NULL) == 0) ||
	       fail(ERROR_SYSTEM, NULL, "cannot set up the SNMP agent's events");
}

void handoff_close(void)
{
	pthread_mutex_lock(&lock);
	if (on_bell)
		event_free(on_bell);
	on_bell = NULL;
	pthread_mutex_unlock(&lock);
	pthread_cond_signal(&finished);
}

bool handoff_call(void (*call)(void *subject), void *subject)
{
	if (pthread_equal(pthread_self(), manager)) {
		call(subject);
		return true;
	}
	pthread_mutex_lock(&lock);
	waiting_call = call;
	waiting_subject = subject;
	pthread_mutex_unlock(&lock);
	eventfd_write(bell, 1);

	pthread_mutex_lock(&lock);
	while (waiting_call && on_bell)
		pthread_cond_wait(&finished, &lock);

	bool ran = !waiting_call;

	waiting_call = NULL;
	pthread_mutex_unlock(&lock);
	return ran;
}
