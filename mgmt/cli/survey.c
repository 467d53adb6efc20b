#include "mgmt/cli/survey.h"

#include <stdlib.h>

enum { STEPS_PER_TURN = 128 };

void survey_start(struct survey *survey, struct request *request, const struct waker *waker,
		  enum counting counting)
{
	*survey = (struct survey){request, waker, counting, .query = query_of(request)};
}

enum flow survey_step(struct survey *survey, show_function *show)
{
	if (++survey->steps % STEPS_PER_TURN == 0) {
		survey->waker->wake(survey->waker->context);
		return FLOW_WAIT;
	}

	struct row row = {json_object(), survey->counting};
	bool is_row = show(&survey->query, &row);

	json_decref(survey->row);
	if (!(survey->row = row.fields)) {
		fail(ERROR_LIMIT, NULL, "out of memory");
		return FLOW_FAILED;
	}
	if (is_row)
		return FLOW_ROW;
	survey->found |= survey->query.found;
	survey->query = query_of(survey->request);
	survey->table++;
	return FLOW_DONE;
}

json_t *survey_field(const struct survey *survey, const char *field)
{
	return field ? json_object_get(survey->row, field) : NULL;
}

void survey_stop(void *state)
{
	struct survey *survey = state;

	json_decref(survey->row);
	free(survey);
}
