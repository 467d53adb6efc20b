/* Preloaded into pewterd, it keeps all the packet buffers for as long as the file $HOARD exists.
 * No traffic could do that: the pool is larger than all the queues together. */
#include <dlfcn.h>
#include <pthread.h>
#include <rte_mempool.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { PAUSE_US = 2000, HOARD_MAX = 1 << 20 };

static void *hoard(void *subject)
{
	static void *held[HOARD_MAX];
	struct rte_mempool *pool = subject;
	const char *file = getenv("HOARD");
	unsigned count = 0;
	sigset_t all;

	sigfillset(&all);
	sigdelset(&all, SIGRTMIN); /* by which every thread gives up its privileges */
	pthread_sigmask(SIG_BLOCK, &all, NULL);
	if (!file)
		return NULL;
	for (;; usleep(PAUSE_US)) {
		if (access(file, F_OK) == 0) {
			while (count < HOARD_MAX && !rte_mempool_get(pool, &held[count]))
				count++;
		} else if (count > 0) {
			rte_mempool_put_bulk(pool, held, count);
			count = 0;
		}
	}
}

/* pewterd's own pool is the one with caches. It gets none, since they would be out of reach. */
struct rte_mempool *rte_mempool_create_empty(const char *name, unsigned n, unsigned elt_size,
					     unsigned cache_size, unsigned private_data_size,
					     int socket_id, unsigned flags)
{
	__typeof__(rte_mempool_create_empty) *original = dlsym(RTLD_NEXT, __func__);
	struct rte_mempool *pool =
		original(name, n, elt_size, 0, private_data_size, socket_id, flags);
	pthread_t thread;

	if (pool && cache_size)
		pthread_create(&thread, NULL, hoard, pool);
	return pool;
}
