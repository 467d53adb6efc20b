#include "tests/fuzz/router.h"

#include <event2/event.h>
#include <rte_eal.h>
#include <rte_random.h>
#include <sanitizer/asan_interface.h>

#include "base/clock.h"
#include "config/load.h"
#include "dataplane/forward/depart.h"
#include "dataplane/handoff.h"
#include "dataplane/host/host.h"
#include "dataplane/oam/bfd_engine.h"
#include "dataplane/observe/capture.h"
#include "dataplane/observe/trace.h"
#include "dataplane/port/port.h"
#include "dataplane/quick/quick.h"
#include "dataplane/worker.h"
#include "fdb/upkeep.h"
#include "mgmt/cli/configuration/transcript.h"
#include "mgmt/event_log.h"
#include "mgmt/snmp/engine/outbox.h"
#include "oam/protection.h"
#include "vrf/limits.h"

enum { BUFFERS = 2047, READABLE = 64, LOOKAHEAD = 2 * LABEL_SIZE };

struct router router;

static struct bfd_engine bfd_engine;
static struct rte_mempool *arrivals; /* apart, since the ends of these buffers are poisoned */

static unsigned transmit_nowhere(const struct port *port, unsigned queue UNUSED,
				 struct rte_mbuf **frames, unsigned count)
{
	for (unsigned i = 0; i < count; i++) {
		const struct rte_mbuf *frame = frames[i];

		REQUIRE(frame->nb_segs == 1 && frame->pkt_len == frame->data_len);
		REQUIRE(frame->data_off + frame->data_len <= frame->buf_len);
		REQUIRE(frame->data_len >= ETHER_MIN_FRAME);
		REQUIRE(!__asan_region_is_poisoned(rte_pktmbuf_mtod(frame, void *),
						   frame->data_len));
		if (router.inspect)
			router.inspect(port - ports, frame);
		rte_pktmbuf_free(frames[i]);
	}
	return count;
}

WRAP(workers_start);
bool __wrap_workers_start(const struct dataplane_config *config UNUSED)
{
	for (unsigned port = 0; port < PORTS; port++)
		MUST(port_handoffs[port] = ring_create(HANDOFF_RING, sizeof(struct rte_mbuf *)));
	router.pipeline.hop = 1;
	router.pipeline.bank = counter_bank_create();
	return bfd_engine_start(&bfd_engine, &router.pipeline);
}

WRAP(port_newly_missed);
uint64_t __wrap_port_newly_missed(struct port *port UNUSED)
{
	return 0;
}

static void poison_from(const struct rte_mbuf *frame, unsigned offset)
{
	ASAN_POISON_MEMORY_REGION(rte_pktmbuf_mtod_offset(frame, char *, offset),
				  frame->buf_len - frame->data_off - offset);
}

/* Padding is the one thing that the packet path may write past the end of a frame. */
WRAP(transmit_padded);
void __wrap_transmit_padded(struct pipeline *pipeline, struct rte_mbuf *mbuf, uint8_t *data,
			    size_t size, unsigned port, size_t counter)
{
	ASAN_UNPOISON_MEMORY_REGION(data, ETHER_MIN_FRAME);
	__real_transmit_padded(pipeline, mbuf, data, size, port, counter);
}

/* What the management thread parses, it may not read a byte beyond. */
WRAP(host_receive);
void __wrap_host_receive(const struct punt *punt)
{
	if (punt->packet->pool == arrivals && punt->kind != PUNT_UNRESOLVED)
		poison_from(punt->packet, punt->packet->data_len);
	__real_host_receive(punt);
}

/* The label after a pop is fetched before the packet's size is checked; see mpls_enter(). */
static size_t readable_size(struct reader frame)
{
	size_t size = frame.left;
	uint16_t type;

	read_part(&frame, ETHER_ADDRESSES);
	while (type_is_tag(type = read16(&frame)))
		read16(&frame);
	return RTE_MAX(size + (type == TYPE_MPLS ? LOOKAHEAD : 0), (size_t)READABLE);
}

struct rte_mbuf *router_frame(struct reader bytes)
{
	struct rte_mbuf *frame = rte_pktmbuf_alloc(arrivals);

	REQUIRE(frame);

	size_t size = RTE_MIN(bytes.left, (size_t)rte_pktmbuf_tailroom(frame));
	size_t readable = RTE_MIN(readable_size(bytes), (size_t)rte_pktmbuf_tailroom(frame));
	char *data = rte_pktmbuf_append(frame, size);

	ASAN_UNPOISON_MEMORY_REGION(frame->buf_addr, frame->buf_len);
	memset(data, 0, readable);
	read_bytes(&bytes, data, size);
	poison_from(frame, readable);
	return frame;
}

