#include "memif-client.h"

#include <err.h>
#include <stdio.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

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

static void expect(int sock, int type)
{
	struct message m = {0};
	if (recv(sock, &m, sizeof m, 0) <= 0 || m.type != type)
		errx(1, "memif: message %d instead of %d: %.96s", m.type, type,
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

static void handshake(const char *path, int region, size_t size, unsigned queues)
{
	struct sockaddr_un address = {.sun_family = AF_UNIX};
	snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
	int sock = socket(AF_UNIX, SOCK_SEQPACKET, 0);
	if (connect(sock, (struct sockaddr *)&address, sizeof address) < 0)
		err(1, "%s", path);
	expect(sock, MSG_HELLO);
	request(sock, (struct message){.type = MSG_INIT, .init = {.version = 0x200}}, -1, MSG_ACK);
	request(sock, (struct message){.type = MSG_REGION, .region = {.size = size}}, region,
		MSG_ACK);
	for (unsigned r = 0; r < 2 * queues; r++) {
		struct message m = {.type = MSG_RING};
		m.ring.to_server = r < queues;
		m.ring.index = r < queues ? r : r - queues;
		m.ring.offset = r * sizeof(struct ring);
		m.ring.log2_slots = LOG2_SLOTS;
		request(sock, m, eventfd(0, EFD_NONBLOCK), MSG_ACK);
	}
	request(sock, (struct message){.type = MSG_CONNECT}, -1, MSG_CONNECTED);
}

struct link link_open(const char *path, struct link_shape shape)
{
	unsigned ring_count = 2 * shape.queues;
	size_t size = ring_count * (sizeof(struct ring) + (size_t)shape.buffers * shape.room);
	int region = memfd_create("memif-load", MFD_ALLOW_SEALING);
	if (region < 0 || ftruncate(region, size) < 0)
		err(1, "memfd");
	uint8_t *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, region, 0);
	if (memory == MAP_FAILED)
		err(1, "mmap");

	struct ring *rings = (struct ring *)memory;
	uint32_t first = ring_count * sizeof *rings;
	for (unsigned r = 0; r < ring_count; r++, first += shape.buffers * shape.room) {
		rings[r].cookie = 0x3E31F20;
		rings[r].no_interrupts = 1;
		for (unsigned i = 0; i < SLOTS; i++)
			rings[r].slots[i] = (struct descriptor){
				.length = shape.room,
				.offset = first + i % shape.buffers * shape.room};
	}
	handshake(path, region, size, shape.queues);
	for (unsigned r = shape.queues; r < ring_count; r++)
		rings[r].head = SLOTS;
	return (struct link){memory, rings, rings + shape.queues};
}
