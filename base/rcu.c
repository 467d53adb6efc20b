#include "base/rcu.h"

#include <rte_rcu_qsbr.h>
#include <time.h>

#include "base/pages.h"

enum { SPINS_BEFORE_SLEEP = 200 };

static struct rte_rcu_qsbr *readers;

__attribute__((constructor)) static void open_rcu(void)
{
	readers = pages_map_or_exit(rte_rcu_qsbr_get_memsize(RCU_READERS_MAX));
	rte_rcu_qsbr_init(readers, RCU_READERS_MAX);
}

void rcu_register(unsigned reader)
{
	rte_rcu_qsbr_thread_register(readers, reader);
}

void rcu_unregister(unsigned reader)
{
	rte_rcu_qsbr_thread_unregister(readers, reader);
}

void rcu_online(unsigned reader)
{
	rte_rcu_qsbr_thread_online(readers, reader);
}

void rcu_offline(unsigned reader)
{
	rte_rcu_qsbr_thread_offline(readers, reader);
}

void rcu_quiescent(unsigned reader)
{
	rte_rcu_qsbr_quiescent(readers, reader);
}

void rcu_synchronize(void)
{
	uint64_t token = rte_rcu_qsbr_start(readers);

	/* A reader that is slow to answer may be waiting for this very CPU. */
	for (unsigned spins = 0; !rte_rcu_qsbr_check(readers, token, false); spins++) {
		if (spins < SPINS_BEFORE_SLEEP)
			rte_pause();
		else
			nanosleep(&(struct timespec){.tv_nsec = 1000}, NULL);
	}
}
