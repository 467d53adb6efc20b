#include "dataplane/oam/agenda.h"

static void put(struct agenda *agenda, uint32_t place, struct appointment *appointment)
{
	agenda->heap[place] = appointment;
	appointment->place = place;
}

/* Moves a hole up or down until the appointment fits in it. */
static void fill(struct agenda *agenda, uint32_t hole, struct appointment *appointment)
{
	struct appointment **heap = agenda->heap;

	for (; hole > 1 && heap[hole / 2]->due > appointment->due; hole /= 2)
		put(agenda, hole, heap[hole / 2]);
	for (uint32_t child; (child = 2 * hole) <= agenda->count; hole = child) {
		child += child < agenda->count && heap[child + 1]->due < heap[child]->due;
		if (heap[child]->due >= appointment->due)
			break;
		put(agenda, hole, heap[child]);
	}
	put(agenda, hole, appointment);
}

void agenda_set(struct agenda *agenda, struct appointment *appointment, uint64_t due)
{
	appointment->due = due;
	if (due != AGENDA_NEVER) {
		fill(agenda, appointment->place ?: ++agenda->count, appointment);
	} else if (appointment->place) {
		struct appointment *last = agenda->heap[agenda->count--];

		if (last != appointment)
			fill(agenda, appointment->place, last);
		appointment->place = 0;
	}
}
