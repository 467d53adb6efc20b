/* pewterd's end of the control socket. */
#pragma once

#include <sys/types.h>

#include "mgmt/cli/socket.h"

struct event_base;

/* Replaces a socket that a killed pewterd left, but not one that is in use. */
MUST_CHECK bool cli_server_start(struct event_base *loop, const char *socket_path, gid_t group);

/* Drops every client and removes the socket. Safe if the server never started. */
void cli_server_stop(void);
