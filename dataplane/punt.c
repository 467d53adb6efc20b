#include "dataplane/punt.h"

#include <errno.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "dataplane/handoff.h"
#include "net/rib.h"

/* In the order in which they are served. */
enum { PROTECTION, ROUTING, NEIGHBORS, SESSIONS, CONNECTIONS, ORDINARY };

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

static unsigned ring_of(const struct punt *punt, enum police_class class)
{
	switch (class) {
	case POLICE_PROTECTION:
		return PROTECTION;
	case POLICE_ROUTING:
		return punt->rib == RIB_GLOBAL_ID ? ROUTING : NEIGHBORS;
	case POLICE_NEIGHBOR:
		return NEIGHBORS;
	case POLICE_SESSION:
		return SESSIONS;
	case POLICE_CONNECTION:
		return CONNECTIONS;
	default:
		return ORDINARY;
	}
}

bool punt_send(const struct punt *punt, enum police_class class)
{
	return rte_ring_enqueue_elem(rings[ring_of(punt, class)], (void *)punt, sizeof *punt) == 0;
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

static unsigned take(unsigned ring, struct punt *punts, unsigned room)
{
	return rte_ring_sc_dequeue_burst_elem(rings[ring], punts, sizeof *punts, room, NULL);
}

unsigned punt_take(struct punt *punts, unsigned room)
{
	unsigned count = 0;
	eventfd_t rung;

	/* TCP may keep its rings full, so at first those leave half the room to the next. */
	for (unsigned i = 0; i < PUNT_RINGS; i++)
		count += take(i, punts + count, (room - count) / (i < SESSIONS ? 1 : 2));
	for (unsigned i = SESSIONS; i < PUNT_RINGS; i++)
		count += take(i, punts + count, room - count);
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
