#include "mgmt/cli/client/exchange.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"
#include "mgmt/cli/socket.h"

enum { SOCKET, OUTPUT, WATCHED, WAITS };

/* Standard output asks for no event, and so speaks only when its reader has gone. */
static struct pollfd waits[WAITS] = {{-1, POLLIN}, {STDOUT_FILENO}, {-1, POLLIN}};
static void (*attend_watched)(void);
static volatile sig_atomic_t interrupted;
static unsigned patience;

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
		return fail(ERROR_SYSTEM, NULL,
			    "permission denied; try as root, or join the group of %s", path);
	case EAGAIN:
		return fail(ERROR_SYSTEM, NULL, "pewterd has not answered for %u seconds",
			    patience);
	case EPIPE:
	case ECONNRESET:
		return fail(ERROR_SYSTEM, NULL,
			    "the reply is incomplete: pewterd closed the connection");
	default:
		return fail(ERROR_SYSTEM, NULL, "cannot reach pewterd: %s: %s", strerror(cause),
			    path);
	}
}

void exchange_interrupt(void)
{
	int cause = errno;

	interrupted = true;
	shutdown(waits[SOCKET].fd, SHUT_RDWR); /* ends a wait that is about to begin, too */
	errno = cause;
}

void exchange_watch(int fd, void (*attend)(void))
{
	waits[WATCHED].fd = fd;
	attend_watched = attend;
}

static void heed_output(void)
{
	if (waits[OUTPUT].revents & POLLERR)
		raise(SIGPIPE);
	if (waits[OUTPUT].revents)
		waits[OUTPUT].fd = -1;
}

/* What has been printed is flushed only when there is nothing more to read. */
static ssize_t receive(void *cookie UNUSED, char *bytes, size_t room)
{
	if (poll(waits, 1, 0) != 1)
		fflush(stdout);
	for (uint64_t until_ms = clock_ms() + patience * 1000ULL; !interrupted;) {
		int64_t left_ms = until_ms - clock_ms();
		int ready = poll(waits, WAITS, left_ms < 0 ? 0 : (int)left_ms);

		if (ready == 0)
			errno = EAGAIN;
		if (ready <= 0 && errno != EINTR)
			return -1;
		if (attend_watched && (ready < 0 || waits[WATCHED].revents))
			attend_watched();
		if (ready > 0)
			heed_output();
		if (ready > 0 && waits[SOCKET].revents)
			return recv(waits[SOCKET].fd, bytes, room, 0);
	}
	return 0;
}

/* Returns its size, or 0 if it is too long. */
static size_t compose(const struct request *request, char line[CLI_REQUEST_MAX])
{
	json_t *whole =
		json_pack("{s:s, s:s*, s:O*, s:O*}", "command", request->command->words, "name",
			  request->name, "words", request->words, "options", request->options);
	size_t size = json_dumpb(whole, line, CLI_REQUEST_MAX, 0);

	json_decref(whole);
	if (size == 0 || size >= CLI_REQUEST_MAX)
		return 0;
	line[size] = '\n';
	return size + 1;
}

static bool send_request(const char *path, const char *line, size_t size)
{
	struct timeval limit = {.tv_sec = patience};
	int fd = waits[SOCKET].fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	return (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit) == 0 &&
		cli_socket_connect(fd, path) &&
		send(fd, line, size, MSG_NOSIGNAL) == (ssize_t)size) ||
	       fail_to_reach(path, errno);
}

static enum outcome read_outcome(json_t *line)
{
	static const char *const words[OUTCOME_COUNT] = {"done", "failed", "usage", "denied"};
	const char *word = json_string_value(json_array_get(line, 0));
	const char *why = json_string_value(json_array_get(line, 1));

	fail(ERROR_INVALID, NULL, "%s", why ?: "pewterd's reply cannot be understood");
	for (enum outcome outcome = 0; word && outcome < OUTCOME_COUNT; outcome++)
		if (strcmp(word, words[outcome]) == 0)
			return outcome;
	return OUTCOME_FAILED;
}

/* Returns whether to go on. If not, it has set `*outcome`. */
static bool take_line(const struct exchange *exchange, const char *text, size_t size,
		      enum outcome *outcome)
{
	json_t *line = json_loadb(text, size, 0, NULL);
	bool is_row = json_is_object(line);

	*outcome = !is_row                ? read_outcome(line)
		   : exchange->take(line) ? OUTCOME_DONE
					  : OUTCOME_FAILED;
	json_decref(line);
	return is_row && *outcome == OUTCOME_DONE &&
	       !(exchange->has_enough && exchange->has_enough());
}

static enum outcome read_reply(const struct exchange *exchange, FILE *stream, const char *path)
{
	enum outcome outcome = OUTCOME_DONE;
	char *line = NULL;
	size_t room = 0;

	for (bool more = true; more;) {
		ssize_t size = getline(&line, &room, stream);

		if (interrupted)
			break;
		if (size <= 0 || line[size - 1] != '\n') {
			more = fail_to_reach(path, feof(stream) ? EPIPE : errno);
			outcome = OUTCOME_UNREACHABLE;
		} else if (size > 1) {
			more = take_line(exchange, line, size, &outcome);
		}
	}
	free(line);
	return outcome;
}

enum outcome exchange_run(const struct exchange *exchange)
{
	const char *path = cli_socket_path(exchange->state_dir);
	char line[CLI_REQUEST_MAX];
	size_t size = compose(exchange->request, line);

	if (!size) {
		fail(ERROR_LIMIT, NULL, "the command is too long");
		return OUTCOME_USAGE;
	}

	FILE *stream = fopencookie(NULL, "r", (cookie_io_functions_t){.read = receive});

	if (!stream) {
		fail(ERROR_LIMIT, NULL, "out of memory");
		return OUTCOME_FAILED;
	}
	patience = exchange->patience;

	enum outcome outcome = send_request(path, line, size) ? read_reply(exchange, stream, path)
							      : OUTCOME_UNREACHABLE;

	fclose(stream);
	close(waits[SOCKET].fd);
	waits[SOCKET].fd = -1;
	return outcome;
}
