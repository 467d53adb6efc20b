/* Measures how many frames a second a forwarder moves between two memif ports.
 *
 * It runs on the forwarder's own CPU. It fills a long ring, sleeps while the forwarder works
 * through part of it, and counts only the time it slept. Frames thus wait in that core's caches,
 * much as a NIC leaves them. Feeding from a second core would measure the cache-line transfers
 * between the two instead, which on a shared host cost more than the forwarding and vary widely.
 *
 * usage: memif-load RUN TRAFFIC COPIES CPU...
 *   RUN      has the forwarder's sockets, PORT = edge and core. Some of the frames that leave by
 *            each port are written to PORT.sample there
 *   TRAFFIC  has PORT.load, sent round and round, and PORT.teach, sent beforehand for a bridge
 *            to learn. All these files are pcap, and may have no frames
 *   COPIES   how many frames leave for each that enters
 *   CPU      where the worker of each queue runs
 *
 * It prints "connected", and "ready" once the forwarder loses nothing. Then it answers each line of
 * its input:
 *   rate SECONDS        Mpps delivered, and how many frames were lost
 *   delay PAUSE COUNT   the microseconds that each of COUNT lone frames takes, sent after a pause
 *                       of about PAUSE seconds from CPU 0
 */
#include <err.h>
#include <limits.h>
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "memif-client.h"

enum { EDGE, CORE, PORTS };
enum { LANES_MAX = 16, SAMPLES_AT_ONCE = 4, PATIENCE_SECONDS = 20 };
enum { SMALL_ROOM = 128, GROWTH = 32, LARGE_BUFFERS = 4096 };
/* Room for what the forwarder holds in hand when it is interrupted. */
enum { IN_HAND = 1024 };

static const char *const port_names[PORTS] = {"edge", "core"};

struct frames {
	uint8_t *data; /* end to end */
	uint16_t *sizes;
	size_t count, next, offset;
	unsigned largest;
};

struct queue {
	uint8_t *memory;
	struct ring *tx, *rx;
	uint16_t rx_seen;
	struct frames load, teach;
	FILE *sample;
};

/* One worker's CPU, with its queue of each port. */
struct lane {
	_Alignas(64) struct queue queues[PORTS];
	unsigned cpu;
	pthread_t thread;
	double nap, mpps;
	int64_t sent, received;
};

static struct lane lanes[LANES_MAX];
static struct link_shape shape;
static unsigned copies, backlog;

/* What the lanes of one measurement share. */
static struct {
	double start, end;
	_Atomic unsigned arrivals, last_step;
} race;

static double now(void)
{
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec + t.tv_nsec / 1e9;
}

static void move_to(unsigned cpu)
{
	cpu_set_t one = {0};
	CPU_SET(cpu, &one);
	if (sched_setaffinity(0, sizeof one, &one) < 0)
		err(1, "CPU %u", cpu);
}

static const char *path_of(const char *folder, int port, const char *suffix)
{
	static char path[PATH_MAX];
	snprintf(path, sizeof path, "%s/%s%s", folder, port_names[port], suffix);
	return path;
}

/* Reads a little-endian pcap file. */
static struct frames frames_read(const char *path)
{
	FILE *file = fopen(path, "rb");
	if (!file || fseek(file, 0, SEEK_END) < 0)
		err(1, "%s", path);
	size_t size = ftell(file), used = 0;
	uint32_t record[4];
	struct frames f = {.data = aligned_alloc(64, (size + 63) & ~63),
			   .sizes = calloc(size / sizeof record, sizeof *f.sizes)};
	if (!f.data || !f.sizes || fseek(file, 24, SEEK_SET) < 0)
		err(1, "%s", path);
	for (; fread(record, sizeof record, 1, file) == 1; used += record[2]) {
		if (record[2] > UINT16_MAX || fread(f.data + used, record[2], 1, file) != 1)
			errx(1, "%s: frame %zu is damaged", path, f.count + 1);
		f.sizes[f.count++] = record[2];
		f.largest = record[2] > f.largest ? record[2] : f.largest;
	}
	fclose(file);
	return f;
}

static void frames_advance(struct frames *f)
{
	f->offset += f->sizes[f->next];
	if (++f->next == f->count)
		f->next = f->offset = 0;
}

static uint16_t waiting(const struct queue *queue)
{
	return queue->tx->head - queue->tx->tail;
}

/* Tops the ring up to `level` frames and returns how many that took. */
static unsigned offer(struct lane *lane, struct queue *queue, struct frames *f, unsigned level)
{
	uint16_t head = queue->tx->head;
	unsigned count = f->count ? level - waiting(queue) : 0;
	for (unsigned i = 0; i < count; i++, frames_advance(f)) {
		struct descriptor *d = &queue->tx->slots[head++ % SLOTS];
		d->length = f->sizes[f->next];
		memcpy(queue->memory + d->offset, f->data + f->offset, d->length);
	}
	queue->tx->head = head;
	lane->sent += count;
	return count;
}

