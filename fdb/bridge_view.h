/* A bridge as the workers see it. Never changed once published. */
#pragma once

#include "fdb/bridge.h"

enum { CONTROL_WORD = 4 };

enum leg_kind { LEG_CLOSED, LEG_ATTACHMENT, LEG_PSEUDOWIRE };

/* One port. */
struct leg {
	const struct bridge_view *view;
	uint8_t kind;
	uint16_t number;
	uint16_t horizon;   /* its number, or 0 for all of the mesh: no frame stays within one */
	uint16_t max_frame; /* the largest that it sends, without service tag */
	counter_t counters;
	uint32_t mac_limit, flood_limit;
	struct iface *iface; /* workers use only its policer */
	union {
		struct {
			uint16_t port;
			uint16_t max_unchecked; /* `max_frame`, or 0 if it has `vlans` */
			struct tags tags;
			const struct ingress *const *vlans; /* its sub-interfaces, or NULL */
		} attachment;
		struct {
			bool control_word, sends_flow_label, expects_flow_label, tagged;
			bool plain;       /* no flow label, tag, `transport` or lower MTU */
			uint8_t wrapping; /* the size of its label and control word */
			uint16_t vlan;
			uint32_t class_mask, class_bits;
			uint32_t entry; /* its own label and TTL, in host order */
			counter_t segment;
			const struct action *transport; /* NULL: straight into `ways` */
			const struct ways *const *ways;
		} pw;
	};
};

struct bridge_view {
	struct mac_table *macs; /* NULL in a VPWS */
	uint16_t mtu;
	bool learning, discard_unknown, drop_over_limit;
	uint16_t l2_control_dropped; /* bit n: frames to 01:80:c2:00:00:0n */
	uint16_t leg_count;          /* `legs` is indexed by port number */
	uint16_t open_count;
	const uint16_t *open; /* the numbers of the legs that forward: the flood list */
	struct leg legs[];
};

extern const struct bridge_view closed_bridge;

/* A bridge's task: works out its status and publishes a new view. */
bool bridge_refresh(struct task *task);
