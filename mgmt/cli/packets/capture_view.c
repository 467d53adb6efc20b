/* capture, in pewter: makes a pcapng file of the rows. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "base/log.h"
#include "mgmt/cli/packets/expression.h"
#include "mgmt/cli/packets/pcapng.h"
#include "mgmt/cli/view.h"
#include "net/iface.h"

static const char *path; /* NULL: standard output */
static uint64_t snap_length;

static unsigned interface_count;
static struct interface {
	char name[4 * TEXT_SIZE];
	uint64_t written, missed;
} interfaces[PORTS_MAX];

static uint64_t number(json_t *row, const char *field)
{
	return json_integer_value(json_object_get(row, field));
}

static bool has_no_frame(json_t *row)
{
	return !json_is_string(json_object_get(row, "frame"));
}

static bool is_for_pcapng(const struct request *request)
{
	return !request->json && !request->tabular;
}

static bool open_view(struct request *request)
{
	path = request_file(request, "write");
	if (path && !is_for_pcapng(request))
		return misuse(request,
			      "--write writes pcapng, and so cannot go with JSON or a table");
	if (path && strcmp(path, "-") == 0)
		path = NULL;
	if (!path && is_for_pcapng(request) && isatty(STDOUT_FILENO))
		return misuse(request,
			      "pcapng is not for a terminal: give --write FILE, or a pipe");
	return request_number(request, "snap-length", 0, PCAPNG_SNAP_MAX, &snap_length) &&
	       expression_compile(request);
}

/* Not before pewterd has agreed, or a mistake would empty the file of an earlier capture. */
static bool begin_file(void)
{
	if (path && !freopen(path, "w", stdout))
		return fail(ERROR_SYSTEM, NULL, "cannot write: %s: %s", strerror(errno), path);
	pcapng_write_section(stdout, "pewter " PEWTER_VERSION);
	return true;
}

static struct interface *interface_named(const char *name)
{
	for (unsigned i = 0; i < interface_count; i++)
		if (strcmp(interfaces[i].name, name) == 0)
			return &interfaces[i];
	if (interface_count == ARRAY_SIZE(interfaces))
		return fail_null(ERROR_LIMIT, NULL, "pewterd names too many interfaces");
	snprintf(interfaces[interface_count].name, sizeof interfaces->name, "%s", name);
	pcapng_write_interface(stdout, name, snap_length ?: PCAPNG_SNAP_MAX);
	return &interfaces[interface_count++];
}

static bool print(json_t *row)
{
	static uint8_t bytes[PCAPNG_SNAP_MAX];

	if (interface_count == 0 && !begin_file())
		return false;

	struct interface *interface = interface_named(field_text(row, "interface"));

	if (!interface)
		return false;
	interface->missed = number(row, "missed");
	if (has_no_frame(row))
		return true;

	struct pcapng_packet packet = {
		.interface = interface - interfaces,
		.time_us = number(row, "time_us"),
		.outbound = strcmp(field_text(row, "direction"), "out") == 0,
		.length = number(row, "length"),
		.size = field_bytes(row, "frame", bytes, sizeof bytes),
		.bytes = bytes,
	};

	pcapng_write_packet(stdout, &packet);
	interface->written++;
	return true;
}

static bool close_view(const struct request *request)
{
	uint64_t written = 0, missed = 0;
	struct timeval now;

	gettimeofday(&now, NULL);
	for (unsigned i = 0; i < interface_count; i++) {
		pcapng_write_statistics(stdout, i, now.tv_sec * 1000000ULL + now.tv_usec,
					interfaces[i].written, interfaces[i].missed);
		written += interfaces[i].written;
		missed += interfaces[i].missed;
	}
	if (is_for_pcapng(request) && fflush(stdout) == 0)
		log_info("frames captured: %" PRIu64 ", missed for a slow reader: %" PRIu64,
			 written, missed);
	return true;
}

const struct view capture_view = {
	.open = open_view, .print = print, .close = close_view, .is_mark = has_no_frame};
