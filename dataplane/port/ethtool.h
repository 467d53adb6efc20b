/* The few ethtool settings that matter to us. `name` is a kernel interface. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Offloads that change a frame before we see it. */
enum { OFFLOADS_MERGING = 0x07, OFFLOADS_UNTAGGING = 0x18 };

/* Turns those of `offloads` on or off, and returns the ones that it changed. */
unsigned ethtool_set_offloads(const char *name, unsigned offloads, bool on);

uint32_t ethtool_speed(const char *name); /* Mbit/s; 0 if unknown */

struct channels {
	unsigned receive_only, combined, most_combined;
};

struct channels ethtool_channels(const char *name);
bool ethtool_set_combined(const char *name, unsigned count);
