#include "mgmt/cli/client.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/error.h"
#include "base/log.h"
#include "mgmt/cli/socket.h"

/* The longest silence, at any point of the exchange. */
static const struct timeval patience = {.tv_sec = 30};

static bool fail_to_reach(const char *path, int cause)
{
	switch (cause) {
	case ENOENT:
	case ECONNREFUSED:
		return fail(
			ERROR_SYSTEM, NULL,
			"pewterd is not running, or has another --state-dir: nothing listens on %s",
			path);
	case EACCES:
		return fail(ERROR_SYSTEM, NULL, "permission denied; try as root: %s", path);
	case EAGAIN:
		return fail(ERROR_SYSTEM, NULL, "pewterd has not answered for %ld seconds",
			    (long)patience.tv_sec);
	case EPIPE:
	case ECONNRESET:
		return fail(ERROR_SYSTEM, NULL,
			    "the reply is incomplete: pewterd closed the connection");
	default:
		return fail(ERROR_SYSTEM, NULL, "cannot reach pewterd: %s: %s", strerror(cause),
			    path);
	}
}

json_t *client_word(const char *word)
{
	char escaped[CLI_NAME_SIZE];

	escape_text(escaped, sizeof escaped, word);
	return json_string(escaped);
}

static bool send_request(int fd, json_t *request)
{
	char line[CLI_REQUEST_MAX];
	size_t size = json_dumpb(request, line, sizeof line - 1, 0);

	line[size++] = '\n';
	return send(fd, line, size, MSG_NOSIGNAL) == (ssize_t)size;
}

static FILE *open_exchange(const char *path, json_t *request)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	FILE *stream = fd < 0 ? NULL : fdopen(fd, "r");

	if (stream && setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0 &&
	    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) == 0 &&
	    cli_socket_connect(fd, path) && send_request(fd, request))
		return stream;
	fail_to_reach(path, errno);
	if (stream)
		fclose(stream);
	return NULL;
}

static enum outcome read_outcome(json_t *line)
{
	const char *word = json_string_value(json_array_get(line, 0));
	const char *why = json_string_value(json_array_get(line, 1));

	if (word && strcmp(word, "done") == 0)
		return OUTCOME_DONE;
	fail(ERROR_INVALID, NULL, "%s", why ?: "pewterd's reply cannot be understood");
	return word && strcmp(word, "usage") == 0 ? OUTCOME_USAGE : OUTCOME_FAILED;
}

/* Returns whether more lines follow. If not, it has set `*outcome`. */
static bool take_line(const char *text, size_t size, bool (*take)(json_t *), enum outcome *outcome)
{
	json_t *line = json_loadb(text, size, 0, NULL);
	bool is_row = json_is_object(line);

	*outcome = !is_row ? read_outcome(line) : take(line) ? OUTCOME_DONE : OUTCOME_FAILED;
	json_decref(line);
	return is_row && *outcome == OUTCOME_DONE;
}

enum outcome client_ask(const char *socket_path, json_t *request, bool (*take)(json_t *row))
{
	if (json_dumpb(request, NULL, 0, 0) >= CLI_REQUEST_MAX) {
		fail(ERROR_LIMIT, NULL, "the command is too long");
		return OUTCOME_USAGE;
	}

	FILE *stream = open_exchange(socket_path, request);
	enum outcome outcome = OUTCOME_UNREACHABLE;
	char *line = NULL;
	size_t room = 0;

	if (!stream)
		return outcome;
	for (bool more = true; more;) {
		ssize_t size = getline(&line, &room, stream);

		if (size <= 0 || line[size - 1] != '\n') {
			more = fail_to_reach(socket_path, feof(stream) ? EPIPE : errno);
			outcome = OUTCOME_UNREACHABLE;
		} else {
			more = take_line(line, size, take, &outcome);
		}
	}
	free(line);
	fclose(stream);
	return outcome;
}
