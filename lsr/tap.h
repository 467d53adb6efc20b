/* Taps: where OAM listens, on an in-segment that need not exist yet or on a whole interface. The
 * label's action, or the interface's ingress, points to the oldest tap on it. */
#pragma once

#include "base/txn.h"
#include "lsr/mpls_index.h"
#include "net/iface.h"

/* One of the two, or neither. */
struct tap_place {
	struct mpls_index in;
	uint32_t ifindex;
};

struct tap {
	struct index_node node;
	struct tap_place place;
	uint64_t since;
	bool blocks;       /* nothing but OAM gets past it */
	struct task *heir; /* scheduled when it becomes the oldest */
};

/* Call it again when its interface comes into being, and with no place before the tap is freed. */
void tap_set(struct tap *tap, const struct tap_place *place, bool blocks);

/* The oldest, or NULL. */
struct tap *tap_at(const struct tap_place *place);
