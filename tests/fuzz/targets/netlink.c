/* What Linux tells of its routes. The taps are real, in the sandbox's namespace, and each part of
 * an input is one more message on the socket that follows them. Its length is put right, unless it
 * is odd. "Tap0" and "Tap1" stand for the taps' indexes.
 *
 * Linux has none of these routes, so the next dump must remove them all. */
#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/netlink.h>
#include <sanitizer/asan_interface.h>

#include "dataplane/port/port.h"
#include "signaling/kernel/follow.h"
#include "signaling/kernel/kernel.h"
#include "signaling/ldp/ldp.h"
#include "signaling/signaling.h"
#include "tests/fuzz/frames.h"

static struct writer news;
static struct writer poisoned; /* the rest of the buffer that the news were read into */
static size_t idle_allocations;

static bool hears_news(const struct mnl_socket *socket)
{
	struct sockaddr_nl address = {0};

	getsockname(mnl_socket_get_fd(socket), (struct sockaddr *)&address,
		    &(socklen_t){sizeof address});
	return address.nl_groups;
}

WRAP(mnl_socket_recvfrom);
ssize_t __wrap_mnl_socket_recvfrom(const struct mnl_socket *socket, void *bytes, size_t room)
{
	size_t size = news.size;

	if (!size || !hears_news(socket)) {
		if (poisoned.bytes && hears_news(socket)) {
			errno = EAGAIN;
			return -1;
		}
		return __real_mnl_socket_recvfrom(socket, bytes, room);
	}
	memcpy(bytes, news.bytes, size);
	poisoned = (struct writer){(uint8_t *)bytes + size, room - size};
	ASAN_POISON_MEMORY_REGION(poisoned.bytes, poisoned.room);
	news.size = 0;
	return size;
}

static void tell(struct reader message)
{
	uint8_t bytes[1 << 14];

	news = WRITER_INTO(bytes);
	write_bytes(&news, message.at, message.left);
	frame_replace(&news, "Tap0", be32toh(ports[CORE].iface->host_ifindex));
	frame_replace(&news, "Tap1", be32toh(iface_find_named("core.4")->host_ifindex));
	if (news.size >= sizeof(uint32_t) && !(raw32(bytes) & 1))
		put_raw32(bytes, news.size);
	netns_wake(index_first(&namespaces));
	router_turn();
	REQUIRE(!news.size);
	ASAN_UNPOISON_MEMORY_REGION(poisoned.bytes, poisoned.room);
	poisoned = (struct writer){0};
}

static void read_everything_again(void)
{
	struct netns *netns = index_first(&namespaces);

	follower_resync(netns->follower);
	for (unsigned round = 0; round < 8; round++)
		router_turn();
}

static void run(struct reader input)
{
	for_each_part(message, input) tell(message);
	read_everything_again();
	for (unsigned hours = 0; hours < 8 && txn_allocations > idle_allocations; hours++)
		router_wait(3600 * 1000); /* for neighbours to age, and for a second dump */
	REQUIRE(txn_allocations <= idle_allocations);
}

static void start(void)
{
	router_start_from(SIGNALED_FILE);
	signaling_loop = router.loop;
	MUST(kernel_start() && ldp_start());
	read_everything_again();
	idle_allocations = txn_allocations;
}

const struct target netlink_target = {"netlink", start, run};
