/* Header layouts and unaligned access to them. */
#pragma once

#include <endian.h>
#include <string.h>

#include "base/util.h"

enum {
	ETHER_ADDRESSES = 12,
	ETHER_HEADER = 14,
	ETHER_MIN_FRAME = 60,
	VLAN_TAG = 4,
	VLAN_ID_MASK = 0xfff,
	VLAN_DEPTH_MAX = 2,
	IPV4_HEADER = 20,
	IPV6_HEADER = 40,
	IPV6_MIN_MTU = 1280,
};

enum {
	TYPE_IPV4 = 0x0800,
	TYPE_ARP = 0x0806,
	TYPE_DOT1Q = 0x8100,
	TYPE_IPV6 = 0x86dd,
	TYPE_MPLS = 0x8847,
	TYPE_MPLS_MULTICAST = 0x8848,
	TYPE_DOT1AD = 0x88a8,
};

/* A label stack entry (RFC 3032): label 20 bits, traffic class 3, bottom of stack 1, TTL 8. */
enum {
	LABEL_SIZE = 4,
	LABEL_SHIFT = 12,
	LABEL_CLASS_SHIFT = 9,
	LABEL_CLASS_MASK = 7 << LABEL_CLASS_SHIFT,
	LABEL_BOTTOM = 1 << 8,
	LABEL_TTL_MASK = 0xff,
};

enum {
	LABEL_IPV4_NULL = 0,
	LABEL_ROUTER_ALERT = 1,
	LABEL_IPV6_NULL = 2,
	LABEL_IMPLICIT_NULL = 3,
	LABEL_ENTROPY_INDICATOR = 7,
	LABEL_GAL = 13, /* RFC 5586: a message of the associated channel follows */
	LABEL_MIN = 16, /* the first that is not reserved */
	LABEL_MAX = (1 << 20) - 1,
};

/* The most labels that one packet is given here. */
enum { LABELS_MAX = 8 };

/* Labels to push, outermost first. */
struct labels {
	uint32_t count;
	uint32_t values[LABELS_MAX];
};

static inline bool labels_equal(const struct labels *a, const struct labels *b)
{
	return a->count == b->count && !memcmp(a->values, b->values, a->count * sizeof *a->values);
}

/* False, and nothing added, if they do not fit. */
static inline bool labels_append(struct labels *labels, const struct labels *beneath)
{
	if (labels->count + beneath->count > LABELS_MAX)
		return false;
	for (unsigned i = 0; i < beneath->count; i++)
		labels->values[labels->count++] = beneath->values[i];
	return true;
}

/* raw_* leave the bytes in wire order; get_* and put_* convert. */
#define WIRE_ACCESSORS(bits)                                                                       \
	static inline uint##bits##_t raw##bits(const void *at)                                     \
	{                                                                                          \
		uint##bits##_t value;                                                              \
		memcpy(&value, at, sizeof value);                                                  \
		return value;                                                                      \
	}                                                                                          \
	static inline void put_raw##bits(void *at, uint##bits##_t value)                           \
	{                                                                                          \
		memcpy(at, &value, sizeof value);                                                  \
	}                                                                                          \
	static inline uint##bits##_t get##bits(const void *at)                                     \
	{                                                                                          \
		return be##bits##toh(raw##bits(at));                                               \
	}                                                                                          \
	static inline void put##bits(void *at, uint##bits##_t value)                               \
	{                                                                                          \
		put_raw##bits(at, htobe##bits(value));                                             \
	}

WIRE_ACCESSORS(16)
WIRE_ACCESSORS(32)
WIRE_ACCESSORS(64)

static inline bool type_is_tag(uint16_t type)
{
	return type == TYPE_DOT1Q || type == TYPE_DOT1AD;
}
