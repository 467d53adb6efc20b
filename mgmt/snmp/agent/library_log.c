#include "mgmt/snmp/agent/library_log.h"

#include <errno.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/policer.h"
#include "mgmt/snmp/agent/netsnmp.h"

/* Anybody who can reach the port can make net-snmp complain. */
enum { LINES_PER_SECOND = 5, LINES_AT_ONCE = 100 };

static bool is_collecting;
static struct library_fault collected;

static void cut_out(char *text, const char *unwanted)
{
	size_t size = strlen(unwanted);

	for (char *at; (at = strcasestr(text, unwanted));)
		memmove(at, at + size, strlen(at + size) + 1);
}

/* What net-snmp quotes of a line that it does not understand may be a key. */
static void cut_after(char *text, const char *introduction)
{
	char *at = strstr(text, introduction);

	if (at)
		at[strlen(introduction)] = '\0';
}

static void reword(char *text)
{
	text[strcspn(text, "\n")] = '\0';
	cut_after(text, "Unknown token");
	cut_after(text, "Blank line following");
	cut_after(text, " flag");
	cut_out(text, "Warning: ");
	cut_out(text, "Error: ");
	/* The word that ends start-up appears nowhere else. */
	cut_out(text, "already ");
	cut_out(text, "ready");
}

static int hear(int major UNUSED, int minor UNUSED, void *subject, void *context UNUSED)
{
	static struct policer policer;
	const struct snmp_log_message *message = subject;
	struct library_fault fault = {.error = errno};

	snprintf(fault.text, sizeof fault.text, "%s", message->msg);
	reword(fault.text);
	if (is_collecting && message->priority <= LOG_ERR) {
		if (!*collected.text)
			collected = fault;
	} else if (*fault.text &&
		   policer_admit(&policer, clock_ns(), LINES_PER_SECOND, LINES_AT_ONCE)) {
		log_warning("snmp: %s", fault.text);
	}
	return 0;
}

void library_log_start(void)
{
	snmp_register_callback(SNMP_CALLBACK_LIBRARY, SNMP_CALLBACK_LOGGING, hear, NULL);
	netsnmp_register_loghandler(NETSNMP_LOGHANDLER_CALLBACK, LOG_WARNING);
}

void library_log_collect(void)
{
	collected = (struct library_fault){0};
	is_collecting = true;
	errno = 0;
}

struct library_fault library_log_collected(void)
{
	is_collecting = false;
	return collected;
}
