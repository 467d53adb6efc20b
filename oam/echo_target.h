/* What can be pinged. A target is held by its name and looked up again for each probe, so the
 * model may change in any way while a ping runs. */
#pragma once

#include "oam/echo_binding.h"
#include "oam/echo_legs.h"

enum target_kind { TARGET_ADDRESS, TARGET_LSP, TARGET_VPN, TARGET_TUNNEL, TARGET_PSEUDOWIRE };

/* What lies between the labels and the message. */
enum wrapping { WRAP_ANY, WRAP_IP, WRAP_CHANNEL, WRAP_CHANNEL_IP };

struct echo_target {
	enum target_kind kind;
	char name[TEXT_SIZE]; /* of the VRF, tunnel or pseudowire; empty for the global table */
	struct prefix prefix;
	struct rd rd;      /* none: the one that BGP has the route with, or else the VRF's own */
	enum fec_kind fec; /* FEC_FOREIGN: the usual one */
	enum wrapping wrapping;
};

/* How to send one probe. Good until the model next changes. */
struct echo_route {
	struct rib *rib;
	struct echo_leg leg;
	enum map_protocol protocol; /* that gave the leg its own labels */
	struct channel_ends ends;   /* unless the wrapping is WRAP_IP */
	enum wrapping wrapping;
	enum family family; /* that its IP header should have */
	struct fec fec;
	struct mpls_index back; /* the in-segment that ends the other direction, if there is one */
	unsigned room;          /* for what the labels and any channel header carry */
	bool foreseeable;       /* a TTL of 1 expires at the end of the leg, under its labels */
};

/* Finds the distinguisher that an imported route was advertised with. BGP sets it. */
extern bool (*echo_find_distinguisher)(const struct route *route, uint64_t *rd);

/* Where there are several next hops, `turn` chooses. */
MUST_CHECK bool echo_target_resolve(const struct echo_target *target, unsigned turn,
				    struct echo_route *route);
