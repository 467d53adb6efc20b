/* reload, reload confirm, reload rollback */
#include <stdlib.h>

#include "mgmt/cli/configuration/difference.h"
#include "mgmt/reload.h"
#include "mgmt/snmp/engine/record.h"

struct order {
	struct reload reload;
	const struct waker *waker;
	const char *outcome;           /* if it succeeds */
	struct difference *difference; /* of a dry run */
	enum flow flow;                /* what comes next */
	struct error error;
};

static void on_done(struct reload *reload, bool ok)
{
	struct order *order = OWNER_OF(reload, struct order, reload);

	order->flow = ok ? FLOW_ROW : FLOW_FAILED;
	order->error = *error_last();
	order->waker->wake(order->waker->context);
}

static bool take_difference(struct reload *reload)
{
	return (OWNER_OF(reload, struct order, reload)->difference = difference_take());
}

static struct order *new_order(const struct waker *waker, const char *outcome)
{
	struct order *order = source_state(sizeof *order);

	if (order)
		*order = (struct order){{.done = on_done}, waker, outcome, .flow = FLOW_WAIT};
	return order;
}

static void *start_reload(struct request *request, const struct waker *waker)
{
	bool is_dry = request_option(request, "dry-run");
	uint64_t seconds = 0;

	if (!request_number(request, "confirm", 1, TRIAL_SECONDS_MAX, &seconds))
		return NULL;
	if (is_dry && seconds) {
		misuse(request, "a dry run leaves nothing to confirm");
		return NULL;
	}

	struct order *order = new_order(waker, seconds ? "on trial" : "reloaded");

	if (!order)
		return NULL;
	order->reload.trial_seconds = seconds;
	order->reload.inspect = is_dry ? take_difference : NULL;
	reload_request(&order->reload);
	return order;
}

static void *start_confirm(struct request *request UNUSED, const struct waker *waker)
{
	struct order *order = new_order(waker, "confirmed");

	if (order)
		on_done(&order->reload, reload_confirm());
	return order;
}

static void *start_rollback(struct request *request UNUSED, const struct waker *waker)
{
	struct order *order = new_order(waker, "rolled back");

	if (order)
		reload_roll_back(&order->reload);
	return order;
}

static enum flow next(void *state, struct row *row)
{
	struct order *order = state;

	if (order->flow == FLOW_FAILED)
		fail(order->error.kind, NULL, "%s", order->error.text);
	if (order->flow != FLOW_ROW)
		return order->flow;
	if (order->difference) {
		enum flow flow = difference_next(order->difference, row);

		if (flow == FLOW_WAIT)
			order->waker->wake(order->waker->context);
		return flow;
	}
	put_text(row, "outcome", order->outcome);
	put_text(row, "file", reload_path());
	put_nonzero(row, "rollback_in", order->reload.trial_seconds);
	put_number(row, "rows_set_aside", record_counts.aside);
	order->flow = FLOW_DONE;
	return FLOW_ROW;
}

static void stop(void *state)
{
	struct order *order = state;

	reload_withdraw(&order->reload);
	difference_free(order->difference);
	free(order);
}

const struct source reload_source = {start_reload, next, stop};
const struct source confirm_source = {start_confirm, next, stop};
const struct source rollback_source = {start_rollback, next, stop};
