/* The header of every message (RFC 4271 section 4.1), and those that are little more than that:
 * KEEPALIVE and ROUTE-REFRESH (RFC 2918). */
#pragma once

#include "signaling/bgp/family.h"
#include "signaling/bgp/notification.h"

enum { BGP_HEADER_SIZE = 19, BGP_MESSAGE_MAX = 4096 };

enum bgp_type { BGP_OPEN = 1, BGP_UPDATE, BGP_NOTIFICATION, BGP_KEEPALIVE, BGP_REFRESH, BGP_TYPES };

struct bgp_message {
	enum bgp_type type;
	struct reader body;
};

/* Takes one message. False if it has not all come, or with an error if its header is bad. */
bool bgp_message_read(struct reader *from, struct bgp_message *message, struct bgp_error *error);

/* The body goes between these two. `to` must be empty. */
void bgp_message_begin(struct writer *to, enum bgp_type type);
void bgp_message_end(struct writer *to);

void bgp_keepalive_write(struct writer *to);

/* BGP_FAMILY_COUNT if it asks for nothing that we have. */
enum bgp_family_id bgp_refresh_read(struct reader body);
void bgp_refresh_write(struct writer *to, enum bgp_family_id family);
