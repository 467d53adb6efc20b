/* Answers net-snmp's requests from the engine. */
#pragma once

#include "base/util.h"

/* Under an AgentX master the objects that describe the agent itself are left to the master. */
MUST_CHECK bool handler_register(bool is_subagent);