static void write_sample(const struct queue *queue, unsigned slot)
{
	const struct descriptor *d = &queue->rx->slots[slot % SLOTS];
	flockfile(queue->sample);
	fwrite((uint32_t[]){0, 0, d->length, d->length}, 16, 1, queue->sample);
	fwrite(queue->memory + d->offset, d->length, 1, queue->sample);
	funlockfile(queue->sample);
}

/* Before an answer ends, since its reader then looks at them. */
static void flush_samples(void)
{
	for (int port = 0; port < PORTS; port++)
		if (fflush(lanes->queues[port].sample))
			err(1, "writing samples");
}

/* Takes what has arrived, and samples that many frames of each port. */
static unsigned drain(struct lane *lane, unsigned samples)
{
	unsigned total = 0;
	for (struct queue *queue = lane->queues; queue < lane->queues + PORTS; queue++) {
		uint16_t tail = queue->rx->tail, count = tail - queue->rx_seen;
		for (unsigned i = 0; i < samples && count; i++)
			write_sample(queue, queue->rx_seen + random() % count);
		for (; queue->rx_seen != tail; queue->rx_seen++)
			queue->rx->slots[queue->rx_seen % SLOTS].length = shape.room;
		queue->rx->head = tail + SLOTS;
		total += count;
	}
	lane->received += total;
	return total;
}

static void await_taken(struct lane *lane)
{
	double deadline = now() + PATIENCE_SECONDS;
	while (waiting(&lane->queues[EDGE]) || waiting(&lane->queues[CORE])) {
		if (now() > deadline)
			errx(1, "the forwarder takes no frames");
		usleep(100);
	}
}

/* Waits for the frames under way. Returns how many never came, and starts the count anew. */
static int64_t count_lost(struct lane *lane)
{
	await_taken(lane);
	drain(lane, 0);
	for (int ms = 0; ms < 50 && lane->received < lane->sent * copies; ms++) {
		usleep(1000);
		drain(lane, 0);
	}
	int64_t lost = lane->sent * copies - lane->received;
	lane->sent = lane->received = 0;
	return lost > 0 ? lost : 0;
}

static void send_all(struct lane *lane, struct queue *queue, struct frames *f)
{
	for (size_t sent = 0; sent < f->count; drain(lane, 0)) {
		sent += offer(lane, queue, f, backlog);
		await_taken(lane);
	}
}

/* A forwarder takes a while to notice the links, and may miss the first lesson for that. */
static void settle(struct lane *lane)
{
	double deadline = now() + PATIENCE_SECONDS;
	move_to(lane->cpu);
	for (unsigned clean_passes = 0; clean_passes < 2;) {
		for (int port = 0; port < PORTS; port++)
			send_all(lane, &lane->queues[port], &lane->queues[port].teach);
		usleep(1000);
		drain(lane, 0);
		lane->sent = lane->received = 0;
		for (int port = 0; port < PORTS; port++)
			send_all(lane, &lane->queues[port], &lane->queues[port].load);
		int64_t due = lane->sent * copies, lost = count_lost(lane);
		clean_passes = lost ? 0 : clean_passes + 1;
		if (lost && now() > deadline)
			errx(1, "the forwarder keeps losing frames: %ld of %ld", lost, due);
	}
}

/* Holds the lanes in step, so that all workers forward at the same time. */
static bool meet(const struct lane *lane, unsigned step)
{
	if (lane == lanes && now() > race.end)
		race.last_step = step;
	for (race.arrivals++; race.arrivals < step * shape.queues;)
		;
	return race.last_step != step;
}

/* The fewest frames that a loaded ring has left. */
static unsigned least_waiting(const struct lane *lane)
{
	unsigned least = backlog;
	for (const struct queue *queue = lane->queues; queue < lane->queues + PORTS; queue++)
		if (queue->load.count && waiting(queue) < least)
			least = waiting(queue);
	return least;
}

static void *run(void *argument)
{
	struct lane *lane = argument;
	double delivered = 0, slept = 0;
	move_to(lane->cpu);
	for (unsigned step = 1;; step++) {
		for (int port = 0; port < PORTS; port++)
			offer(lane, &lane->queues[port], &lane->queues[port].load, backlog);
		if (!meet(lane, step))
			break;
		double before = now();
		usleep(lane->nap * 1e6);
		double elapsed = now() - before;
		unsigned left = least_waiting(lane), arrived = drain(lane, SAMPLES_AT_ONCE);
		bool ran_dry = left == 0;
		if (!ran_dry && before > race.start) {
			delivered += arrived;
			slept += elapsed;
		}
		if (left < backlog / 4)
			lane->nap *= 0.95;
		else if (lane->nap < 2e-3)
			lane->nap *= left > backlog / 2 ? 1.1 : 1.01;
	}
	lane->mpps = slept ? delivered / slept / 1e6 : 0;
	return NULL;
}

