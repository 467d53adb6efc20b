#include "mgmt/cli/reply.h"

#include <event2/buffer.h>
#include <stdlib.h>

#include "mgmt/cli/show.h"

/* What libevent sends in one write, and well under a millisecond of work. */
enum { SLICE_SIZE = 16000 };

#define SOURCE_ENTRY(id, ...) [COMMAND_##id] = &id##_source,
static const struct source *const sources[COMMAND_COUNT] = {STREAM_COMMANDS(SOURCE_ENTRY)};

static unsigned waiting_count;

void *source_state(size_t size)
{
	return calloc(1, size) ?: fail_null(ERROR_LIMIT, NULL, "out of memory");
}

static bool fail_as_malformed(void)
{
	return fail(ERROR_INVALID, NULL, "malformed request");
}

static bool check_words(json_t *words)
{
	json_t *word;
	size_t i;

	json_array_foreach(words, i, word)
		if (!json_is_string(word))
			return fail_as_malformed();
	return !words || json_is_array(words) || fail_as_malformed();
}

static bool check_options(struct request *request)
{
	const char *name;
	json_t *value;

	json_object_foreach(request->options, name, value) {
		if (!json_is_string(value))
			return fail_as_malformed();
		if (!option_named(request->command->options, name))
			return misuse(request,
				      "the running pewterd does not have the option --%.64s", name);
	}
	return !request->options || json_is_object(request->options) || fail_as_malformed();
}

static bool fits_its_command(const struct request *request)
{
	const struct command *command = request->command;

	if (command->free_words)
		return !request->name;
	return !request->words &&
	       (request->name ? command->argument != NULL : !command->needs_name);
}

static bool read_request(struct request *request, json_t *parsed)
{
	const char *words;

	if (json_unpack(parsed, "{s:s, s?s, s?o, s?o !}", "command", &words, "name", &request->name,
			"words", &request->words, "options", &request->options) != 0)
		return fail_as_malformed();
	if (!(request->command = command_named(words)) || !fits_its_command(request))
		return fail(ERROR_INVALID, NULL, "the running pewterd does not have this command");
	if (request->name && strlen(request->name) >= CLI_NAME_SIZE)
		return fail(ERROR_LIMIT, NULL, "the name is too long");
	return check_words(request->words) && check_options(request);
}

static bool start_source(struct reply *reply, const struct waker *waker)
{
	const struct command *command = reply->request.command;

	if (command->waits && waiting_count == CLI_WAITING_MAX)
		return fail(ERROR_LIMIT, NULL,
			    "%d commands such as monitor, top and ping are running; end one first",
			    CLI_WAITING_MAX);
	reply->source = sources[command - commands] ?: &table_source;
	if (!(reply->state = reply->source->start(&reply->request, waker)))
		return false;
	waiting_count += command->waits;
	return true;
}

static void stop_source(struct reply *reply)
{
	if (!reply->state)
		return;
	reply->source->stop(reply->state);
	reply->state = NULL;
	waiting_count -= reply->request.command->waits;
}

static json_t *failure(const char *word)
{
	return json_pack("[s, o]", word, text_value(error_last()->text));
}

static void conclude(struct reply *reply, bool ok)
{
	reply->outcome = ok ? json_pack("[s]", "done")
			    : failure(reply->request.misused ? "usage" : "failed");
	stop_source(reply);
}

void reply_start(struct reply *reply, const char *line, size_t size, const struct waker *waker)
{
	*reply = (struct reply){.parsed = line ? json_loadb(line, size, 0, NULL) : NULL};
	if (!line)
		conclude(reply, fail(ERROR_LIMIT, NULL, "the request is too long"));
	else if (!read_request(&reply->request, reply->parsed) || !start_source(reply, waker))
		conclude(reply, false);
}

void reply_deny(struct reply *reply)
{
	*reply = (struct reply){.outcome = failure("denied")};
}

void reply_stop(struct reply *reply)
{
	stop_source(reply);
	json_decref(reply->outcome);
	json_decref(reply->parsed);
}

static int add_bytes(const char *bytes, size_t size, void *output)
{
	return evbuffer_add(output, bytes, size);
}

/* `value` may be NULL for want of memory. */
static bool write_line(struct evbuffer *output, const json_t *value)
{
	return json_dump_callback(value, add_bytes, output, JSON_ENSURE_ASCII) == 0 &&
	       add_bytes("\n", 1, output) == 0;
}

bool reply_continue(struct reply *reply, struct evbuffer *output)
{
	while (reply->state && evbuffer_get_length(output) < SLICE_SIZE) {
		struct row row = {json_object()};
		enum flow flow = reply->source->next(reply->state, &row);
		bool ok = flow != FLOW_ROW || write_line(output, row.fields);

		json_decref(row.fields);
		if (!ok || flow == FLOW_WAIT)
			return ok;
		if (flow != FLOW_ROW)
			conclude(reply, flow == FLOW_DONE);
	}
	if (reply->state || reply->finished)
		return true;
	reply->finished = true;
	return write_line(output, reply->outcome);
}
