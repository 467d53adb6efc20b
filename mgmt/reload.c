#include "mgmt/reload.h"

#include <event2/event.h>

#include "base/log.h"
#include "config/load.h"
#include "mgmt/errand.h"
#include "mgmt/snmp/agent.h"
#include "mgmt/snmp/engine/overrides.h"
#include "mgmt/snmp/engine/restore.h"

enum { ROLLBACK_RETRY_S = 5 };

/* One plan, from its reading until it is freed. Both take long, and are errands. */
struct job {
	struct errand errand;
	struct plan *plan;
	struct reloading reloading;
	struct reload *client; /* or NULL */
};

static struct event_base *loop;
static const char *path;
static struct settings *in_force;

static struct job forward;
static struct reload asked;    /* what that is doing */
static struct reload *waiting; /* for their turn */

/* A rollback does not wait behind a file that is slow to read. */
static struct job back;

/* What was in force before the reload that is on trial; all NULL while none is. */
static struct trial {
	struct checkpoint *checkpoint;
	struct overrides *overrides;
	struct event *deadline;
} trial;

static void take_turn(void);

static void end_trial(void)
{
	checkpoint_free(trial.checkpoint);
	overrides_free(trial.overrides);
	if (trial.deadline)
		event_free(trial.deadline);
	trial = (struct trial){0};
}

static bool load(struct reloading *reloading)
{
	const struct job *job = OWNER_OF(reloading, struct job, reloading);

	return plan_apply(job->plan, in_force, &reloading->next) &&
	       (job != &back || overrides_take_back(trial.overrides));
}

static bool stage(struct job *job)
{
	job->reloading.load = load;
	return mib_stage_reload(&job->reloading);
}

static bool commit(struct job *job)
{
	if (!stage(job) || !txn_end(snmp_save()))
		return false;
	*in_force = job->reloading.next;
	return true;
}

static bool free_plan(struct errand *errand)
{
	struct job *job = OWNER_OF(errand, struct job, errand);

	plan_free(job->plan);
	job->plan = NULL;
	return true;
}

static void on_freed(struct errand *errand UNUSED, bool ok UNUSED)
{
	take_turn();
}

static void finish(struct job *job, bool ok)
{
	struct reload *client = job->client;

	job->client = NULL;
	if (client)
		client->done(client, ok);
	job->errand = (struct errand){free_plan, on_freed};
	if (!job->plan || !errand_start(&job->errand, loop))
		on_freed(&job->errand, free_plan(&job->errand));
}

static void begin(struct job *job, struct reload *client, struct errand reading)
{
	job->client = client;
	job->errand = reading;
	if (!errand_start(&job->errand, loop))
		reading.done(&job->errand, false);
}

static bool read_checkpoint(struct errand *errand UNUSED)
{
	return (back.plan = plan_return_to(trial.checkpoint));
}

static void on_checkpoint_read(struct errand *errand UNUSED, bool ok)
{
	ok = ok && commit(&back);
	if (ok) {
		log_warning("rolled back; %s is not what is in force", path);
		end_trial();
	} else {
		log_error("cannot roll back, and will try again: %s", error_last()->text);
		evtimer_add(trial.deadline, &(struct timeval){ROLLBACK_RETRY_S});
	}
	finish(&back, ok);
}

static bool is_rolling_back(void)
{
	return back.errand.bell && back.errand.work == read_checkpoint;
}

static bool check_on_trial(void)
{
	if (!trial.checkpoint)
		return fail(ERROR_CONFLICT, NULL, "no reload is waiting to be confirmed");
	return !is_rolling_back() ||
	       fail(ERROR_CONFLICT, NULL, "too late: the reload is being rolled back");
}

static void roll_back(struct reload *client)
{
	evtimer_del(trial.deadline);
	errand_wait(&back.errand); /* for the last one's plan to be freed */
	begin(&back, client, (struct errand){read_checkpoint, on_checkpoint_read});
}

static void on_deadline(evutil_socket_t none UNUSED, short what UNUSED, void *context UNUSED)
{
	log_warning("the reload on trial has not been confirmed");
	roll_back(NULL);
}

