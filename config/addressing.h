/* What makes an interface a routed one: its VRF, its addresses and its static neighbours. */
#pragma once

#include "config/interfaces.h"

extern const struct schema address_schema, neighbor_schema;

MUST_CHECK bool addressing_prune(const struct file *file);
MUST_CHECK bool addressing_apply(const struct file *file);

/* Removes all of that, as far as the file made it. */
MUST_CHECK bool addressing_remove(struct iface *iface);

/* The whole entry of `interfaces`. */
item_printer iface_print;
