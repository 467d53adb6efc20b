#include "dataplane/port/buffers.h"

#include <rte_errno.h>
#include <rte_mbuf_pool_ops.h>
#include <sys/mman.h>

#include "base/log.h"
#include "base/pages.h"
#include "dataplane/port/memory.h"

enum {
	CACHE = 256,
	PER_THREAD = 3 * CACHE, /* a cache at its fullest, and the bursts in hand */
	SHORT = 64,
	BEYOND_MTU = 128, /* Ethernet, tags, and what a pseudowire's frame has inside */
	ROOM_STEP = 1024, /* NICs round the size of a buffer down to this */
	BUFFER_OVERHEAD = sizeof(struct rte_mbuf) + RTE_PKTMBUF_HEADROOM,
	POOL_OVERHEAD = RTE_CACHE_LINE_SIZE,
	PAGE = 4096,
	HUGE_PAGE = 2 << 20,
};

struct rte_mempool *packet_pool;

static struct buffer_plan planned;
static struct rte_mempool *by_node[RTE_MAX_NUMA_NODES];

static unsigned room_of(const struct buffer_plan *plan)
{
	return RTE_MAX(RTE_ALIGN_CEIL(plan->mtu + BEYOND_MTU, ROOM_STEP), 2U * ROOM_STEP);
}

static unsigned count_of(const struct buffer_plan *plan)
{
	return plan->count + (plan->workers + 1) * PER_THREAD;
}

size_t buffers_size(const struct buffer_plan *plan)
{
	return (size_t)count_of(plan) * (POOL_OVERHEAD + BUFFER_OVERHEAD + room_of(plan));
}

uint32_t buffers_mtu_limit(void)
{
	return RTE_MIN(room_of(&planned) - BEYOND_MTU, (unsigned)IFACE_MTU_MAX);
}

static void unmap(struct rte_mempool_memhdr *chunk, void *memory)
{
	munmap(memory, chunk->len);
}

/* Mapping huge pages reserves them or fails. DPDK must be told beforehand whether there will be
 * any, and so cannot start if another process takes them meanwhile. */
static int populate_privately(struct rte_mempool *pool)
{
	size_t each = pool->header_size + pool->elt_size + pool->trailer_size;
	size_t size = RTE_ALIGN_CEIL(pool->size * each, HUGE_PAGE);
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS | MAP_HUGETLB | MAP_POPULATE, -1, 0);

	if (memory == MAP_FAILED)
		memory = pages_map(size);
	if (!memory)
		return -ENOMEM;
	return rte_mempool_populate_iova(pool, memory, RTE_BAD_IOVA, size, unmap, memory);
}

static struct rte_mempool *make_pool(unsigned count, unsigned room, unsigned cache, int node,
				     unsigned flags, int (*populate)(struct rte_mempool *))
{
	static unsigned serial;
	struct rte_mempool *pool = rte_mempool_create_empty(
		text_of("packets%u", serial++).s, count, BUFFER_OVERHEAD + room, cache,
		sizeof(struct rte_pktmbuf_pool_private), node, flags);

	if (pool && !rte_mempool_set_ops_byname(pool, rte_mbuf_best_mempool_ops(), NULL)) {
		rte_pktmbuf_pool_init(pool, NULL);
		if (populate(pool) == (int)count) {
			rte_mempool_obj_iter(pool, rte_pktmbuf_init, NULL);
			return pool;
		}
	}
	rte_mempool_free(pool);
	return fail_null(
		ERROR_LIMIT, NULL,
		"no memory for %zu MB of packet buffers; raise vm.nr_hugepages, or lower `mtu`, `queues` or `descriptors`",
		(size_t)count * (BUFFER_OVERHEAD + room) >> 20);
}

static struct rte_mempool *planned_pool(int node)
{
	bool physical = planned.shared && rte_eal_has_hugepages();

	return make_pool(count_of(&planned), room_of(&planned), CACHE, node,
			 physical ? 0 : RTE_MEMPOOL_F_NO_IOVA_CONTIG,
			 planned.shared ? rte_mempool_populate_default : populate_privately);
}

struct rte_mempool *buffers_near(int node)
{
	if (node < 0 || node >= RTE_MAX_NUMA_NODES || !rte_eal_has_hugepages())
		return packet_pool;
	if (!by_node[node])
		by_node[node] = planned_pool(node);
	return by_node[node] ?: packet_pool;
}

bool buffers_open(const struct buffer_plan *plan)
{
	int first_worker = (int)rte_lcore_to_socket_id(1);

	planned = *plan;
	memory_prefer(first_worker);
	packet_pool = buffers_near(first_worker) ?: planned_pool(SOCKET_ID_ANY);
	memory_prefer(-1);
	return packet_pool;
}

struct rte_mempool *buffers_paged(unsigned count)
{
	return make_pool(count, PAGE - POOL_OVERHEAD - BUFFER_OVERHEAD, 0, SOCKET_ID_ANY,
			 RTE_MEMPOOL_F_NO_IOVA_CONTIG | RTE_MEMPOOL_F_NO_SPREAD,
			 populate_privately);
}

static unsigned count_uncached(const struct rte_mempool *pool)
{
	return rte_mempool_get_ops(pool->ops_index)->get_count(pool);
}

static bool is_short(const struct rte_mempool *pool)
{
	return pool && count_uncached(pool) < SHORT;
}

bool buffers_are_short(void)
{
	for (unsigned node = 0; node < RTE_MAX_NUMA_NODES; node++)
		if (is_short(by_node[node]))
			return true;
	return is_short(packet_pool);
}

/* DPDK's own count never goes below zero, and so would hide a buffer that was freed twice. */
static int count_out(const struct rte_mempool *pool)
{
	if (!pool)
		return 0;

	unsigned back = count_uncached(pool);

	for (unsigned lcore = 0; pool->cache_size && lcore < RTE_MAX_LCORE; lcore++)
		back += pool->local_cache[lcore].len;
	return (int)(pool->size - back);
}

void buffers_audit(void)
{
	int out = count_out(packet_pool);

	for (unsigned node = 0; node < RTE_MAX_NUMA_NODES; node++)
		out += by_node[node] == packet_pool ? 0 : count_out(by_node[node]);
	if (out)
		log_error("packet buffers do not add up: %d %s", abs(out),
			  out > 0 ? "never came back" : "came back twice");
}

bool buffer_fill(struct rte_mbuf *buffer, const void *bytes, size_t size)
{
	size_t fitting = RTE_MIN(size, (size_t)rte_pktmbuf_tailroom(buffer));

	memcpy(rte_pktmbuf_mtod_offset(buffer, char *, buffer->data_len), bytes, fitting);
	buffer->data_len += fitting;
	buffer->pkt_len = buffer->data_len;
	if (LIKELY(fitting == size))
		return true;

	struct rte_mbuf *mark = rte_pktmbuf_alloc(buffer->pool);

	if (mark && !rte_pktmbuf_chain(buffer, mark))
		return true;
	rte_pktmbuf_free(mark);
	rte_pktmbuf_free(buffer);
	return false;
}
