/* What `ping` or `traceroute` was asked to do. */
#pragma once

#include <jansson.h>

#include "dataplane/host/probe.h"

struct ping_request {
	struct probe_plan plan;
	unsigned count, ttl;
	unsigned interval_ms, timeout_ms;
};

/* Both come from the client, and may be anything. */
MUST_CHECK bool ping_request_read(struct ping_request *request, bool trace, json_t *words,
				  json_t *options);
