/* Notifications on their way from the management thread to the agent's. They wait here until the
 * agent is up, and while an AgentX master is away. */
#pragma once

#include <sys/queue.h>

#include "mgmt/snmp/engine/read.h"

enum { OUTBOX_MAX = 10000 };

struct notification {
	STAILQ_ENTRY(notification) link;
	enum mib_id type;
	unsigned count;
	struct mib_instance objects[];
};

/* Until this, there is nobody to notify. `wake` is called after each new notification. */
void outbox_open(void (*wake)(void));

/* The oldest, for the caller to free; or NULL. Any thread may call it. */
struct notification *outbox_take(void);
