/* A client of the control socket, less the socket. */
#pragma once

#include "mgmt/cli/reply.h"
#include "tests/fuzz/router.h"

struct client {
	struct waker waker;
	struct reply reply;
};

void client_ask(struct client *client, struct reader line);

/* Takes all that the reply has for now. Each line must be JSON, in ASCII. */
void client_read(struct client *client);

void client_leave(struct client *client);
