/* net-snmp runs on a thread of its own, because it blocks: on an AgentX master that is stopped,
 * on a name server, on a receiver of informs that does not answer. The model belongs to the
 * management thread, so the agent hands each request over, and waits while it is answered. */
#pragma once

#include "base/util.h"

struct event_base;

/* On the management thread. After closing, every call fails at once. */
MUST_CHECK bool handoff_open(struct event_base *loop);
void handoff_close(void);

/* Runs `call` on the management thread. Meanwhile that may use net-snmp as if it were the agent's.
 * False if it was not run. */
bool handoff_call(void (*call)(void *subject), void *subject);
