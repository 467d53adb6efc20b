#include "dataplane/worker.h"

#include <rte_cycles.h>
#include <rte_launch.h>
#include <rte_malloc.h>
#include <sys/prctl.h>

#include "base/clock.h"
#include "dataplane/forward/depart.h"
#include "dataplane/handoff.h"
#include "dataplane/oam/bfd_engine.h"
#include "dataplane/observe/capture.h"
#include "dataplane/observe/trace.h"
#include "dataplane/port/port.h"
#include "dataplane/quick/quick.h"

/* After SPIN_NS without a packet a worker naps, for a share of the time that it has been idle. So
 * a pause in traffic adds little latency, and a quiet router costs next to no CPU. */
enum { SPIN_NS = 100000, NAP_SHARE = 8, NAP_MAX_NS = 1000000, TIMER_SLACK_NS = 1000 };

enum spreading { SPREAD_NOTHING, SPREAD_ALL_BUT_IP, SPREAD_EVERYTHING };

struct source {
	uint16_t port, queue;
	enum spreading spreading;
};

struct worker {
	struct pipeline pipeline;
	struct bfd_engine bfd;
	quick_function *quick_run;
	unsigned id, cpu;
	struct rte_ring *inbox; /* frames that other workers received; NULL if there are none */
	uint64_t sent_ports;    /* a bit for each port whose handoff ring it empties */
	uint64_t packets, busy_cycles, awake_cycles;
	unsigned source_count;
	struct source *sources;
};

static struct worker *workers[WORKERS_MAX];
static unsigned worker_count;
static bool running, busy_poll;

static bool is_ip(const struct rte_mbuf *frame)
{
	const uint8_t *type = rte_pktmbuf_mtod_offset(frame, uint8_t *, ETHER_ADDRESSES);

	type += type_is_tag(get16(type)) ? VLAN_TAG : 0;
	return get16(type) == TYPE_IPV4 || get16(type) == TYPE_IPV6;
}

static void hand_to(struct worker *self, unsigned other, struct rte_mbuf **frames, unsigned count)
{
	for (unsigned i = handoff_put(workers[other]->inbox, frames, count); i < count; i++) {
		count_drop(&self->pipeline, ports[frames[i]->port].iface->counters,
			   DROP_HANDOFF_FULL);
		rte_pktmbuf_free(frames[i]);
	}
}

/* Gives each frame to the worker that its flow belongs to, and returns how many are left. */
static unsigned spread(struct worker *self, const struct source *source, struct rte_mbuf **frames,
		       unsigned count)
{
	struct rte_mbuf *batch[BURST];
	uint8_t owners[BURST];
	unsigned kept = 0;

	for (unsigned i = 0; i < count; i++) {
		uint64_t flow =
			flow_of_frame(rte_pktmbuf_mtod(frames[i], uint8_t *), frames[i]->data_len);
		bool stays = source->spreading == SPREAD_ALL_BUT_IP && is_ip(frames[i]);

		owners[i] = stays ? self->id : flow_pick(flow, FLOW_WORKER, worker_count);
		frames[i]->port = source->port;
	}
	for (unsigned i = 0; i < count; i++) {
		unsigned size = 0;

		if (owners[i] == self->id)
			frames[kept++] = frames[i];
		if (owners[i] == self->id || !frames[i])
			continue;
		for (unsigned j = i; j < count; j++) {
			if (owners[j] == owners[i]) {
				batch[size++] = frames[j];
				frames[j] = NULL;
			}
		}
		hand_to(self, owners[i], batch, size);
	}
	return kept;
}

static void forward_quickly(struct worker *self, unsigned port, struct rte_mbuf **frames,
			    unsigned count)
{
	self->quick_run(&self->pipeline, port, frames, count);
	outboxes_send(&self->pipeline);
}

/* The burst is cut at each frame that a trace wants, so none overtakes another. */
RARE static void forward_tracing(struct worker *self, unsigned port, struct rte_mbuf **frames,
				 unsigned count)
{
	struct tracer tracer;
	unsigned done = 0;

	for (unsigned i = 0; i < count; i++) {
		if (!tracer_claim(&tracer, port, frames[i]))
			continue;
		forward_quickly(self, port, frames + done, i - done);
		tracer_begin(&tracer, self->id, port, frames[i]);
		pipeline_run(&self->pipeline, port, frames + i, 1);
		outboxes_send(&self->pipeline);
		tracer_end(&tracer);
		done = i + 1;
	}
	forward_quickly(self, port, frames + done, count - done);
}

