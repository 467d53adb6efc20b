#include "mgmt/cli/show.h"

#include <stdio.h>
#include <stdlib.h>

struct query query_of(struct request *request)
{
	struct query query = {.request = request, .narrowed = request->name};

	snprintf(query.name, sizeof query.name, "%s", request->name ?: "");
	return query;
}

bool query_wants(struct query *query, const char *name)
{
	if (!query->narrowed)
		return true;
	if (!word_names(query->name, name))
		return false;
	query->found = true;
	return true;
}

show_function *show_function_of(const struct command *command)
{
#define SHOW_ENTRY(function, ...) [COMMAND_##function] = function,
	static show_function *const functions[COMMAND_COUNT] = {TABLE_COMMANDS(SHOW_ENTRY)};

	return functions[command - commands];
}

static void *start(struct request *request, const struct waker *waker UNUSED)
{
	struct query *query = source_state(sizeof *query);

	if (query)
		*query = query_of(request);
	return query;
}

static enum flow next(void *state, struct row *row)
{
	struct query *query = state;
	const struct command *command = query->request->command;

	row->counting = request_option(query->request, "since-start") ? SINCE_START : SINCE_CLEARED;
	if (show_function_of(command)(query, row))
		return FLOW_ROW;
	if (!query->failed && query->narrowed && !query->found)
		query->failed = !fail(ERROR_INVALID, NULL, "there is no %s \"%s\"", command->noun,
				      query->name);
	return query->failed ? FLOW_FAILED : FLOW_DONE;
}

const struct source table_source = {start, next, free};
