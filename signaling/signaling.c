#include "signaling/signaling.h"

#include "signaling/bgp/speaker.h"
#include "signaling/kernel/kernel.h"
#include "signaling/ldp/ldp.h"

struct event_base *signaling_loop;

bool signaling_start(struct event_base *loop)
{
	signaling_loop = loop;
	return kernel_start() && ldp_start() && bgp_start();
}

void signaling_stop(void)
{
	bgp_stop();
	ldp_stop();
	kernel_stop();
	signaling_loop = NULL;
}
