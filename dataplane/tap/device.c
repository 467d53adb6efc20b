#include "dataplane/tap/device.h"

#include <bsd/string.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
#include <unistd.h>

#include "base/rcu.h"

#define MAC_UNKNOWN 0x020000000000ULL

static int tap_order(const void *item, const void *key)
{
	const struct host_tap *a = item, *b = key;

	return ORDER(a->rib, b->rib) ?: ORDER(a->ifindex, b->ifindex);
}

static struct index taps = INDEX_OF(struct host_tap, node, tap_order);

static int attach(struct host_tap *tap, const char *name)
{
	struct ifreq request = {.ifr_flags = (short)(IFF_TAP | IFF_NO_PI | IFF_TUN_EXCL)};

	strlcpy(request.ifr_name, name, sizeof request.ifr_name);
	if (ioctl(tap->fd, TUNSETIFF, &request) < 0)
		return errno;
	return event_add(tap->readable, NULL) == 0 ? 0 : ENOMEM;
}

static void release(struct host_tap *tap)
{
	if (tap->readable)
		event_free(tap->readable);
	tap->readable = NULL;
	close(tap->fd);
}

int host_tap_open(struct host_tap *tap, const char *name, struct event_base *loop,
		  event_callback_fn read)
{
	tap->fd = open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC);
	if (tap->fd < 0)
		return errno;
	tap->readable = event_new(loop, tap->fd, EV_READ | EV_PERSIST, read, tap);

	int error = tap->readable ? attach(tap, name) : ENOMEM;

	if (error)
		release(tap);
	else
		index_link(&taps, tap);
	return error;
}

void host_tap_close(struct host_tap *tap)
{
	index_unlink(&taps, tap);
	release(tap);
}

void host_taps_drain(void)
{
	index_for_each(tap, &taps, struct host_tap)
		event_get_callback(tap->readable)(tap->fd, EV_READ, tap);
	/* A worker may be past its inbox in the round that the first waits for. */
	rcu_synchronize();
	rcu_synchronize();
}

struct host_tap *host_tap_find(uint32_t rib, uint32_t ifindex)
{
	return index_find(&taps, &(struct host_tap){.rib = rib, .ifindex = ifindex});
}

bool host_tap_write(struct host_tap *tap, mac_t destination, mac_t source, uint16_t type,
		    const void *payload, unsigned size)
{
	uint8_t header[ETHER_HEADER];
	struct iovec parts[] = {{header, sizeof header}, {(void *)payload, size}};

	mac_write(header, destination);
	mac_write(header + ETHER_ADDRESSES / 2, source ?: MAC_UNKNOWN);
	put16(header + ETHER_ADDRESSES, type);

	bool taken = writev(tap->fd, parts, ARRAY_SIZE(parts)) > 0;

	tap->to_linux += taken;
	return taken;
}