/* The first moments do not count: another forwarder may just have had the caches. */
static void measure_rate(double seconds)
{
	double mpps = 0;
	int64_t lost = 0;
	race.start = now() + 0.05;
	race.end = race.start + seconds;
	race.arrivals = race.last_step = 0;
	move_to(lanes[0].cpu);
	for (struct lane *lane = lanes + 1; lane < lanes + shape.queues; lane++) {
		pthread_attr_t attributes;
		cpu_set_t one = {0};
		CPU_SET(lane->cpu, &one);
		if (pthread_attr_init(&attributes) ||
		    pthread_attr_setaffinity_np(&attributes, sizeof one, &one) ||
		    pthread_create(&lane->thread, &attributes, run, lane))
			errx(1, "cannot start a thread on CPU %u", lane->cpu);
		pthread_attr_destroy(&attributes);
	}
	run(lanes);
	for (struct lane *lane = lanes; lane < lanes + shape.queues; lane++) {
		if (lane != lanes)
			pthread_join(lane->thread, NULL);
		mpps += lane->mpps;
		lost += count_lost(lane);
	}
	flush_samples();
	printf("%.3f %ld\n", mpps, lost);
}

/* Pauses vary by a quarter either way, so that frames meet every phase of a worker's naps. */
static void measure_delay(double pause, unsigned count)
{
	struct queue *edge = &lanes->queues[EDGE];
	move_to(0);
	for (unsigned i = 0; i < count; i++) {
		double start = now() + pause * (0.75 + drand48() / 2);
		/* The kernel stops a real-time thread that never sleeps. */
		usleep(pause * 1e6 / 2);
		while (now() < start)
			;
		drain(lanes, 0); /* the router's own frames, which would pass for the answer */
		start = now();
		offer(lanes, edge, &edge->load, 1);
		while (lanes->queues[CORE].rx->tail == lanes->queues[CORE].rx_seen)
			if (now() > start + 1)
				errx(1, "a lone frame did not come out");
		printf("%.2f ", (now() - start) * 1e6);
		drain(lanes, 1);
	}
	flush_samples();
	printf("\n");
}

/* Large frames get fewer buffers, or they would wait in memory and not in the caches. */
static void choose_shape(const struct frames load[PORTS])
{
	unsigned largest = load[load[CORE].largest > load[EDGE].largest].largest;
	unsigned inputs = load[EDGE].count && load[CORE].count ? 2 : 1;
	shape.room = (largest + GROWTH + SMALL_ROOM - 1) / SMALL_ROOM * SMALL_ROOM;
	shape.buffers = shape.room == SMALL_ROOM ? SLOTS : LARGE_BUFFERS;
	backlog = (shape.buffers - IN_HAND) / inputs / copies;
}

static void open_port(int port, const char *run_folder, struct frames load, struct frames teach)
{
	struct link link = link_open(path_of(run_folder, port, ""), shape);
	FILE *sample = fopen(path_of(run_folder, port, ".sample"), "wb");
	if (!sample)
		err(1, "%s", path_of(run_folder, port, ".sample"));
	fwrite((uint32_t[]){0xa1b2c3d4, 0x40002, 0, 0, shape.room, 1}, 24, 1, sample);
	for (unsigned q = 0; q < shape.queues; q++) {
		lanes[q].queues[port] = (struct queue){link.memory, link.tx + q, link.rx + q, 0,
						       load,        teach,       sample};
		for (size_t i = 0; i < load.count / shape.queues; i++)
			frames_advance(&load);
	}
}

static void obey(char *line)
{
	char *rest = line + strcspn(line, " ");
	double seconds = strtod(rest, &rest);
	if (!strncmp(line, "rate ", strlen("rate ")))
		measure_rate(seconds);
	else if (!strncmp(line, "delay ", strlen("delay ")))
		measure_delay(seconds, strtoul(rest, NULL, 10));
	else
		errx(2, "unknown command: %s", line);
}

int main(int argc, char **argv)
{
	copies = argc > 4 ? strtoul(argv[3], NULL, 10) : 0;
	shape.queues = argc - 4;
	if (!copies || shape.queues > LANES_MAX)
		errx(2, "usage: RUN TRAFFIC COPIES CPU...");
	static struct frames load[PORTS], teach[PORTS];
	for (int port = 0; port < PORTS; port++) {
		load[port] = frames_read(path_of(argv[2], port, ".load"));
		teach[port] = frames_read(path_of(argv[2], port, ".teach"));
	}
	choose_shape(load);
	for (int port = 0; port < PORTS; port++)
		open_port(port, argv[1], load[port], teach[port]);
	puts("connected");
	fflush(stdout);
	if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = 50}) < 0)
		err(1, "real-time priority, needed to interrupt the forwarder");
	for (unsigned q = 0; q < shape.queues; q++) {
		lanes[q].cpu = strtoul(argv[4 + q], NULL, 10);
		lanes[q].nap = 200e-6;
		settle(&lanes[q]);
	}
	puts("ready");
	for (char line[80]; !fflush(stdout) && fgets(line, sizeof line, stdin);)
		obey(line);
	return 0;
}
