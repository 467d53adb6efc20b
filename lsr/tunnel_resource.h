/* Resources (RFC 3812): limits on what may enter a tunnel. Tunnels that name one share it. */
#pragma once

#include "base/index.h"
#include "base/meter.h"
#include "base/origin.h"

struct resource {
	struct index_node node;
	uint32_t index;
	struct origin origin;
	struct meter_config config;
	struct meter *meter; /* NULL: best effort */
};

extern struct index tunnel_resources; /* by index */

struct resource *resource_find(uint32_t index);
struct resource *resource_create(uint32_t index, const struct meter_config *config,
				 struct origin origin);
void resource_destroy(struct resource *resource);
