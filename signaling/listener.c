#include "signaling/listener.h"

#include <errno.h>
#include <event2/listener.h>
#include <stdlib.h>
#include <unistd.h>

#include "signaling/accept_pause.h"
#include "signaling/signaling.h"

struct listener {
	struct evconnlistener *events;
	void (*accepted)(struct stream *stream);
	uint16_t port;
	struct accept_pause pause;
};

static void on_accept(struct evconnlistener *events UNUSED, evutil_socket_t socket,
		      struct sockaddr *from UNUSED, int size UNUSED, void *context)
{
	struct listener *listener = context;
	struct stream *stream = stream_of_socket(socket);

	if (stream)
		listener->accepted(stream);
}

static void on_accept_error(struct evconnlistener *events, void *context)
{
	struct listener *listener = context;

	accept_pause_begin(&listener->pause, events, text_of("TCP port %u", listener->port).s);
}

struct listener *listener_open(enum family family, uint16_t port,
			       void (*accepted)(struct stream *stream))
{
	int socket = stream_socket(family, &(struct address){family}, port);

	if (socket < 0)
		return NULL;

	struct listener *listener = calloc(1, sizeof *listener);

	if (listener) {
		listener->accepted = accepted;
		listener->port = port;
		listener->events = evconnlistener_new(signaling_loop, on_accept, listener,
						      LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC,
						      -1, socket);
	}
	if (listener && listener->events) {
		evconnlistener_set_error_cb(listener->events, on_accept_error);
		return listener;
	}
	fail(ERROR_SYSTEM, NULL, "cannot listen on TCP port %u: %s", port, strerror(errno));
	close(socket);
	free(listener);
	return NULL;
}

bool listener_set_key(struct listener *listener, const struct address *peer, const char *key)
{
	return stream_socket_sign(evconnlistener_get_fd(listener->events), peer, key);
}

void listener_accept_waiting(struct listener *listener)
{
	int port = evconnlistener_get_fd(listener->events), socket;

	while ((socket = accept4(port, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC)) >= 0)
		on_accept(listener->events, socket, NULL, 0, listener);
}

void listener_close(struct listener *listener)
{
	if (!listener)
		return;
	accept_pause_cancel(&listener->pause);
	evconnlistener_free(listener->events);
	free(listener);
}
