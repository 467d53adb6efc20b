#include "mgmt/cli/reply.h"

#include <event2/buffer.h>
#include <stdio.h>

/* What libevent sends in one write, and well under a millisecond of work. */
enum { SLICE_SIZE = 16000 };

#define COMMAND_FUNCTION(function, ...) function,
static show_function *const functions[COMMAND_COUNT] = {COMMANDS(COMMAND_FUNCTION)};

static const struct command *command_named(const char *text)
{
	for (const struct command *each = commands; each < commands + COMMAND_COUNT; each++)
		if (strcmp(command_text(each).s, text) == 0)
			return each;
	return NULL;
}

/* Returns NULL, or what is wrong. */
static const char *start_ping(struct reply *reply, const struct command *command, json_t *words,
			      json_t *options, const struct waker *waker)
{
	struct ping_request request;

	reply->misused = !ping_request_read(&request, command == &commands[COMMAND_traceroute],
					    words, options);
	if (reply->misused || !(reply->ping = ping_start(&request, waker)))
		return error_last()->text;
	reply->command = command;
	return NULL;
}

/* Returns NULL, or what is wrong. */
static const char *take_request(struct reply *reply, json_t *request, const struct waker *waker)
{
	const char *text, *name = NULL;
	json_t *words = NULL, *options = NULL;

	if (json_unpack(request, "{s:s, s?s, s?o, s?o !}", "command", &text, "name", &name, "words",
			&words, "options", &options) != 0)
		return "malformed request";

	const struct command *command = command_named(text);

	if (!command || (name ? !command->argument : command->acts))
		return "the running pewterd does not have this command";
	if (command->probes)
		return start_ping(reply, command, words, options, waker);
	if (name && strlen(name) >= sizeof reply->query.name)
		return "the name is too long";
	reply->command = command;
	reply->query.narrowed = name;
	snprintf(reply->query.name, sizeof reply->query.name, "%s", name ?: "");
	return NULL;
}

void reply_start(struct reply *reply, const char *request, size_t size, const struct waker *waker)
{
	*reply = (struct reply){.refusal = "the request is too long"};
	if (!request)
		return;

	json_t *parsed = json_loadb(request, size, 0, NULL);

	reply->refusal = take_request(reply, parsed, waker);
	json_decref(parsed);
}

void reply_stop(struct reply *reply)
{
	if (reply->ping)
		ping_stop(reply->ping);
	reply->ping = NULL;
}

static int add_bytes(const char *bytes, size_t size, void *output)
{
	return evbuffer_add(output, bytes, size);
}

/* Takes `value`, which may be NULL for want of memory. */
static bool write_line(struct evbuffer *output, json_t *value)
{
	bool ok = json_dump_callback(value, add_bytes, output, JSON_ENSURE_ASCII) == 0 &&
		  add_bytes("\n", 1, output) == 0;

	json_decref(value);
	return ok;
}

static json_t *outcome(const struct reply *reply)
{
	if (!reply->command)
		return json_pack("[s, o]", reply->misused ? "usage" : "failed",
				 text_value(reply->refusal));
	if (reply->query.failed)
		return json_pack("[s, o]", "failed", text_value(error_last()->text));
	if (reply->query.narrowed && !reply->query.found)
		return json_pack("[s, o]", "failed",
				 json_sprintf("there is no %s \"%s\"", reply->command->noun,
					      reply->query.name));
	return json_pack("[s]", "done");
}

static json_t *next_line(struct reply *reply)
{
	struct row row = {json_object()};

	if (reply->ping) {
		if (!ping_take_row(reply->ping, &row))
			reply_stop(reply);
		return row.fields;
	}
	if (reply->command && !reply->command->probes &&
	    functions[reply->command - commands](&reply->query, &row))
		return row.fields;
	json_decref(row.fields);
	reply->finished = true;
	return outcome(reply);
}

bool reply_continue(struct reply *reply, struct evbuffer *output)
{
	while (!reply->finished && evbuffer_get_length(output) < SLICE_SIZE &&
	       (!reply->ping || ping_has_row(reply->ping)))
		if (!write_line(output, next_line(reply)))
			return false;
	return true;
}
