/* The control socket, and what is said on it: lines of JSON, one request to a connection.
 *
 *   pewter:   {"command": "show macs", "name": "blue"}    Also "words" and "options"; see
 * request.h. pewterd:  {"vpls": "blue", "mac": ...}                Any number of rows,
 *             ["done"] or ["failed", "why"]               then the outcome.
 *
 * The other outcomes, each with a message, are "usage" and "denied". A row that has only a "notice"
 * is a remark. An empty line says that pewterd is alive, and has no row yet. */
#pragma once

#include "base/origin.h"

enum {
	CLI_REQUEST_MAX = 16384,
	CLI_CLIENTS_MAX = 32,          /* others wait in the socket's backlog */
	CLI_WAITING_MAX = 24,          /* of those, with a command that waits */
	CLI_NAME_SIZE = 4 * TEXT_SIZE, /* room for any name after escape_text() */
};

#define CLI_DEFAULT_DIRECTORY "/run/pewter"

/* With no state directory, the default. Good until the next call. */
const char *cli_socket_path(const char *state_dir);

/* bind() and connect() for a path of any length. On failure they return false and set errno. */
bool cli_socket_bind(int fd, const char *path);
bool cli_socket_connect(int fd, const char *path);
