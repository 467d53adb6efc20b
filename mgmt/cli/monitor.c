#include "mgmt/cli/monitor.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <time.h>

#include "mgmt/cli/source.h"

/* One transaction can raise any number of events before the client has a turn. */
enum { QUEUE_SIZE = 4096 };

struct monitor {
	LIST_ENTRY(monitor) link;
	const struct waker *waker;
	unsigned kinds; /* a bit for each of the command's choices */
	bool greeted;
	uint64_t queued, sent;
	struct slot {
		json_t *event;
		uint64_t missed_after;
	} queue[QUEUE_SIZE];
	uint64_t missed; /* since the last event that was sent */
};

static LIST_HEAD(, monitor) monitors;

static json_t *time_value(void)
{
	struct timespec now;
	struct text second;
	struct tm parts;

	clock_gettime(CLOCK_REALTIME, &now);
	strftime(second.s, sizeof second.s, "%FT%T", gmtime_r(&now.tv_sec, &parts));
	return json_sprintf("%s.%03ldZ", second.s, now.tv_nsec / 1000000);
}

static void put_event(struct row *row, const char *level, struct topic topic, const char *message,
		      uint64_t missed)
{
	put(row, "time", time_value());
	put_text(row, "level", level);
	put_text(row, "kind", topic.kind);
	put_text(row, "name", topic.name);
	put_text(row, "message", message);
	put_number(row, "missed", missed);
}

bool monitor_is_on(void)
{
	return !LIST_EMPTY(&monitors);
}

static void enqueue(struct monitor *monitor, json_t *event)
{
	if (event)
		monitor->queue[monitor->queued++ % QUEUE_SIZE] = (struct slot){json_incref(event)};
	else if (monitor->queued > monitor->sent)
		monitor->queue[(monitor->queued - 1) % QUEUE_SIZE].missed_after++;
	else
		monitor->missed++;
	monitor->waker->wake(monitor->waker->context);
}

void monitor_tell(const char *level, struct topic topic, const char *message)
{
	unsigned kind = words_place(commands[COMMAND_monitor].choices, topic.kind);
	struct row event = {0};

	for (struct monitor *each = LIST_FIRST(&monitors); each; each = LIST_NEXT(each, link)) {
		bool has_room = each->queued - each->sent < QUEUE_SIZE;

		if (!(each->kinds >> kind & 1))
			continue;
		if (has_room && !event.fields) {
			event.fields = json_object();
			put_event(&event, level, topic, message, 0);
		}
		enqueue(each, has_room ? event.fields : NULL);
	}
	json_decref(event.fields);
}

static bool read_kinds(struct request *request, unsigned *kinds)
{
	json_t *word;
	size_t i;

	*kinds = json_array_size(request->words) ? 0 : ~0U;
	json_array_foreach(request->words, i, word) {
		int kind = words_choose(request->command->choices, json_string_value(word), "kind");

		if (kind < 0)
			return misuse(request, "%s", error_last()->text);
		*kinds |= 1U << kind;
	}
	return true;
}

static void *start(struct request *request, const struct waker *waker)
{
	struct monitor *monitor;
	unsigned kinds;

	if (!read_kinds(request, &kinds) || !(monitor = source_state(sizeof *monitor)))
		return NULL;
	monitor->waker = waker;
	monitor->kinds = kinds;
	LIST_INSERT_HEAD(&monitors, monitor, link);
	return monitor;
}

static enum flow next(void *state, struct row *row)
{
	struct monitor *monitor = state;

	if (!monitor->greeted) {
		monitor->greeted = true;
		return notice(row, "waiting for events");
	}
	if (monitor->missed) {
		put_event(row, "warning", (struct topic){"missed"},
			  text_of("%" PRIu64 " events were missed here", monitor->missed).s,
			  monitor->missed);
		monitor->missed = 0;
		return FLOW_ROW;
	}
	if (monitor->sent == monitor->queued)
		return FLOW_WAIT;

	struct slot *slot = &monitor->queue[monitor->sent++ % QUEUE_SIZE];

	json_decref(row->fields);
	row->fields = slot->event;
	monitor->missed = slot->missed_after;
	return FLOW_ROW;
}

static void stop(void *state)
{
	struct monitor *monitor = state;

	LIST_REMOVE(monitor, link);
	while (monitor->sent < monitor->queued)
		json_decref(monitor->queue[monitor->sent++ % QUEUE_SIZE].event);
	free(monitor);
}

const struct source monitor_source = {start, next, stop};
