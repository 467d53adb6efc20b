/* Sends numbered Ethernet frames at a steady rate both ways between two devices, and says how many
 * never came. A frame that is sent late is still sent, so the count lost stands for a time.
 *
 * usage: stream DEVICE DEVICE FRAMES_PER_SECOND SECONDS
 * prints: "started", and at the end a line for the frames sent from each device:
 *   how many were lost, and the longest time between two arrivals in microseconds
 */
#include <arpa/inet.h>
#include <err.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

enum { EXPERIMENTAL_TYPE = 0x88b5, DRAIN_US = 200000, BUFFER_SIZE = 16 << 20 };

struct __attribute__((packed)) frame {
	uint8_t destination[6], source[6];
	uint16_t type;
	uint32_t run, number;
	uint8_t padding[38];
};

struct end {
	int socket;
	uint8_t id;
	bool *seen; /* these three are of the frames that come to it */
	uint32_t arrivals;
	uint64_t latest_us, longest_gap_us;
};

static uint32_t frame_count;

static uint64_t now_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000ULL + now.tv_nsec / 1000;
}

static struct end open_end(const char *device, uint8_t id)
{
	struct sockaddr_ll address = {AF_PACKET, htons(EXPERIMENTAL_TYPE), if_nametoindex(device)};
	struct end end = {socket(AF_PACKET, SOCK_RAW, 0), id, calloc(frame_count, sizeof(bool))};

	if (end.socket < 0 || !end.seen || !address.sll_ifindex ||
	    setsockopt(end.socket, SOL_SOCKET, SO_RCVBUFFORCE, &(int){BUFFER_SIZE}, sizeof(int)) ||
	    bind(end.socket, (struct sockaddr *)&address, sizeof address))
		err(EXIT_FAILURE, "%s", device);
	return end;
}

static void send_frame(const struct end *from, const struct end *to, uint32_t run, uint32_t number)
{
	struct frame frame = {{2, 0, 0, 0, 0, to->id},
			      {2, 0, 0, 0, 0, from->id},
			      htons(EXPERIMENTAL_TYPE),
			      run,
			      number};

	if (send(from->socket, &frame, sizeof frame, 0) < 0)
		err(EXIT_FAILURE, "send");
}

static void take_frames(struct end *end, uint32_t run)
{
	struct frame frame;

	while (recv(end->socket, &frame, sizeof frame, MSG_DONTWAIT) == sizeof frame) {
		uint64_t now = now_us();

		if (frame.run != run || frame.number >= frame_count || end->seen[frame.number])
			continue;
		end->seen[frame.number] = true;
		if (end->arrivals++ && now - end->latest_us > end->longest_gap_us)
			end->longest_gap_us = now - end->latest_us;
		end->latest_us = now;
	}
}

static void report(struct end *end)
{
	printf("%u %llu\n", frame_count - end->arrivals, (unsigned long long)end->longest_gap_us);
	free(end->seen);
}

int main(int count, char **words)
{
	double rate = count == 5 ? strtod(words[3], NULL) : 0;
	double seconds = count == 5 ? strtod(words[4], NULL) : 0;

	if (!(rate > 0 && rate * seconds >= 1 && rate * seconds <= INT32_MAX))
		errx(EXIT_FAILURE, "usage: stream DEVICE DEVICE FRAMES_PER_SECOND SECONDS");
	frame_count = (uint32_t)(rate * seconds);

	struct end a = open_end(words[1], 1), z = open_end(words[2], 2);
	uint32_t run = getpid(), sent = 0;

	puts("started");
	fflush(stdout);
	for (uint64_t began = now_us(), last = began;
	     sent < frame_count || now_us() < last + DRAIN_US;) {
		for (; sent < frame_count && sent <= (double)(now_us() - began) * rate / 1e6;
		     sent++) {
			send_frame(&a, &z, run, sent);
			send_frame(&z, &a, run, sent);
			last = now_us();
		}
		take_frames(&a, run);
		take_frames(&z, run);
		usleep((unsigned)(1e6 / rate / 2));
	}
	report(&z);
	report(&a);
	return EXIT_SUCCESS;
}
