#include "dataplane/port/shortage.h"

#include "base/log.h"
#include "dataplane/port/buffers.h"

/* A shortage is over after this long, so one that comes and goes is told once. */
enum { CALM_MS = 10000 };

enum news { NO_NEWS, BEGUN, OVER };

static bool unsent[PORTS_MAX];

/* Workers write the line only once for each report. */
void shortage_note_unsent(unsigned port)
{
	if (!LOAD(unsent[port]))
		STORE(unsent[port], true);
}

static enum news follow(uint64_t *over_ms, bool is_short, uint64_t now_ms)
{
	bool was_short = *over_ms;

	if (is_short)
		*over_ms = now_ms + CALM_MS;
	else if (now_ms >= *over_ms)
		*over_ms = 0;
	return was_short == (*over_ms != 0) ? NO_NEWS : was_short ? OVER : BEGUN;
}

static void report_buffers(uint64_t now_ms)
{
	static uint64_t over_ms;
	enum news news = follow(&over_ms, buffers_are_short(), now_ms);

	if (news == BEGUN)
		log_warning("out of packet buffers; frames are dropped as no-buffer or rx-full");
	else if (news == OVER)
		log_info("there are packet buffers again");
}

/* A link that goes down refuses frames too, and has its own line. */
static void report_port(const struct iface *iface, uint64_t now_ms)
{
	static uint64_t over_ms[PORTS_MAX];
	bool refused = __atomic_exchange_n(&unsent[iface->port], false, __ATOMIC_RELAXED);
	enum news news = follow(&over_ms[iface->port], refused && iface->link.up, now_ms);

	if (news == BEGUN)
		log_warning(
			"interface \"%s\": its transmit queue is full; frames are dropped as tx-full",
			iface->name);
	else if (news == OVER)
		log_info("interface \"%s\": its transmit queue has room again", iface->name);
}

void shortages_report(uint64_t now_ms)
{
	report_buffers(now_ms);
	for (const struct port *port = ports; port < ports + PORTS_MAX; port++)
		if (port->iface)
			report_port(port->iface, now_ms);
}