static void forward(struct worker *self, unsigned port, struct rte_mbuf **frames, unsigned count)
{
	if (observers_exist(&traces))
		forward_tracing(self, port, frames, count);
	else
		forward_quickly(self, port, frames, count);
	self->packets += count;
}

static unsigned poll_source(struct worker *self, const struct source *source)
{
	struct rte_mbuf *frames[BURST];
	unsigned count = port_receive(&ports[source->port], source->queue, frames, BURST);

	if (count == 0)
		return 0;
	if (observers_exist(&captures))
		capture_frames(source->port, DIRECTION_IN, frames, count);
	forward(self, source->port, frames,
		source->spreading ? spread(self, source, frames, count) : count);
	return count;
}

static unsigned poll_inbox(struct worker *self)
{
	struct rte_mbuf *frames[BURST];
	unsigned count = self->inbox ? handoff_take(self->inbox, frames, BURST) : 0;

	for (unsigned first = 0, end = 0; first < count; first = end) {
		unsigned port = frames[first]->port;

		while (end < count && frames[end]->port == port)
			end++;
		forward(self, port, frames + first, end - first);
	}
	return count;
}

static unsigned send_for_others(struct worker *self, unsigned port)
{
	struct rte_mbuf *frames[BURST];
	unsigned count = handoff_take(port_handoffs[port], frames, BURST);

	if (count > 0 || ports[port].needs_idle_tx)
		frames_send(&self->pipeline, port, frames, count);
	return count;
}

static bool poll_everything(struct worker *self)
{
	unsigned count = poll_inbox(self);

	for (unsigned i = 0; i < self->source_count; i++)
		count += poll_source(self, &self->sources[i]);
	for (uint64_t rest = self->sent_ports; rest; rest &= rest - 1)
		count += send_for_others(self, __builtin_ctzll(rest));
	if (UNLIKELY(bfd_engine_is_needed(&self->bfd)))
		bfd_engine_poll(&self->bfd, count > 0);
	if (UNLIKELY(self->pipeline.punted)) {
		self->pipeline.punted = false;
		punt_ring_bell();
	}
	return count > 0;
}

static uint64_t cycles_to_ns(uint64_t cycles)
{
	return (unsigned __int128)cycles * NS_PER_SECOND / rte_get_tsc_hz();
}

static void nap(const struct worker *self, uint64_t idle_ns)
{
	uint64_t length = RTE_MIN(idle_ns / NAP_SHARE, (uint64_t)NAP_MAX_NS);

	if (bfd_engine_is_needed(&self->bfd))
		length = RTE_MIN(length, bfd_engine_slack_ns(&self->bfd));
	if (length == 0)
		return;
	rcu_offline(self->id);
	nanosleep(&(struct timespec){.tv_nsec = length}, NULL);
	rcu_online(self->id);
}

static int work(void *argument)
{
	struct worker *self = argument;
	uint64_t spin_cycles =
		busy_poll ? UINT64_MAX : rte_get_tsc_hz() / (NS_PER_SECOND / SPIN_NS);
	uint64_t before = rte_rdtsc(), last_busy = before;

	prctl(PR_SET_TIMERSLACK, TIMER_SLACK_NS);
	rcu_online(self->id);
	while (LOAD(running)) {
		bool busy = poll_everything(self);
		uint64_t now = rte_rdtsc();

		rcu_quiescent(self->id);
		self->awake_cycles += now - before;
		if (busy) {
			self->busy_cycles += now - before;
			last_busy = now;
		} else if (now - last_busy > spin_cycles) {
			nap(self, cycles_to_ns(now - last_busy));
			now = rte_rdtsc();
		}
		before = now;
	}
	rcu_offline(self->id);
	return 0;
}

static enum spreading spreading_of(const struct port *port)
{
	bool enough_queues = port->rx_queues >= worker_count;

	if (worker_count == 1 || port->iface->device->spread == SPREAD_HARDWARE)
		return SPREAD_NOTHING;
	if (port->iface->device->spread == SPREAD_SOFTWARE || !enough_queues)
		return SPREAD_EVERYTHING;
	return port->spreads_all  ? SPREAD_NOTHING
	       : port->spreads_ip ? SPREAD_ALL_BUT_IP
				  : SPREAD_EVERYTHING;
}

