/* Picks MPLS echo requests over IP out of the packets that are about to be dropped (RFC 8029
 * section 4.4). Those on an associated channel come by intercept.h. */
#pragma once

#include "dataplane/forward/exception.h"

/* If it is one, and came from the core, takes it: it is punted with all the labels it came with. */
RARE bool take_echo_request(struct pipeline *pipeline, struct packet *packet);
