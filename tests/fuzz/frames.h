/* From the parts of an input to frames. A part is
 *
 *     an envelope's number, a byte of flags, and the bytes that go in the envelope.
 *
 * Envelopes keep a target's effort on its own protocol. */
#pragma once

#include "tests/fuzz/router.h"

enum frame_flag {
	FRAME_WAIT = 0x07,    /* n: 8^n ms pass afterwards, unless it is 0 */
	FRAME_AS_IS = 0x08,   /* the lengths and checksums of IP, UDP and ICMP are not put right */
	FRAME_STRETCH = 0x30, /* n: 560 n zeros follow, which passes each MTU in turn */
};

struct envelope {
	unsigned port;
	const char *hex;
	void (*act)(unsigned port, uint8_t how); /* in place of a frame */
};

struct envelopes {
	const struct envelope *at;
	size_t count;
	void (*fill_in)(struct writer *frame); /* with what a peer would have heard; or NULL */
};

// clang-format off
#define TO_US "020000000001" "020000000002"
#define IPV4 "0800"
#define IPV6 "86dd"
#define MPLS "8847"
#define GAL "0000d101"
#define ACH(type) "1000" type
#define LABEL(hex) hex "040"
#define LAST_LABEL(hex) hex "140"
#define EXPIRING_LABEL(hex) hex "101"
#define IN_IPV4(ttl, protocol, from, to) "4500000000000000" ttl protocol "0000" from to
#define IN_IPV6(ttl, protocol, from, to) "600000000000" protocol ttl from to
#define IN_UDP(from, to) from to "00000000"
#define RED_IPV6(host) "20010db800010000" "00000000000000" host
// clang-format on

struct arriving {
	struct rte_mbuf *frame; /* NULL if the envelope acted */
	unsigned port, wait_ms;
};

struct arriving frame_of_part(const struct envelopes *envelopes, struct reader part);

/* Gives the router each frame, and lets the time pass. */
void frames_play(const struct envelopes *envelopes, struct reader input);

/* Puts `value` wherever the frame has the text `mark`, which has its size. */
void frame_replace(struct writer *frame, const char *mark, uint64_t value);

/* An act: the link goes down, or comes up if `how` is odd. */
void set_link(unsigned port, uint8_t how);

/* A whole frame on each port. */
extern const struct envelopes bare_frames;
