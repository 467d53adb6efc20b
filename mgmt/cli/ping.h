/* pewterd's side of `ping` and `traceroute`: a row for each probe, made when it is answered or
 * given up. The next probe waits until that row is taken, so a client that stops reading stops its
 * ping. */
#pragma once

#include "mgmt/cli/ping_request.h"
#include "mgmt/cli/row.h"

struct event_base;

/* How to say that there is a row to take. */
struct waker {
	struct event_base *loop;
	void (*wake)(void *context);
	void *context;
};

/* Sends the first probe, and fails if that cannot be done. */
struct ping *ping_start(const struct ping_request *request, const struct waker *waker);
void ping_stop(struct ping *ping);

bool ping_has_row(const struct ping *ping);

/* Returns whether more will follow. */
bool ping_take_row(struct ping *ping, struct row *row);
