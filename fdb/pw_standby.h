/* Redundant pseudowires (RFC 6870, RFC 4762 section 10.2.1). Of a service's primary and standby
 * ones, one forwards and the others stand by. */
#pragma once

#include "base/txn.h"

/* A bridge's task. */
bool bridge_choose_pseudowire(struct task *task);
