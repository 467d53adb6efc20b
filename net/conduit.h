/* Conduits: paths that lead into whichever LSP their owner chooses. A tunnel has one, so all its
 * riders move to another LSP when one pointer is published. */
#pragma once

#include "net/nexthop.h"

struct conduit {
	struct path *path;
	const struct nexthop *lsp; /* may be NULL unless `reason` is REASON_NONE */
	struct meter *meter;       /* NULL: it is not policed */
	enum reason reason;
	uint32_t crossed_in; /* the latest resolution in which another path led into it */
	struct odometer sent, received; /* what its interface counts */
};

MUST_CHECK bool conduit_open(struct conduit *conduit);
void conduit_close(struct conduit *conduit);

/* Call it again whenever `lsp` changes, or before it goes. */
MUST_CHECK bool conduit_aim(struct conduit *conduit, const struct nexthop *lsp, struct meter *meter,
			    enum reason reason);
