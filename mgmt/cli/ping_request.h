/* What `ping` or `traceroute` was asked to do. */
#pragma once

#include "dataplane/host/probe.h"
#include "mgmt/cli/request.h"

struct ping_request {
	struct probe_plan plan;
	unsigned count, ttl;
	unsigned interval_ms, timeout_ms;
};

MUST_CHECK bool ping_request_read(struct ping_request *request, const struct request *given);
