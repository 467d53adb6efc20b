/* Sends OAM that a thread makes itself. A packet that cannot go is counted as a drop, and the
 * function returns false. What can go waits in the pipeline's outboxes. */
#pragma once

#include "dataplane/forward/pipeline.h"
#include "oam/channel.h"

/* `type` is the EtherType that the bytes have if the exit adds no label. */
bool emit(struct pipeline *pipeline, const struct channel_exit *exit, uint16_t type,
	  const void *header, unsigned header_size, const void *bytes, unsigned size);

/* Behind an ACH. */
bool emit_on_channel(struct pipeline *pipeline, const struct channel_exit *exit,
		     enum channel_type type, const void *bytes, unsigned size);
