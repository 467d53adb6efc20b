/* The client's side of a memif link, with long rings that its user fills and empties in place. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

enum { LOG2_SLOTS = 14, SLOTS = 1 << LOG2_SLOTS };

struct descriptor {
	uint16_t flags, region;
	uint32_t length, offset, metadata;
};

struct ring { /* NOLINT(clang-analyzer-optin.performance.Padding): memif fixes the layout */
	uint32_t cookie;
	uint16_t no_interrupts;
	_Atomic uint16_t head;
	_Alignas(64) _Atomic uint16_t tail;
	_Alignas(64) struct descriptor slots[SLOTS];
};

struct link {
	uint8_t *memory;
	struct ring *tx, *rx; /* one of each for every queue */
};

/* A ring's slots take turns at `buffers` buffers of `room` bytes. */
struct link_shape {
	unsigned queues, buffers, room;
};

/* Connects to the server with id 0 at `path`, or exits. */
struct link link_open(const char *path, struct link_shape shape);
