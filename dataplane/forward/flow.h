/* Flow hashes: equal for all packets of one flow, so load sharing keeps them in order. Each reads
 * only the `size` bytes that it is given, and takes any junk. */
#pragma once

#include "base/util.h"

uint64_t flow_of_ip(const uint8_t *ip, unsigned size);
uint64_t flow_of_labels(const uint8_t *stack, unsigned size);
uint64_t flow_of_frame(const uint8_t *frame, unsigned size);

/* Choices made for different purposes, or in different routers, are independent. Otherwise the
 * second of two in a row would see only flows that it all sends one way. */
enum flow_choice {
	FLOW_WORKER,
	FLOW_NEXTHOP,
	FLOW_WAY,
	FLOW_LABEL,
	FLOW_MEMBER,
	FLOW_STANDBY,
	FLOW_CHOICES
};

extern uint64_t flow_seeds[FLOW_CHOICES];

static inline uint32_t flow_pick(uint64_t flow, enum flow_choice choice, uint32_t count)
{
	return (hash_mix(hash_mix(flow ^ flow_seeds[choice], HASH_ODD), HASH_ODD) >> 32) * count >>
	       32;
}
