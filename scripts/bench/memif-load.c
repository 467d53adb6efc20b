/* Measures how many frames a second one forwarding core moves between two memif ports.
 *
 * Start it on the forwarder's own CPU. It fills a long ring, sleeps while the forwarder works
 * through part of it, and counts only the time it slept. Frames thus wait in that core's caches,
 * much as a NIC leaves them. Feeding from a second core would measure the cache-line transfers
 * between the two instead, which on a shared host cost more than the forwarding and vary widely.
 *
 * usage: memif-load IN_SOCKET OUT_SOCKET SECONDS LOAD.pcap SAMPLE.pcap [TEACH.pcap]
 *   sockets the forwarder is the memif server, id 0, on both
 *   LOAD    sent round and round into IN_SOCKET
 *   SAMPLE  written: some of the frames that left by OUT_SOCKET
 *   TEACH   sent into OUT_SOCKET beforehand, so that a bridge learns its addresses
 * prints: Mpps taken, Mpps delivered. Exit status 3: the memif handshake failed.
 */
#include <err.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

enum { LOG2_SLOTS = 14, SLOTS = 1 << LOG2_SLOTS, MAX_FRAME = 128 };
/* Room for what the forwarder holds in hand when it is interrupted. */
enum { BACKLOG = SLOTS - 1024 };
enum { MSG_ACK = 1, MSG_HELLO, MSG_INIT, MSG_REGION, MSG_RING, MSG_CONNECT, MSG_CONNECTED };

struct __attribute__((packed)) message {
	uint16_t type;
	union __attribute__((packed)) {
		struct __attribute__((packed)) {
			uint16_t version;
			uint32_t id;
		} init;
		struct __attribute__((packed)) {
			uint16_t index;
			uint64_t size;
		} region;
		struct __attribute__((packed)) {
			uint16_t to_server, index, region;
			uint32_t offset;
			uint8_t log2_slots;
		} ring;
		struct __attribute__((packed)) {
			uint32_t code;
			char reason[96];
		} disconnect;
		uint8_t bytes[126];
	};
};

struct descriptor {
	uint16_t flags, region;
	uint32_t length, offset, metadata;
};

struct ring { /* NOLINT(clang-analyzer-optin.performance.Padding): memif fixes the layout */
	uint32_t cookie;
	uint16_t no_interrupts;
	_Atomic uint16_t head;
	_Alignas(64) _Atomic uint16_t tail;
	_Alignas(64) struct descriptor slots[SLOTS];
};

struct link {
	uint8_t *memory;
	struct ring *tx, *rx;
	uint16_t rx_seen;
};

struct frames {
	uint8_t *data;
	size_t count, size, next;
};

static double now(void)
{
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec + t.tv_nsec / 1e9;
}

static void expect(int sock, int type)
{
	struct message m = {0};
	if (recv(sock, &m, sizeof m, 0) <= 0 || m.type != type)
		errx(3, "memif: message %d instead of %d: %.96s", m.type, type,
		     m.disconnect.reason);
}

static void request(int sock, struct message m, int fd, int answer)
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof fd)] = {0};
	struct msghdr header = {.msg_iov = &(struct iovec){&m, sizeof m}, .msg_iovlen = 1};
	if (fd >= 0) {
		header.msg_control = control;
		header.msg_controllen = sizeof control;
		struct cmsghdr *c = CMSG_FIRSTHDR(&header);
		*c = (struct cmsghdr){CMSG_LEN(sizeof fd), SOL_SOCKET, SCM_RIGHTS};
		memcpy(CMSG_DATA(c), &fd, sizeof fd);
	}
	if (sendmsg(sock, &header, 0) < 0)
		err(1, "sendmsg");
	expect(sock, answer);
}

static struct link link_open(const char *path)
{
	size_t size = 2 * (sizeof(struct ring) + SLOTS * MAX_FRAME);
	int region = memfd_create("memif-load", MFD_ALLOW_SEALING);
	if (region < 0 || ftruncate(region, size) < 0)
		err(1, "memfd");
	uint8_t *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, region, 0);
	if (memory == MAP_FAILED)
		err(1, "mmap");

	struct ring *rings = (struct ring *)memory;
	uint32_t offset = 2 * sizeof *rings;
	for (int r = 0; r < 2; r++) {
		rings[r].cookie = 0x3E31F20;
		rings[r].no_interrupts = 1;
		for (int i = 0; i < SLOTS; i++, offset += MAX_FRAME)
			rings[r].slots[i] =
				(struct descriptor){.length = MAX_FRAME, .offset = offset};
	}

	struct sockaddr_un address = {.sun_family = AF_UNIX};
	snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
	int sock = socket(AF_UNIX, SOCK_SEQPACKET, 0);
	if (connect(sock, (struct sockaddr *)&address, sizeof address) < 0)
		err(1, "%s", path);
	expect(sock, MSG_HELLO);
	request(sock, (struct message){.type = MSG_INIT, .init = {.version = 0x200}}, -1, MSG_ACK);
	request(sock, (struct message){.type = MSG_REGION, .region = {.size = size}}, region,
		MSG_ACK);
	for (int r = 0; r < 2; r++) {
		struct message m = {.type = MSG_RING};
		m.ring.to_server = r == 0;
		m.ring.offset = r * sizeof *rings;
		m.ring.log2_slots = LOG2_SLOTS;
		request(sock, m, eventfd(0, EFD_NONBLOCK), MSG_ACK);
	}
	request(sock, (struct message){.type = MSG_CONNECT}, -1, MSG_CONNECTED);
	rings[1].head = SLOTS;
	return (struct link){memory, &rings[0], &rings[1], 0};
}

