#include "mgmt/metrics/server.h"

#include <errno.h>
#include <event2/bufferevent.h>
#include <event2/http.h>
#include <event2/listener.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/log.h"
#include "base/policer.h"
#include "mgmt/metrics/scrape.h"
#include "signaling/accept_pause.h"

enum { CONNECTIONS_MAX = 64, BACKLOG = 64, REQUEST_MAX = 8192, PATIENCE_SECONDS = 30 };

#define OPEN_METRICS "application/openmetrics-text"

struct answer {
	struct evhttp_request *request;
	struct scrape scrape;
};

static struct evhttp *http;
static struct accept_pause listener_pause;

/* libevent would accept until the process had no descriptor left. So the latest connections are
 * held here, and each new one ends the oldest. */
static struct bufferevent *connections[CONNECTIONS_MAX];

static void hang_up(struct bufferevent *stream)
{
	shutdown(bufferevent_getfd(stream), SHUT_RDWR);
}

static void release(struct bufferevent **place)
{
	if (!*place)
		return;
	hang_up(*place);
	bufferevent_decref(*place);
	*place = NULL;
}

static struct bufferevent *on_connection(struct event_base *loop, void *context UNUSED)
{
	static unsigned accepted;
	struct bufferevent **place = &connections[accepted++ % CONNECTIONS_MAX];

	release(place);
	*place = bufferevent_socket_new(loop, -1, BEV_OPT_CLOSE_ON_FREE);
	if (*place) {
		bufferevent_incref(*place);
		bufferevent_setwatermark(*place, EV_READ, 0, (size_t)2 * REQUEST_MAX);
	}
	return *place;
}

/* libevent leaves us a request that it has cut loose from its connection. */
static void on_lost(struct evhttp_connection *connection UNUSED, void *context)
{
	static struct policer policer;
	struct answer *answer = context;

	if (policer_admit(&policer, clock_ns(), 1, 1))
		log_warning("metrics: a scrape is cut short: its client has stalled or left");
	if (!evhttp_request_get_connection(answer->request))
		evhttp_request_free(answer->request);
	free(answer);
}

/* A slice is made only when the last has left, so a client that stops reading costs one slice. */
static void send_slice(struct evhttp_connection *connection, void *context)
{
	struct answer *answer = context;

	if (answer->scrape.finished) {
		evhttp_connection_set_closecb(connection, NULL, NULL);
		evhttp_send_reply_end(answer->request);
		free(answer);
		return;
	}

	struct evbuffer *slice = evhttp_request_get_output_buffer(answer->request);

	while (evbuffer_get_length(slice) == 0)
		if (!scrape_continue(&answer->scrape, slice)) {
			hang_up(evhttp_connection_get_bufferevent(connection));
			return;
		}
	evhttp_send_reply_chunk_with_cb(answer->request, slice, send_slice, answer);
}

static void on_scrape(struct evhttp_request *request, void *context UNUSED)
{
	struct evhttp_connection *connection = evhttp_request_get_connection(request);
	struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
	const char *wanted =
		evhttp_find_header(evhttp_request_get_input_headers(request), "Accept");
	bool open_metrics = wanted && strstr(wanted, OPEN_METRICS);
	struct answer *answer = malloc(sizeof *answer);

	if (!answer) {
		evhttp_send_error(request, HTTP_SERVUNAVAIL, "Out of memory");
		return;
	}
	*answer = (struct answer){request, {open_metrics}};
	evhttp_add_header(headers, "Content-Type",
			  open_metrics ? OPEN_METRICS "; version=1.0.0; charset=utf-8"
				       : "text/plain; version=0.0.4; charset=utf-8");
	evhttp_add_header(headers, "Connection", "close");
	evhttp_connection_set_closecb(connection, on_lost, answer);
	evhttp_send_reply_start(request, HTTP_OK, "OK");
	send_slice(connection, answer);
}

static void on_accept_error(struct evconnlistener *listener, void *context UNUSED)
{
	accept_pause_begin(&listener_pause, listener, "metrics");
}

static bool listen_on(struct event_base *loop, const struct metrics_settings *settings)
{
	struct evconnlistener *listener = evconnlistener_new_bind(
		loop, NULL, NULL, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC | LEV_OPT_REUSEABLE,
		BACKLOG, (const struct sockaddr *)&settings->address, settings->address_size);

	if (listener && evhttp_bind_listener(http, listener)) {
		evconnlistener_set_error_cb(listener, on_accept_error);
		return true;
	}
	if (listener)
		evconnlistener_free(listener);
	return false;
}

bool metrics_start(struct event_base *loop, const struct metrics_settings *settings)
{
	if (!*settings->listen)
		return true;
	if (!(http = evhttp_new(loop)) || evhttp_set_cb(http, "/metrics", on_scrape, NULL) != 0 ||
	    !listen_on(loop, settings))
		return fail(ERROR_SYSTEM, NULL, "cannot serve metrics on %s: %s", settings->listen,
			    strerror(errno));
	evhttp_set_bevcb(http, on_connection, NULL);
	evhttp_set_allowed_methods(http, EVHTTP_REQ_GET);
	evhttp_set_max_headers_size(http, REQUEST_MAX);
	evhttp_set_max_body_size(http, 0);
	evhttp_set_timeout(http, PATIENCE_SECONDS);
	return true;
}

void metrics_stop(void)
{
	accept_pause_cancel(&listener_pause);
	if (http)
		evhttp_free(http);
	http = NULL;
	for (size_t i = 0; i < CONNECTIONS_MAX; i++)
		release(&connections[i]);
}
