/* What names a VPN: route distinguishers (RFC 4364), route targets (RFC 4360) and VPN ids
 * (RFC 2685). VPLS instances and VRFs both have them. */
#pragma once

#include "base/index.h"
#include "base/origin.h"

/* A distinguisher or target. Its types are those of RFC 4364 section 4.2. */
struct rd {
	enum { RD_NONE, RD_AS2, RD_IPV4, RD_AS4 } type;
	uint32_t administrator, number;
};

/* Takes 65000:1, 192.0.2.1:7 and 4200000000:7; "" is RD_NONE. */
bool rd_parse(const char *text, struct rd *rd);
struct text rd_text(const struct rd *rd);

/* From the eight octets of a distinguisher, or of a route-target extended community. */
bool rd_from_wire(const uint8_t bytes[8], bool target, struct rd *rd);

/* The eight octets of a distinguisher as one number; 0 for none. */
uint64_t rd_to_wire(const struct rd *rd);

struct vpn_id {
	uint8_t size; /* 0 or 7 */
	uint8_t bytes[7];
};

/* The values are those of both MIBs. */
enum target_type { TARGET_IMPORT = 1, TARGET_EXPORT, TARGET_BOTH };

struct target_config {
	bool suspended;
	struct rd value;
	char description[TEXT_SIZE];
};

struct route_target {
	struct index_node node;
	struct index *set;
	uint32_t index;
	enum target_type type;
	struct origin origin;
	struct target_config config; /* change it with TXN_SET() */
};

/* Whether it is in force for imports, or for exports. */
static inline bool target_serves(const struct route_target *target, enum target_type type)
{
	return target->type & type && !target->config.suspended &&
	       target->config.value.type != RD_NONE;
}

/* A set of targets is an index, by number and then type. */
struct index route_targets_empty(void);
void route_targets_clear(struct index *set);

struct route_target *route_target_find(const struct index *set, uint32_t index,
				       enum target_type type);
struct route_target *route_target_create(struct index *set, uint32_t index, enum target_type type,
					 struct origin origin);
void route_target_destroy(struct route_target *target);