/* Queues go to workers in turn, starting with `first`, which also sends for those that get none. */
static bool assign(unsigned place, unsigned first)
{
	const struct port *port = &ports[place];

	workers[first % worker_count]->sent_ports |= 1ULL << place;
	for (unsigned queue = 0; queue < port->rx_queues; queue++) {
		struct worker *worker = workers[(first + queue) % worker_count];

		worker->sources[worker->source_count++] =
			(struct source){place, queue, spreading_of(port)};
	}
	for (unsigned queue = 0; queue < worker_count; queue++)
		workers[(first + queue) % worker_count]->pipeline.outboxes[place].queue =
			queue < port->tx_queues ? (int)queue : -1;
	port_handoffs[place] = ring_create(HANDOFF_RING, sizeof(struct rte_mbuf *));
	return port_handoffs[place] != NULL;
}

static bool create(unsigned id, unsigned cpu, bool has_peers)
{
	unsigned queues = 0;

	for (unsigned place = 0; place < PORTS_MAX; place++)
		queues += ports[place].iface ? ports[place].rx_queues : 0;

	struct worker *worker = rte_zmalloc_socket(
		NULL, sizeof *worker + queues * sizeof(struct source), CACHE_LINE, SOCKET_ID_ANY);

	if (!worker)
		return fail(ERROR_LIMIT, NULL, "out of DPDK memory for worker %u", id);
	workers[worker_count++] = worker;
	worker->id = id;
	worker->cpu = cpu;
	worker->sources = (struct source *)(worker + 1);
	worker->quick_run = quick_run_for(widest_vectors());
	worker->pipeline.hop = 1;
	worker->pipeline.bank = counter_bank_create();
	rcu_register(id);
	if (has_peers && !(worker->inbox = ring_create(HANDOFF_RING, sizeof(struct rte_mbuf *))))
		return false;
	return worker->pipeline.bank && bfd_engine_start(&worker->bfd, &worker->pipeline);
}

unsigned workers_held_buffers(unsigned count, unsigned port_count)
{
	return count * (port_count + 1) * BURST +
	       (count > 1 ? count + port_count : 1) * HANDOFF_RING;
}

bool workers_start(const struct dataplane_config *config)
{
	for (unsigned id = 0; id < config->worker_count; id++)
		if (!create(id, config->cpus[id], config->worker_count > 1))
			return false;
	for (unsigned place = 0, next = 0; place < PORTS_MAX; place++) {
		if (ports[place].iface && !assign(place, next))
			return false;
		next += ports[place].iface ? ports[place].rx_queues : 0;
	}
	busy_poll = config->busy_poll;
	STORE(running, true);
	for (unsigned id = 0; id < worker_count; id++)
		if (rte_eal_remote_launch(work, workers[id], id + 1) < 0)
			return fail(ERROR_SYSTEM, NULL, "cannot start the worker on CPU %u",
				    workers[id]->cpu);
	return true;
}

void workers_stop(void)
{
	if (running) {
		STORE(running, false);
		rte_eal_mp_wait_lcore();
	}
	for (unsigned place = 0; place < PORTS_MAX; place++) {
		handoff_destroy(port_handoffs[place]);
		port_handoffs[place] = NULL;
	}
	bfd_engines_stop();
	while (worker_count > 0) {
		struct worker *worker = workers[--worker_count];

		rcu_unregister(worker->id);
		handoff_destroy(worker->inbox);
		rte_free(worker);
	}
}

uint64_t workers_drops(enum drop reason)
{
	uint64_t sum = 0;

	for (unsigned id = 0; id < worker_count; id++)
		sum += LOAD(workers[id]->pipeline.drops[reason]);
	return sum;
}

unsigned dataplane_worker_count(void)
{
	return worker_count;
}

struct worker_load dataplane_worker_load(unsigned id)
{
	const struct worker *worker = workers[id];

	return (struct worker_load){worker->cpu, LOAD(worker->packets),
				    cycles_to_ns(LOAD(worker->busy_cycles)),
				    cycles_to_ns(LOAD(worker->awake_cycles))};
}
