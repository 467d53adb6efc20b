/* Puts the router's own messages into IP packets, and hands those to the forwarding code. */
#pragma once

#include "dataplane/host/arrival.h"

enum {
	OWN_TTL = 255,
	TOS_CONTROL = 0xc0, /* RFC 1812 4.3.2.5: precedence 6, for all but echo replies */
};

struct message {
	struct address source, destination;
	uint8_t protocol; /* ICMP of either family, or TCP */
	uint8_t tos;
	bool for_snoopers; /* as MLD is sent: hop limit 1, and a Router Alert option */
	uint8_t *bytes;    /* its checksum is zero, and is filled in when it is sent */
	unsigned size;
};

/* To the sender of a packet that arrived so. False if there is no way back to it. */
bool send_back(const struct arrival *arrival, const struct message *message);

void send_on_link(const struct iface *iface, mac_t mac, const struct message *message);

/* Beneath a label stack, and switched as if it had arrived on `iface`. It must fit in a frame. */
void send_labelled(const struct iface *iface, const uint8_t *stack, unsigned stack_size,
		   const struct message *message);

/* Bytes that are not IP. */
void send_frame(const struct iface *iface, mac_t mac, uint16_t type, const void *bytes,
		unsigned size);