void reload_roll_back(struct reload *reload)
{
	if (check_on_trial())
		roll_back(reload);
	else
		reload->done(reload, false);
}

/* snmpd.conf could not be rolled back, so it waits until now. */
bool reload_confirm(void)
{
	if (!check_on_trial())
		return false;
	end_trial();
	snmp_reread();
	log_info("the reload is confirmed");
	return true;
}

static bool begin_trial(void)
{
	trial = (struct trial){checkpoint_take(), overrides_copy(),
			       evtimer_new(loop, on_deadline, NULL)};
	return (trial.checkpoint && trial.overrides && trial.deadline) ||
	       fail(ERROR_LIMIT, NULL, "out of memory");
}

/* One that follows another goes back to before the first. */
static bool apply_on_trial(unsigned seconds)
{
	bool is_first = !trial.checkpoint;

	if (!(is_first ? begin_trial() : check_on_trial()) || !commit(&forward)) {
		if (is_first)
			end_trial();
		return false;
	}
	event_base_update_cache_time(loop); /* the time runs from now, however long that took */
	evtimer_add(trial.deadline, &(struct timeval){seconds});
	log_info("reloaded on trial, for %u s", seconds);
	return true;
}

static bool apply_for_good(void)
{
	if (trial.checkpoint)
		return fail(ERROR_CONFLICT, NULL,
			    "the last reload is on trial: run \"pewter reload confirm\" or "
			    "\"pewter reload rollback\" first");
	if (!commit(&forward))
		return false;
	snmp_reread();
	log_info("reloaded");
	return true;
}

static bool run_dry(void)
{
	if (!forward.client || !stage(&forward))
		return false;

	bool ok = txn_settle() && asked.inspect(forward.client);

	txn_abort();
	return ok;
}

static bool read_file(struct errand *errand UNUSED)
{
	return (forward.plan = plan_read(path));
}

static void on_file_read(struct errand *errand UNUSED, bool ok)
{
	if (asked.inspect)
		return finish(&forward, ok && run_dry());
	ok = ok && (asked.trial_seconds ? apply_on_trial(asked.trial_seconds) : apply_for_good());
	if (!ok)
		log_error("reload failed, and nothing has changed: %s", error_last()->text);
	finish(&forward, ok);
}

static void take_turn(void)
{
	struct reload *first = waiting;

	if (!first || forward.errand.bell)
		return;
	waiting = first->next;
	asked = *first;
	begin(&forward, first, (struct errand){read_file, on_file_read});
}

/* The link that leads to it, or else the last one. */
static struct reload **place_in_line(const struct reload *reload)
{
	struct reload **place = &waiting;

	while (*place && *place != reload)
		place = &(*place)->next;
	return place;
}

void reload_request(struct reload *reload)
{
	struct reload **place = place_in_line(reload);

	if (*place)
		return;
	reload->next = NULL;
	*place = reload;
	take_turn();
}

void reload_withdraw(struct reload *reload)
{
	struct reload **place = place_in_line(reload);

	if (*place)
		*place = reload->next;
	if (forward.client == reload)
		forward.client = NULL;
	if (back.client == reload)
		back.client = NULL;
}

static void tell_nobody(struct reload *reload UNUSED, bool ok UNUSED)
{
}

/* However many signals come during one reload, one more follows it. */
void reload_now(void)
{
	static struct reload by_signal = {.done = tell_nobody};

	reload_request(&by_signal);
}

const char *reload_path(void)
{
	return path;
}

void reload_start(struct event_base *event_loop, const char *file, struct settings *settings)
{
	loop = event_loop;
	path = file;
	in_force = settings;
}

void reload_stop(void)
{
	if (trial.checkpoint)
		log_warning("stopping with a reload on trial; the next start reads %s as it is",
			    path);
	if (errand_abandon(&forward.errand))
		plan_free(forward.plan);
	errand_wait(&back.errand);
	plan_free(back.plan);
	end_trial();
}
