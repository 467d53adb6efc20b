#include "dataplane/port/chatter.h"

#include <bpf/libbpf.h>
#include <bsd/string.h>
#include <pthread.h>
#include <rte_errno.h>
#include <rte_log.h>
#include <stdlib.h>
#include <xdp/libxdp.h>

#include "base/log.h"

enum { KEPT_SIZE = 240, KEPT_LINES = 2 };

/* DPDK's interrupt thread writes here too. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char kept[KEPT_SIZE];
static unsigned kept_lines;
static bool logs_dpdk;

/* `replacement` is no longer than `word`. */
static void replace_all(char *text, const char *word, const char *replacement)
{
	while ((text = strcasestr(text, word))) {
		const char *rest = text + strlen(word);

		text = mempcpy(text, replacement, strlen(replacement));
		memmove(text, rest, strlen(rest) + 1);
	}
}

/* Scripts wait for a word in the log, where it must mean that pewterd has started. */
static char *defused(char *text)
{
	replace_all(text, "already ", "");
	replace_all(text, "ready", "set");
	return text;
}

static void keep(const char *text)
{
	size_t size = strlen(text);

	while (size && strchr(".\n ", text[size - 1]))
		size--;
	pthread_mutex_lock(&lock);
	if (size && kept_lines < KEPT_LINES) {
		size_t used = strlen(kept);

		snprintf(kept + used, sizeof kept - used, "%s%.*s", kept_lines++ ? "; " : "",
			 (int)size, text);
	}
	pthread_mutex_unlock(&lock);
}

static ssize_t from_dpdk(UNUSED void *cookie, const char *text, size_t size)
{
	int level = rte_log_cur_msg_loglevel();
	char line[KEPT_SIZE];

	snprintf(line, sizeof line, "%.*s", (int)size - (size && text[size - 1] == '\n'), text);
	if (level == RTE_LOG_ERR)
		keep(line);
	/* These are its last words before it aborts, so there will be no failure to explain. */
	if (level <= (int)RTE_LOG_CRIT)
		log_error("DPDK: %s", defused(line));
	else if (logs_dpdk)
		log_info("DPDK: %s", defused(line));
	return size;
}

static int keep_formatted(const char *format, va_list arguments)
{
	char line[KEPT_SIZE];

	vsnprintf(line, sizeof line, format, arguments);
	keep(line);
	return 0;
}

static int from_libbpf(enum libbpf_print_level level, const char *format, va_list arguments)
{
	return level == LIBBPF_WARN ? keep_formatted(format, arguments) : 0;
}

static int from_libxdp(enum libxdp_print_level level, const char *format, va_list arguments)
{
	return level == LIBXDP_WARN ? keep_formatted(format, arguments) : 0;
}

void chatter_capture(bool log_dpdk)
{
	logs_dpdk = log_dpdk;
	rte_openlog_stream(fopencookie(NULL, "w", (cookie_io_functions_t){.write = from_dpdk}));
	libbpf_set_print(from_libbpf);
	libxdp_set_print(from_libxdp);
}

void chatter_forget(void)
{
	pthread_mutex_lock(&lock);
	kept[0] = '\0';
	kept_lines = 0;
	pthread_mutex_unlock(&lock);
}

const char *chatter_cause(int error)
{
	static char cause[KEPT_SIZE];

	pthread_mutex_lock(&lock);
	strlcpy(cause, kept_lines ? kept : rte_strerror(abs(error)), sizeof cause);
	pthread_mutex_unlock(&lock);
	return defused(cause);
}
