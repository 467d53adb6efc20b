#include "mgmt/cli/server.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <event2/listener.h>
#include <libgen.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/log.h"
#include "base/policer.h"
#include "mgmt/cli/access.h"
#include "mgmt/cli/reply.h"
#include "signaling/accept_pause.h"

enum { BACKLOG = 256, HEARTBEAT_MS = 10000 };

/* How long a client may make no progress while more than half of the places are taken. */
static const struct timeval patience = {.tv_sec = 2};

struct client {
	struct bufferevent *stream; /* NULL: this place is free */
	struct event *timer;        /* for the source's wake, or else the next heartbeat */
	struct waker waker;
	struct reply reply;
	uint64_t spoke_ms;
};

static struct client clients[CLI_CLIENTS_MAX];
static struct evconnlistener *listener;
static struct accept_pause listener_pause;
static char *bound_path;

static struct client *free_place(void)
{
	for (struct client *client = clients; client < clients + CLI_CLIENTS_MAX; client++)
		if (!client->stream)
			return client;
	return NULL;
}

static bool is_crowded(void)
{
	unsigned taken = 0;

	for (const struct client *client = clients; client < clients + CLI_CLIENTS_MAX; client++)
		taken += client->stream != NULL;
	return taken > CLI_CLIENTS_MAX / 2;
}

static void drop(struct client *client)
{
	reply_stop(&client->reply);
	event_free(client->timer);
	bufferevent_free(client->stream);
	*client = (struct client){0};
	accept_pause_cancel(&listener_pause);
	evconnlistener_enable(listener);
}

static void set_timer(struct client *client, unsigned seconds)
{
	evtimer_add(client->timer, &(struct timeval){.tv_sec = seconds});
}

static bool speak(struct client *client, struct evbuffer *output)
{
	uint64_t now_ms = clock_ms();

	set_timer(client, HEARTBEAT_MS / 1000 / 2);
	if (!reply_continue(&client->reply, output))
		return false;
	if (!evbuffer_get_length(output) && now_ms < client->spoke_ms + HEARTBEAT_MS)
		return true;
	client->spoke_ms = now_ms;
	return evbuffer_get_length(output) || evbuffer_add(output, "\n", 1) == 0;
}

/* A slice is made only when the last has left, so a client that stops reading costs one slice. */
static void advance(struct bufferevent *stream, void *context)
{
	struct client *client = context;
	struct evbuffer *output = bufferevent_get_output(stream);

	if (!evbuffer_get_length(output) && (client->reply.finished || !speak(client, output)))
		drop(client);
}

static void on_timer(UNUSED int fd, UNUSED short what, void *context)
{
	struct client *client = context;

	advance(client->stream, client);
}

static void wake(void *client)
{
	set_timer(client, 0);
}

static void on_trouble(struct bufferevent *stream, short what, void *client)
{
	static struct policer policer;

	if (what & BEV_EVENT_TIMEOUT && !is_crowded()) {
		bufferevent_enable(stream, what & BEV_EVENT_READING ? EV_READ : EV_WRITE);
		return;
	}
	drop(client);
	if (what & BEV_EVENT_TIMEOUT && policer_admit(&policer, clock_ns(), 1, 1))
		log_warning("control socket: a client has stalled, and is dropped to make room");
}

/* A client that has only shut its sending side still wants the reply. */
static void on_trouble_replying(struct bufferevent *stream, short what, void *client)
{
	struct pollfd hangup = {bufferevent_getfd(stream)};

	if (what != (BEV_EVENT_EOF | BEV_EVENT_READING) || poll(&hangup, 1, 0) != 0)
		on_trouble(stream, what, client);
}

