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
static const char *take_request(struct reply *reply, json_t *request)
{
	const char *text, *name = NULL;

	if (json_unpack(request, "{s:s, s?s !}", "command", &text, "name", &name) != 0)
		return "malformed request";

	const struct command *command = command_named(text);

	if (!command || (name && !command->argument))
		return "the running pewterd does not have this command";
	if (name && strlen(name) >= sizeof reply->query.name)
		return "the name is too long";
	reply->command = command;
	reply->query.narrowed = name;
	snprintf(reply->query.name, sizeof reply->query.name, "%s", name ?: "");
	return NULL;
}

void reply_start(struct reply *reply, const char *request, size_t size)
{
	*reply = (struct reply){.refusal = "the request is too long"};
	if (!request)
		return;

	json_t *parsed = json_loadb(request, size, 0, NULL);

	reply->refusal = take_request(reply, parsed);
	json_decref(parsed);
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
		return json_pack("[s, s]", "failed", reply->refusal);
	if (reply->query.narrowed && !reply->query.found)
		return json_pack("[s, o]", "failed",
				 json_sprintf("there is no %s \"%s\"", reply->command->noun,
					      reply->query.name));
	return json_pack("[s]", "done");
}

static json_t *next_line(struct reply *reply)
{
	struct row row = {json_object()};

	if (reply->command && functions[reply->command - commands](&reply->query, &row))
		return row.fields;
	json_decref(row.fields);
	reply->finished = true;
	return outcome(reply);
}

bool reply_continue(struct reply *reply, struct evbuffer *output)
{
	while (!reply->finished && evbuffer_get_length(output) < SLICE_SIZE)
		if (!write_line(output, next_line(reply)))
			return false;
	return true;
}