static void work(void)
{
	struct rte_mbuf *frames[BURST];

	bfd_engine_poll(&bfd_engine, false);
	for (unsigned port = 0; port < PORTS; port++)
		for (unsigned count; (count = handoff_take(port_handoffs[port], frames, BURST));)
			frames_send(&router.pipeline, port, frames, count);
	if (router.pipeline.punted)
		punt_ring_bell();
	router.pipeline.punted = false;
}

void router_turn(void)
{
	work();
	REQUIRE(event_base_loop(router.loop, EVLOOP_NONBLOCK) >= 0);
	work();
	for (struct notification *each; (each = outbox_take());)
		free(each);
}

void router_receive(unsigned port, struct rte_mbuf *frame)
{
	struct tracer tracer;

	if (observers_exist(&captures))
		capture_frames(port, DIRECTION_IN, &frame, 1);
	if (observers_exist(&traces) && tracer_claim(&tracer, port, frame)) {
		tracer_begin(&tracer, 0, port, frame);
		pipeline_run(&router.pipeline, port, &frame, 1);
		outboxes_send(&router.pipeline);
		tracer_end(&tracer);
	} else {
		quick_run_128(&router.pipeline, port, &frame, 1);
		outboxes_send(&router.pipeline);
	}
	router_turn();
}

void router_wait(uint64_t ms)
{
	clock_advance(ms);
	fdb_tick(clock_ms());
	vrf_tick();
	event_log_tick(clock_ms());
	protection_tick();
	router_turn();
}

static void set_links(unsigned first, unsigned end, bool up)
{
	txn_begin();
	for (unsigned port = first; port < end && ports[port].iface; port++)
		iface_set_link(ports[port].iface, &(struct link_state){up, .mac = ROUTER_MAC});
	MUST(txn_end(true));
	router_turn();
}

void router_set_link(unsigned port, bool up)
{
	set_links(port, port + 1, up);
}

void router_forget_macs(void)
{
	index_for_each(bridge, &vpls_instances, struct bridge)
		bridge_trim(bridge, MAC_ANY_PORT, 0);
}

void router_check_buffers(void)
{
	host_close();
	MUST(host_open());
	for (struct punt punt; punt_take(&punt, 1);)
		rte_pktmbuf_free(punt.packet);
	work();
	REQUIRE(rte_mempool_full(arrivals) && rte_mempool_full(packet_pool));
}

void router_reset(void)
{
	static uint64_t last_txn;

	if (txn_number() != last_txn) {
		set_links(0, PORTS, false);
		set_links(0, PORTS, true);
	}
	clock_advance(1000); /* which fills the policers */
	router_forget_macs();
	router_turn();
	router_check_buffers();
	last_txn = txn_number();
}

static struct rte_mempool *pool_named(const char *name)
{
	struct rte_mempool *pool = rte_pktmbuf_pool_create(
		name, BUFFERS, 0, 0, RTE_MBUF_DEFAULT_BUF_SIZE, SOCKET_ID_ANY);

	REQUIRE(pool);
	return pool;
}

static void start_dpdk(void)
{
	char *arguments[] = {"fuzz",           "--no-huge", "--no-pci",           "--no-shconf",
			     "--no-telemetry", "-m64",      "--log-level=*:error"};
	cpu_set_t cpus;

	/* DPDK would keep this thread, and those of all other fuzzers, on the first CPU. */
	REQUIRE(sched_getaffinity(0, sizeof cpus, &cpus) == 0);
	REQUIRE(rte_eal_init(ARRAY_SIZE(arguments), arguments) > 0);
	REQUIRE(sched_setaffinity(0, sizeof cpus, &cpus) == 0);
	rte_srand(1);
	packet_pool = pool_named("made");
	arrivals = pool_named("arrivals");
}

static void ignore(void)
{
}

void router_start_from(const char *file)
{
	static struct event_listener snmp_tables = {tables_hear};

	start_dpdk();
	REQUIRE(router.loop = event_base_new());
	event_log_start();
	catalog_close();
	outbox_open(ignore);
	event_listen(&snmp_tables);
	txn_begin();
	MUST(load_file(file, NULL, &router.settings));
	mib_set_switches(true);
	MUST(txn_end(true));
	index_for_each(iface, &ifaces, struct iface)
		if (iface->kind == IFACE_PORT)
			ports[iface->port] =
				(struct port){iface, .mtu_limit = iface->config.mtu,
					      .driver = "none", .transmit = transmit_nowhere};
	MUST(dataplane_start(router.loop));
	router_reset();
}

void router_start(void)
{
	router_start_from(ROUTER_FILE);
}

char *configuration_text(void)
{
	struct transcript transcript;
	char *text, *line;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	MUST(out && transcript_start(&transcript, false));
	for (enum flow flow; (flow = transcript_next(&transcript, &line)) != FLOW_DONE;) {
		MUST(flow != FLOW_FAILED);
		if (flow == FLOW_ROW)
			fprintf(out, "%s\n", line);
	}
	transcript_stop(&transcript);
	REQUIRE(fclose(out) == 0);
	return text;
}
