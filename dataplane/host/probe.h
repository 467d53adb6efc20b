/* The probes of `pewter ping` and `pewter traceroute`: ICMP echoes and MPLS echo requests. A prober
 * has one under way at a time. Its owner decides when to send the next, and when to give up. */
#pragma once

#include "dataplane/host/udp.h"
#include "oam/echo_target.h"

enum { PROBERS_MAX = 16 };

struct probe_plan {
	struct echo_target target;
	bool trace;
	struct address source; /* none: the best that there is */
	unsigned size;         /* of what the labels carry; 0: the least for LSP ping */
	unsigned traffic_class;
	enum echo_mode mode;   /* 0: by the channel if the request goes by it, else by IP */
	bool validate;         /* asks every hop to check the FEC */
	struct echo_node node; /* the only one that is to answer, if any */
};

enum probe_verdict {
	PROBE_SILENT,  /* nothing has answered */
	PROBE_PASSING, /* a router on the way has, and would send it on */
	PROBE_ARRIVED,
	PROBE_FAILED,
};

struct probe_result {
	enum probe_verdict verdict;
	const char *name, *meaning;
	struct text from;
	uint64_t round_trip_ns;
	int code, subcode;         /* LSP ping's, or ICMP's type and code; negative if silent */
	struct echo_labels labels; /* that an ICMP error says the probe had */
	unsigned next_hop_count;
	struct echo_map next_hops[GROUP_MAX];
};

struct prober {
	struct probe_plan plan;
	void (*answered)(struct prober *prober);
	struct probe_result result; /* of the latest probe */
	uint32_t sequence;

	uint32_t handle;
	bool waiting;
	uint64_t sent_ns, timestamp;
	uint32_t rib;
	struct mpls_index back; /* the in-segment that the reply must come by, if any */
};

/* Fill in `plan` and `answered`, and zero the rest. */
MUST_CHECK bool prober_start(struct prober *prober);
void prober_stop(struct prober *prober);

/* Fails if it cannot be sent. It still takes a sequence number. */
MUST_CHECK bool prober_send(struct prober *prober, uint8_t ttl);

/* These return whether a probe was waiting for the message. An echo reply may have no `source`, and
 * no `channel`. */
bool probe_hear_icmp(const struct rib *rib, const struct datagram *datagram);
bool probe_hear_udp(const struct address *source, const struct udp *udp);
bool probe_hear_echo(const struct echo *reply, const struct address *source,
		     const struct channel_message *channel);

/* Between the files of this module. */
struct prober *prober_waiting(uint16_t id, uint16_t sequence);
void prober_conclude(struct prober *prober, enum probe_verdict verdict, const char *name,
		     const char *meaning);
MUST_CHECK bool probe_check_source(const struct rib *rib, const struct address *source);
MUST_CHECK bool probe_send_icmp(struct prober *prober, uint8_t ttl);
MUST_CHECK bool probe_send_echo(struct prober *prober, uint8_t ttl,
				const struct echo_map *expected);

/* A prober's ICMP identifier and its UDP port: one of the dynamic ports (RFC 6335). */
static inline uint16_t probe_id(uint32_t handle)
{
	return handle | 0xc000;
}
