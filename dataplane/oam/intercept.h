/* The associated channel on the workers. Its messages fall out of the fast path by themselves: a
 * GAL is in no label table, and an ACH is not a control word. Those rare branches ask here before
 * they drop a packet. Each function returns whether it was a message, and so has been taken. */
#pragma once

#include "dataplane/forward/exception.h"
#include "fdb/bridge_view.h"
#include "oam/channel.h"

/* The packet's data is a label that is in no table: a GAL, or a Router Alert above a pseudowire's.
 */
RARE bool channel_take_reserved(struct pipeline *pipeline, struct packet *packet);

/* The packet's data is a label that leads nowhere now. */
RARE bool channel_take_closed(struct pipeline *pipeline, struct packet *packet);

/* The packet's data is the last label that `action` takes off, and its TTL has run out. */
RARE bool channel_take_expired(struct pipeline *pipeline, struct packet *packet,
			       const struct action *action);

/* What is beneath the pseudowire's `label` is not a customer's frame. */
RARE bool channel_take_vccv(struct pipeline *pipeline, struct packet *packet, const uint8_t *label,
			    const struct leg *leg);
