/* The router of router.conf, whole but for its threads and devices: the caller plays the worker and
 * turns the management thread's loop, and what the ports send is dropped. */
#pragma once

#include "config/settings.h"
#include "dataplane/forward/pipeline.h"
#include "tests/fuzz/sandbox.h"

#define ROUTER_FILE FUZZ_FOLDER "/router.conf"
#define SIGNALED_FILE FUZZ_FOLDER "/signaled.conf"
#define ROUTER_MAC 0x020000000001

/* In the order of the file. */
enum { CORE, RED, LAN, WORKING, SPARE, FREE, PLAIN, PORTS };

extern struct router {
	struct pipeline pipeline;
	struct event_base *loop;
	struct settings settings;
	void (*inspect)(unsigned port, const struct rte_mbuf *frame); /* what is sent; or NULL */
} router;

void router_start(void);
void router_start_from(const char *file); /* whose ports are the first few of those */

/* A frame as a port gives it. ASan sees any touch beyond what port_receive() promises. */
struct rte_mbuf *router_frame(struct reader bytes);

/* Forwards it, and turns the loop. */
void router_receive(unsigned port, struct rte_mbuf *frame);

/* One round of the worker, and of the loop. */
void router_turn(void);

/* The time passes at a stroke, and then all that is due happens. */
void router_wait(uint64_t ms);

void router_set_link(unsigned port, bool up);
void router_forget_macs(void);

/* Frees the packets that wait for neighbours or fragments. Then every buffer must be back. */
void router_check_buffers(void);

/* Between inputs: takes the links down and up, so that neighbours and sessions start afresh. */
void router_reset(void);

/* What `show config` prints, from malloc(). It needs only a model. */
char *configuration_text(void);
