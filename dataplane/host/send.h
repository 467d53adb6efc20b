/* Puts the router's own messages into IP packets, and hands those to the forwarding code. */
#pragma once

#include "dataplane/host/arrival.h"
#include "net/cursor.h"

enum {
	OWN_TTL = 255,
	TOS_CONTROL = 0xc0, /* RFC 1812 4.3.2.5: precedence 6, for all but echo replies */
	MESSAGE_HEADERS_MAX = IPV6_HEADER + 8,
};

/* Whom a Router Alert option is for. */
enum alert { ALERT_NONE, ALERT_MLD, ALERT_MPLS_OAM };

struct message {
	struct address source, destination;
	uint8_t protocol; /* ICMP of either family, TCP or UDP */
	uint8_t tos;
	uint8_t ttl; /* 0: OWN_TTL */
	enum alert alert;
	uint8_t *bytes; /* its checksum is zero, and is filled in when it is sent */
	unsigned size;
};

/* To the sender of a packet that arrived so. False if there is no way back to it. */
bool send_back(const struct arrival *arrival, const struct message *message);

void send_on_link(const struct iface *iface, mac_t mac, const struct message *message);

/* Beneath a label stack, and switched as if it had arrived on `iface`. It must fit in a frame. */
void send_labelled(const struct iface *iface, const uint8_t *stack, unsigned stack_size,
		   const struct message *message);

/* Beneath these label entries, outermost first, which take the place of the way's own. It must fit.
 * `segment` counts it. */
void send_by_way(const struct way *way, counter_t segment, const uint32_t *entries, unsigned count,
		 const struct message *message);

/* Of IP, when it goes in one packet; 0 if it has no source. */
unsigned message_header_size(const struct message *message);

/* Writes it as one IP packet. */
void message_write(struct writer *to, const struct message *message);

/* Bytes that are not IP. */
void send_frame(const struct iface *iface, mac_t mac, uint16_t type, const void *bytes,
		unsigned size);
