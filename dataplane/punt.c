#include "dataplane/punt.h"

#include <errno.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "dataplane/handoff.h"

enum { PROTECTION, NEIGHBORS, ORDINARY };

static struct rte_ring *rings[PUNT_RINGS];
static int bell = -1;

/* Set while the management thread waits. It costs workers one system call for each of its wakings,
 * however many packets they punt. */
static bool armed = true;

bool punt_open(void)
{
	for (unsigned i = 0; i < PUNT_RINGS; i++)
		if (!(rings[i] = ring_create(PUNT_RING, sizeof(struct punt))))
			return false;
	bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	return bell >= 0 || fail(ERROR_SYSTEM, NULL, "cannot make an eventfd: %s", strerror(errno));
}

void punt_close(void)
{
	struct punt punt;

	for (unsigned i = 0; i < PUNT_RINGS; i++) {
		while (rings[i] && rte_ring_sc_dequeue_elem(rings[i], &punt, sizeof punt) == 0)
			rte_pktmbuf_free(punt.packet);
		rte_ring_free(rings[i]);
		rings[i] = NULL;
	}
	if (bell >= 0)
		close(bell);
	bell = -1;
}

bool punt_send(const struct punt *punt, enum police_class class)
{
	unsigned ring = class == POLICE_PROTECTION ? PROTECTION
			: class == POLICE_NEIGHBOR ? NEIGHBORS
						   : ORDINARY;

	return rte_ring_enqueue_elem(rings[ring], (void *)punt, sizeof *punt) == 0;
}

void punt_ring_bell(void)
{
	if (__atomic_exchange_n(&armed, false, __ATOMIC_SEQ_CST))
		eventfd_write(bell, 1);
}

int punt_bell(void)
{
	return bell;
}

unsigned punt_take(struct punt *punts, unsigned room)
{
	unsigned count = 0;
	eventfd_t rung;

	for (unsigned i = 0; i < PUNT_RINGS; i++)
		count += rte_ring_sc_dequeue_burst_elem(rings[i], punts + count, sizeof *punts,
							room - count, NULL);
	if (count == room)
		return count;
	eventfd_read(bell, &rung);
	__atomic_store_n(&armed, true, __ATOMIC_SEQ_CST);
	/* A worker may have punted after the rings were read, and found the bell not armed. */
	for (unsigned i = 0; i < PUNT_RINGS; i++)
		if (!rte_ring_empty(rings[i]))
			punt_ring_bell();
	return count;
}
