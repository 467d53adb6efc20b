/* Host taps: devices in Linux through which it sends and receives on pewter's interfaces.
 *
 * Each table that has some also has a spare one, for what comes and goes by any other way: under a
 * label, or on an interface that has no tap. signaling/kernel opens them and sets them up. */
#pragma once

#include <event2/event.h>

#include "net/iface.h"

enum { SPARE_TAP = 0 };

struct host_tap {
	struct index_node node;
	uint32_t rib;     /* for rib_find() */
	uint32_t ifindex; /* of pewter's interface, or SPARE_TAP */
	mac_t mac;
	bool ignores_adverts; /* Linux takes no address or route from a router advertisement */
	uint64_t to_linux, from_linux; /* frames */
	int fd;
	struct event *readable;
};

/* Makes the device in the thread's network namespace. It lasts until it is closed or pewterd ends,
 * however that happens. `rib` and `ifindex` must be set. Returns 0 or an errno. */
int host_tap_open(struct host_tap *tap, const char *name, struct event_base *loop,
		  event_callback_fn read);
void host_tap_close(struct host_tap *tap);

/* Before a stop: sends on what Linux has just written to any tap, such as a goodbye to a peer. */
void host_taps_drain(void);

struct host_tap *host_tap_find(uint32_t rib, uint32_t ifindex);

/* False if Linux does not take the frame. A `source` of 0 stands for one that is not known. */
bool host_tap_write(struct host_tap *tap, mac_t destination, mac_t source, uint16_t type,
		    const void *payload, unsigned size);