static void on_input(struct bufferevent *stream, void *context)
{
	struct client *client = context;
	struct evbuffer *input = bufferevent_get_input(stream);
	size_t size = 0;
	char *request = evbuffer_readln(input, &size, EVBUFFER_EOL_LF);

	if (!request && evbuffer_get_length(input) < CLI_REQUEST_MAX)
		return;
	client->waker = (struct waker){bufferevent_get_base(stream), wake, client};
	client->spoke_ms = clock_ms();
	if (access_check(bufferevent_getfd(stream)))
		reply_start(&client->reply, request, size, &client->waker);
	else
		reply_deny(&client->reply);
	free(request);
	bufferevent_set_timeouts(stream, NULL,
				 &patience); /* it reads on, only to see the client go */
	bufferevent_setcb(stream, NULL, advance, on_trouble_replying, client);
	advance(stream, client);
}

static bool seat(struct client *client, struct event_base *loop, int fd)
{
	if (!(client->timer = evtimer_new(loop, on_timer, client)))
		return false;
	if (!(client->stream = bufferevent_socket_new(loop, fd, BEV_OPT_CLOSE_ON_FREE)))
		event_free(client->timer);
	return client->stream;
}

static void on_connection(struct evconnlistener *source, int fd, UNUSED struct sockaddr *address,
			  UNUSED int size, UNUSED void *context)
{
	struct client *client = free_place();

	if (!client || !seat(client, evconnlistener_get_base(source), fd)) {
		close(fd);
		return;
	}
	bufferevent_setcb(client->stream, on_input, NULL, on_trouble, client);
	bufferevent_setwatermark(client->stream, EV_READ, 0, CLI_REQUEST_MAX);
	bufferevent_set_timeouts(client->stream, &patience, &patience);
	bufferevent_enable(client->stream, EV_READ);
	if (!free_place())
		evconnlistener_disable(source);
}

static void on_accept_error(struct evconnlistener *source, UNUSED void *context)
{
	accept_pause_begin(&listener_pause, source, "control socket");
}

static bool fail_on(const char *path, const char *cause)
{
	return fail(ERROR_SYSTEM, NULL, "cannot make the control socket: %s: %s", cause, path);
}

static int new_socket(void)
{
	return socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

static bool clear_the_way(const char *path)
{
	struct stat file;

	if (lstat(path, &file) != 0) {
		mkdir(dirname(strdupa(path)), 0755); /* if this fails, bind() says why */
		return true;
	}
	if (!S_ISSOCK(file.st_mode))
		return fail_on(path, "another file is in the way");

	int probe = new_socket();

	if (probe < 0)
		return fail_on(path, strerror(errno));

	int cause = cli_socket_connect(probe, path) ? EAGAIN : errno;

	close(probe);
	if (cause == EAGAIN)
		return fail_on(path, "another pewterd uses it; give each its own --state-dir");
	if (cause != ECONNREFUSED)
		return fail_on(path, strerror(cause));
	return unlink(path) == 0 || fail_on(path, strerror(errno));
}

/* Nobody can connect before listen(), and by then the mode is set. */
static bool listen_on(struct event_base *loop, int fd, const char *path, gid_t group)
{
	if (!cli_socket_bind(fd, path) || !(bound_path = strdup(path)) ||
	    !access_restrict(path, group))
		return false;
	listener = evconnlistener_new(loop, on_connection, NULL,
				      LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, BACKLOG, fd);
	return listener;
}

bool cli_server_start(struct event_base *loop, const char *socket_path, gid_t group)
{
	if (!clear_the_way(socket_path))
		return false;

	int fd = new_socket();

	if (fd < 0)
		return fail_on(socket_path, strerror(errno));
	if (!listen_on(loop, fd, socket_path, group)) {
		fail_on(socket_path, strerror(errno));
		close(fd);
		cli_server_stop();
		return false;
	}
	evconnlistener_set_error_cb(listener, on_accept_error);
	return true;
}

void cli_server_stop(void)
{
	for (struct client *client = clients; client < clients + CLI_CLIENTS_MAX; client++)
		if (client->stream)
			drop(client);
	accept_pause_cancel(&listener_pause);
	if (listener)
		evconnlistener_free(listener);
	if (bound_path)
		unlink(bound_path);
	free(bound_path);
	listener = NULL;
	bound_path = NULL;
}
