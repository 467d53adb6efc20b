#include "mgmt/snmp/agent.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/param.h>

#include "base/clock.h"
#include "base/log.h"
#include "mgmt/snmp/agent/contexts.h"
#include "mgmt/snmp/agent/handoff.h"
#include "mgmt/snmp/agent/library.h"
#include "mgmt/snmp/agent/varbind.h"
#include "mgmt/snmp/engine/outbox.h"
#include "mgmt/snmp/engine/restore.h"
#include "mgmt/snmp/engine/set.h"
#include "mgmt/snmp/engine/store.h"

enum { NOTIFICATIONS_PER_TURN = 16, CONTEXTS_EVERY_MS = 500, STOP_WAIT_S = 1, TICK_MS = 10 };

static struct snmp_settings settings;
static const char *directory;
static pthread_t thread;
static int bell = -1;

static bool is_running, must_stop, must_reload;
static bool is_connected; /* to the AgentX master; an embedded agent always is */

static void wake(void)
{
	eventfd_write(bell, 1);
}

static void on_bell(int fd, void *context UNUSED)
{
	eventfd_t count;

	eventfd_read(fd, &count);
}

static void add_object(netsnmp_variable_list **list, const struct mib_instance *object)
{
	netsnmp_variable_list *added = snmp_varlist_add_variable(list, NULL, 0, ASN_NULL, NULL, 0);

	if (added) {
		varbind_set_name(added, span_of(&object->name));
		varbind_set_value(added, object->column, &object->value);
	}
}

static void send_notification(const struct notification *notification)
{
	struct mib_instance type = {.column = snmpTrapOID};
	netsnmp_variable_list *list = NULL;
	oid product[OID_MAX];

	oid_after(&type.name, mib_definitions[snmpTrapOID].oid);
	mib_pointer(&type.value, notification->type, NULL);
	add_object(&list, &type);
	for (unsigned i = 0; i < notification->count; i++)
		add_object(&list, &notification->objects[i]);
	netsnmp_send_traps(-1, -1, product, oid_export(mib_definitions[pewterRouter].oid, product),
			   list, NULL, 0);
	snmp_free_varbind(list);
}

/* A few at a time, so that requests and the answers to informs are read in between. */
static void send_notifications(void)
{
	for (unsigned sent = 0; is_connected; sent++) {
		struct notification *next = sent < NOTIFICATIONS_PER_TURN ? outbox_take() : NULL;

		if (sent == NOTIFICATIONS_PER_TURN)
			wake();
		if (!next)
			return;
		send_notification(next);
		free(next);
	}
}

static int on_master(int major UNUSED, int minor, void *session UNUSED, void *context UNUSED)
{
	bool was_connected = is_connected;

	is_connected = minor == SNMPD_CALLBACK_INDEX_START;
	contexts_forget_master();
	varbind_follow_uptime();
	if (is_connected)
		log_info("connected to the AgentX master at %s", settings.agentx);
	else if (was_connected)
		log_warning("lost the AgentX master at %s; trying again", settings.agentx);
	return 0;
}

static bool start_subagent(void)
{
	snmp_register_callback(SNMP_CALLBACK_APPLICATION, SNMPD_CALLBACK_INDEX_START, on_master,
			       NULL);
	snmp_register_callback(SNMP_CALLBACK_APPLICATION, SNMPD_CALLBACK_INDEX_STOP, on_master,
			       NULL);
	if (!library_start_subagent(settings.agentx, directory)) {
		log_error("net-snmp does not take pewter's tables");
		return false;
	}
	if (!is_connected)
		log_warning("no AgentX master answers at %s; trying again", settings.agentx);
	return true;
}

static void tend_master(void)
{
	static uint64_t due_ms;

	if (!is_connected || clock_ms() < due_ms)
		return;
	contexts_tell_master();
	due_ms = clock_ms() + CONTEXTS_EVERY_MS;
}

static void *run(void *context UNUSED)
{
	if (*settings.agentx && !start_subagent())
		return NULL;
	register_readfd(bell, on_bell, NULL);
	while (!LOAD(must_stop)) {
		if (*settings.agentx)
			tend_master();
		else if (__atomic_exchange_n(&must_reload, false, __ATOMIC_SEQ_CST))
			library_reload_master(settings.config);
		send_notifications();
		agent_check_and_process(true);
	}
	return NULL;
}

static bool start_master(void)
{
	if (!library_start_master(settings.config, directory))
		return false;
	netsnmp_set_agent_uptime(clock_ms() / 10);
	is_connected = true;
	mib_notify(&(struct mib_notice){.type = coldStart});
	return true;
}

/* Signals are the management thread's. */
static bool start_thread(void)
{
	sigset_t all, before;

	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &before);
	is_running = pthread_create(&thread, NULL, run, NULL) == 0;
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (is_running)
		pthread_setname_np(thread, "snmp");
	return is_running || fail(ERROR_SYSTEM, NULL, "cannot start the SNMP agent's thread");
}

bool snmp_prepare(struct event_base *loop, const struct snmp_settings *given, const char *state_dir)
{
	static struct event_listener listener = {tables_hear};

	settings = *given;
	directory = state_dir;
	catalog_close();
	if (settings.enabled) {
		bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
		library_clear_environment();
		outbox_open(wake);
		event_listen(&listener);
		if (!handoff_open(loop) || (*settings.config && !start_master()))
			return false;
	}
	return mib_restore(state_dir, &settings);
}

bool snmp_save(void)
{
	return store_save();
}

bool snmp_start(void)
{
	mib_started_ms = clock_ms();
	if (*settings.agentx)
		mib_first_discontinuity_ms = MAX(mib_started_ms, TICK_MS);
	return !settings.enabled || start_thread();
}

void snmp_reread(void)
{
	STORE(must_reload, true);
	if (is_running)
		wake();
}

void snmp_tick(uint64_t now_ms)
{
	set_expire_rows(now_ms);
}

/* A thread that is stuck on a stopped master is left to end with the process. */
void snmp_stop(void)
{
	struct timespec deadline;

	handoff_close();
	if (!is_running)
		return;
	STORE(must_stop, true);
	wake();
	clock_gettime(CLOCK_MONOTONIC, &deadline);
	deadline.tv_sec += STOP_WAIT_S;
	if (pthread_clockjoin_np(thread, NULL, CLOCK_MONOTONIC, &deadline) != 0)
		pthread_detach(thread);
}
