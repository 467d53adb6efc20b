/* pewterd: starts the parts in order, and runs the management thread's event loop. */
#include <event2/event.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "base/clock.h"
#include "base/log.h"
#include "config/identities.h"
#include "config/load.h"
#include "fdb/upkeep.h"
#include "mgmt/cli/server.h"
#include "mgmt/event_log.h"
#include "mgmt/machine/binding.h"
#include "mgmt/machine/survey.h"
#include "mgmt/metrics/server.h"
#include "mgmt/options.h"
#include "mgmt/privileges.h"
#include "mgmt/reload.h"
#include "mgmt/service.h"
#include "mgmt/snmp/agent.h"
#include "mgmt/state_dir.h"
#include "mgmt/wall_clock.h"
#include "oam/protection.h"
#include "signaling/signaling.h"
#include "vrf/limits.h"

enum { SLOW_TICK_MS = 200 };

static struct options options;
static struct settings settings;
static struct event_base *loop;

static void on_stop(evutil_socket_t number UNUSED, short what UNUSED, void *context UNUSED)
{
	event_base_loopbreak(loop);
}

static void on_reload(evutil_socket_t number UNUSED, short what UNUSED, void *context UNUSED)
{
	reload_now();
}

static void on_fdb_tick(evutil_socket_t none UNUSED, short what UNUSED, void *context UNUSED)
{
	fdb_tick(clock_ms());
}

static void on_slow_tick(evutil_socket_t none UNUSED, short what UNUSED, void *context UNUSED)
{
	vrf_tick();
	snmp_tick(clock_ms());
	event_log_tick(clock_ms());
	service_tick(clock_ms());
	wall_clock_tick();
}

static void on_psc_timer(evutil_socket_t timer UNUSED, short what UNUSED, void *context UNUSED)
{
	protection_tick();
}

static struct trigger {
	event_callback_fn call;
	int signal;
	unsigned every_ms;
	int (*open)(void); /* gives a descriptor to wait on */
	void *event;
} triggers[] = {
	{on_stop, .signal = SIGTERM},
	{on_stop, .signal = SIGINT},
	{on_reload, .signal = SIGHUP},
	{on_fdb_tick, .every_ms = FDB_TICK_MS},
	{on_slow_tick, .every_ms = SLOW_TICK_MS},
	{on_psc_timer, .open = protection_open_timer},
};

static bool arm(struct trigger *trigger)
{
	struct timeval period = {.tv_usec = trigger->every_ms * 1000};
	int source = trigger->open ? trigger->open() : trigger->signal ?: -1;
	short kind = trigger->open ? EV_READ : trigger->signal ? EV_SIGNAL : 0;

	if (kind && source < 0)
		return false;
	trigger->event = event_new(loop, source, EV_PERSIST | kind, trigger->call, NULL);
	return trigger->event && event_add(trigger->event, kind ? NULL : &period) == 0;
}

/* From here on a signal waits for the loop, so none cuts start-up short. */
static bool open_loop(void)
{
	bool ok = (loop = event_base_new());

	for (size_t i = 0; ok && i < ARRAY_SIZE(triggers); i++)
		ok = arm(&triggers[i]);
	return ok || fail(ERROR_SYSTEM, NULL, "cannot set up the event loop");
}

static void close_loop(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(triggers) && triggers[i].event; i++)
		event_free(triggers[i].event);
	if (loop)
		event_base_free(loop);
}

/* Each queue of a kernel port, each tap and each peer takes one, and each namespace five more. */
static void allow_many_descriptors(void)
{
	struct rlimit limit;

	if (!getrlimit(RLIMIT_NOFILE, &limit))
		setrlimit(RLIMIT_NOFILE, &(struct rlimit){limit.rlim_max, limit.rlim_max});
}

static bool start(void)
{
	const char *state_dir = options.state_dir ?: STATE_DIR_DEFAULT;

	allow_many_descriptors();
	if (!open_loop() || !state_dir_claim(state_dir) || !identities_load(state_dir))
		return false;
	event_log_start();
	txn_begin();
	if (!txn_end(load_file(options.file, NULL, &settings) &&
		     snmp_prepare(loop, &settings.snmp, state_dir) &&
		     dataplane_open(&settings.dataplane) && snmp_save()))
		return false;
	reload_start(loop, options.file, &settings);
	return dataplane_start(loop) && signaling_start(loop) &&
	       metrics_start(loop, &settings.metrics) &&
	       cli_server_start(loop, cli_socket_path(options.state_dir), settings.control.gid) &&
	       privileges_drop() && snmp_start();
}

static bool serve(void)
{
	log_info("ready");
	service_ready();
	if (event_base_dispatch(loop) < 0)
		return fail(ERROR_SYSTEM, NULL, "the event loop failed");
	log_info("stopping");
	service_stopping();
	return true;
}

static void stop(void)
{
	snmp_stop();
	cli_server_stop();
	metrics_stop();
	reload_stop();
	signaling_stop();
	dataplane_stop();
	close_loop();
}

static bool check(void)
{
	log_info("%s is valid", options.file);
	return !options.host || survey_machine(&settings.dataplane);
}

static bool move_nics(void)
{
	enum binding to = options.job == JOB_BIND ? BIND_TO_VFIO : BIND_TO_LINUX;

	return options.file ? binding_move_ports(to)
			    : binding_move(to, options.nics, options.nic_count);
}

/* The file's model lasts for the job, and is never published. */
static bool do_without_running(bool (*job)(void))
{
	txn_begin();

	bool ok = (!options.file || (load_file(options.file, NULL, &settings) && txn_settle())) &&
		  job();

	txn_abort();
	return ok;
}

int main(int argc, char **argv)
{
	options = options_parse(argc, argv);
	signal(SIGPIPE, SIG_IGN); /* libevent writes without MSG_NOSIGNAL */

	bool ok = options.job == JOB_RUN
			  ? start() && serve()
			  : do_without_running(options.job == JOB_CHECK ? check : move_nics);

	if (!ok)
		log_error("%s", error_last()->text);
	if (options.job == JOB_RUN)
		stop();
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