/* Reads a little-endian pcap file whose frames all have one size. */
static struct frames frames_read(const char *path)
{
	FILE *file = fopen(path, "rb");
	if (!file || fseek(file, 0, SEEK_END) < 0)
		err(1, "%s", path);
	struct frames f = {.data = aligned_alloc(64, (ftell(file) + 63) & ~63)};
	uint32_t record[4];
	fseek(file, 24, SEEK_SET);
	while (fread(record, sizeof record, 1, file) == 1) {
		if (record[2] > MAX_FRAME || (f.count && record[2] != f.size))
			errx(1, "%s: frames must have one size, at most %d", path, MAX_FRAME);
		f.size = record[2];
		f.count += fread(f.data + f.count * f.size, f.size, 1, file);
	}
	fclose(file);
	if (!f.count)
		errx(1, "%s: no frames", path);
	return f;
}

static uint16_t waiting(struct link *link)
{
	return link->tx->head - link->tx->tail;
}

/* Tops the ring up to `backlog` frames and returns how many that took. */
static unsigned offer(struct link *link, struct frames *f, unsigned backlog)
{
	uint16_t head = link->tx->head;
	unsigned count = backlog - waiting(link);
	for (unsigned i = 0; i < count; i++, head++) {
		struct descriptor *d = &link->tx->slots[head % SLOTS];
		memcpy(link->memory + d->offset, f->data + f->next * f->size, f->size);
		d->length = f->size;
		if (++f->next == f->count)
			f->next = 0;
	}
	link->tx->head = head;
	return count;
}

/* Takes what has arrived; with `sample`, writes one of those frames there. */
static unsigned drain(struct link *link, FILE *sample)
{
	uint16_t tail = link->rx->tail, count = tail - link->rx_seen;
	if (sample && count) {
		struct descriptor *d = &link->rx->slots[(link->rx_seen + random() % count) % SLOTS];
		fwrite((uint32_t[]){0, 0, d->length, d->length}, 16, 1, sample);
		fwrite(link->memory + d->offset, d->length, 1, sample);
	}
	for (; link->rx_seen != tail; link->rx_seen++)
		link->rx->slots[link->rx_seen % SLOTS].length = MAX_FRAME;
	link->rx->head = tail + SLOTS;
	return count;
}

static void teach(struct link *into, struct link *other, struct frames f)
{
	double deadline = now() + 30;
	for (size_t sent = 0; sent < 3 * f.count + SLOTS;) {
		sent += offer(into, &f, 1024);
		usleep(300);
		drain(other, NULL);
		if (now() > deadline)
			errx(1, "the forwarder does not take the frames to learn");
	}
}

static void run(struct link *in, struct link *out, struct frames *f, double seconds, FILE *sample)
{
	static double nap = 200e-6;
	double taken = 0, delivered = 0, slept = 0;
	for (double end = now() + seconds; now() < end;) {
		offer(in, f, BACKLOG);
		drain(in, NULL);
		double before = now();
		usleep(nap * 1e6);
		double elapsed = now() - before;
		unsigned left = waiting(in), arrived = drain(out, sample);
		bool ran_dry = left == 0;
		if (!ran_dry) {
			taken += BACKLOG - left;
			delivered += arrived;
			slept += elapsed;
		}
		if (left < BACKLOG / 4)
			nap *= 0.95;
		else if (nap < 2e-3)
			nap *= 1.01;
	}
	if (sample)
		printf("%.3f %.3f\n", taken / slept / 1e6, delivered / slept / 1e6);
}

int main(int argc, char **argv)
{
	if (argc != 6 && argc != 7)
		errx(2, "usage: IN_SOCKET OUT_SOCKET SECONDS LOAD.pcap SAMPLE.pcap [TEACH.pcap]");
	struct frames load = frames_read(argv[4]);
	FILE *sample = fopen(argv[5], "wb");
	if (!sample)
		err(1, "%s", argv[5]);
	fwrite((uint32_t[]){0xa1b2c3d4, 0x40002, 0, 0, MAX_FRAME, 1}, 24, 1, sample);

	struct link in = link_open(argv[1]), out = link_open(argv[2]);
	sleep(2); /* the forwarder notices the links */
	if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = 50}) < 0)
		err(1, "real-time priority, needed to interrupt the forwarder");
	if (argc == 7)
		teach(&out, &in, frames_read(argv[6]));
	run(&in, &out, &load, 1, NULL);
	run(&in, &out, &load, strtod(argv[3], NULL), sample);
	return fclose(sample) != 0;
}
