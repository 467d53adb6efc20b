/* The control socket, and what is said on it: lines of JSON, one request to a connection.
 *
 *   pewter:   {"command": "show macs", "name": "blue"}    The name is optional, and escaped.
 *   pewterd:  {"vpls": "blue", "mac": ...}                Any number of rows,
 *             ["done"] or ["failed", "why"]               then the outcome.
 *
 * A ping has "words", a list, and "options", an object, instead of a name; all are escaped text.
 * If they make no sense, its outcome is ["usage", "why"]. */
#pragma once

#include "base/origin.h"

enum {
	CLI_REQUEST_MAX = 4096,
	CLI_NAME_SIZE = 4 * TEXT_SIZE, /* room for any name after escape_text() */
};

#define CLI_DEFAULT_DIRECTORY "/run/pewter"

/* With no state directory, the default. Good until the next call. */
const char *cli_socket_path(const char *state_dir);

/* bind() and connect() for a path of any length. On failure they return false and set errno. */
bool cli_socket_bind(int fd, const char *path);
bool cli_socket_connect(int fd, const char *path);
