/* clear counters. No counter is ever set back: the show functions are run so that they mark where
 * each stands, and later they count from there. */
#include <stdlib.h>

#include "base/log.h"
#include "mgmt/cli/survey.h"

struct clearing {
	struct survey survey;
	const char *tables; /* the names of those that remain after this one */
	struct text table;
	uint64_t cleared; /* rows of it */
};

static void *start(struct request *request, const struct waker *waker)
{
	struct clearing *clearing;
	unsigned only = 0;

	if (!request_choice(request, "of", &only) || !(clearing = source_state(sizeof *clearing)))
		return NULL;
	survey_start(&clearing->survey, request, waker, CLEARING);
	clearing->tables = option_named(request->command->options, "of")->choices;
	for (unsigned i = 0; i <= only; i++)
		words_take(&clearing->tables, &clearing->table);
	if (request_option(request, "of"))
		clearing->tables = NULL;
	return clearing;
}

/* Goes through the current table. One whose rows have no names has none to match. */
static enum flow clear_table(struct clearing *clearing)
{
	const struct command *command =
		command_named(text_of("show %s", clearing->table.s).s)
			?: command_named(text_of("show %s neighbors", clearing->table.s).s);
	enum flow flow;

	if (clearing->survey.request->name && !command->argument)
		return FLOW_DONE;
	while ((flow = survey_step(&clearing->survey, show_function_of(command))) == FLOW_ROW)
		clearing->cleared++;
	return flow;
}

static enum flow conclude(const struct survey *survey)
{
	const struct request *request = survey->request;

	if (request->name && !survey->found) {
		fail(ERROR_INVALID, NULL, "there is no %s \"%s\"", request->command->noun,
		     request->name);
		return FLOW_FAILED;
	}
	log_info("%s counters cleared",
		 request->name || request_option(request, "of") ? "some" : "all");
	return FLOW_DONE;
}

static enum flow next(void *state, struct row *row)
{
	struct clearing *clearing = state;

	while (*clearing->table.s) {
		enum flow flow = clear_table(clearing);
		uint64_t cleared = clearing->cleared;

		if (flow != FLOW_DONE)
			return flow;
		put_text(row, "table", clearing->table.s);
		put_number(row, "cleared", cleared);
		clearing->cleared = 0;
		if (!words_take(&clearing->tables, &clearing->table))
			*clearing->table.s = '\0';
		if (cleared)
			return FLOW_ROW;
	}
	return conclude(&clearing->survey);
}

const struct source clear_counters_source = {start, next, survey_stop};
