/* Keeps Linux off an interface, with a traffic-control filter that drops everything each way.
 *
 * Packet sockets and XDP see a frame before the ingress filter does, and both of our drivers send
 * beneath the egress filter. So pewter has the wire to itself, whatever addresses, sysctls and
 * daemons the host has, and none of those needs to be changed and changed back. */
#pragma once

#include <stdbool.h>

struct silence {
	int ifindex;
	bool own_qdisc;
};

/* Returns 0 or an errno. */
int silence_begin(struct silence *silence, int ifindex);
void silence_end(const struct silence *silence);
