#include "signaling/signaling.h"

struct event_base *signaling_loop;

bool signaling_start(struct event_base *loop)
{
	signaling_loop = loop;
	return true;
}

void signaling_stop(void)
{
	signaling_loop = NULL;
}
