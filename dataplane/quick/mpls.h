/* Labels that are swapped for one other, popped off another, or name a VRF or a pseudowire. */
#pragma once

#include "dataplane/forward/bridge.h"
#include "dataplane/forward/ip.h"
#include "dataplane/forward/mpls.h"
#include "dataplane/quick/depart.h"

ALWAYS_INLINE bool is_bottom(const uint8_t *label)
{
	return label[2] & LABEL_BOTTOM >> 8;
}

ALWAYS_INLINE bool to_vrf(struct pipeline *pipeline, struct packet *packet, const struct fib *fib)
{
	const uint8_t *label = packet->data;
	unsigned version = label[LABEL_SIZE] >> 4;

	if (UNLIKELY(!is_bottom(label) || FOLLOW(fib->uniform)))
		return false;
	if (LIKELY(version == 4 && packet->size >= LABEL_SIZE + IPV4_HEADER))
		ipv4_enter(pipeline, packet, fib);
	else if (version == 6 && packet->size >= LABEL_SIZE + IPV6_HEADER)
		ipv6_enter(pipeline, packet, fib);
	else
		return false;
	packet->ttl = NO_TTL_LIMIT;
	packet->flags |= PACKET_POPPED;
	packet_advance(packet, LABEL_SIZE);
	return true;
}

ALWAYS_INLINE bool to_bridge(struct pipeline *pipeline, struct counter_bank *bank,
			     struct packet *packet, const struct bridge_entry *entry)
{
	const struct leg *leg = open_leg(FOLLOW(*entry->view), entry->port);
	const uint8_t *label = packet->data;

	if (UNLIKELY(!leg || !leg->pw.plain || !is_bottom(label)))
		return false;

	size_t wrapping = leg->pw.wrapping;

	if (UNLIKELY(packet->size < wrapping + ETHER_HEADER || label[wrapping] & 1 ||
		     (wrapping > LABEL_SIZE && raw16(label + LABEL_SIZE))))
		return false;
	packet->flags |= PACKET_POPPED;
	packet_advance(packet, wrapping);
	counter_add(bank, (size_t)leg->counters + IFACE_IN, packet->size);
	bridge_enter(pipeline, packet, leg, priority_of_label(get32(label)));
	return true;
}

ALWAYS_INLINE bool to_next_label(struct pipeline *pipeline, struct packet *packet)
{
	if (packet->action->extra_pops || packet->size < LABEL_SIZE || is_bottom(packet->data))
		return false;
	pop_label(packet);
	mpls_enter(pipeline, packet, packet->in->labels);
	return true;
}

/* Ends the labels that end here. Those that go on join `swaps` in their order, uncounted as yet,
 * and `shares` too if they have a branch to choose. */
LOOP void sort_labels(struct pipeline *pipeline, struct stage *swaps, struct stage *shares)
{
	struct counter_bank *bank = pipeline->bank;
	struct packet **next_swap = swaps->packets;

	stage_drain(packet, &pipeline->mpls) {
		const struct action *action = packet->action;
		size_t size = packet->size;

		if (action->kind == ACTION_SEND) {
			prefetch_counter(bank, action->in_segment);
			prefetch_counter(bank, action->out_segment);
			packet->branch = action;
			*next_swap++ = packet;
		} else if (action->kind == ACTION_VRF ? to_vrf(pipeline, packet, action->fib)
			   : action->kind == ACTION_PSEUDOWIRE
				   ? to_bridge(pipeline, bank, packet, &action->bridge)
				   : action->kind == ACTION_POP &&
					     to_next_label(pipeline, packet)) {
			counter_add(bank, action->in_segment, size);
		} else if (action->kind == ACTION_SHARE) {
			prefetch_counter(bank, action->in_segment);
			__builtin_prefetch(action->members);
			stage_add(shares, packet);
			*next_swap++ = packet;
		} else if (action->kind == ACTION_REPLICATE) {
			packet->branch = action;
			*next_swap++ = packet;
		} else {
			mpls_take(pipeline, packet);
		}
	}
	swaps->count = next_swap - swaps->packets;
}

/* With many services, each label leads to memory of its own. */
LOOP void warm_services(const struct pipeline *pipeline)
{
	stage_for_each(packet, &pipeline->mpls) {
		const struct action *action = packet->action;

		if (action->kind == ACTION_VRF)
			__builtin_prefetch(action->fib);
		else if (action->kind == ACTION_PSEUDOWIRE)
			prefetch_leg(&action->bridge);
		else
			return;
		prefetch_counter(pipeline->bank, action->in_segment);
	}
}

LOOP void choose_branches(const struct pipeline *pipeline, struct stage *shares)
{
	stage_for_each(packet, shares) {
		packet->branch = choose_member(packet->action, packet, flow_of_labels);
		__builtin_prefetch(packet->branch);
	}
	stage_drain(packet, shares)
		prefetch_counter(pipeline->bank, packet->branch->out_segment);
}

ALWAYS_INLINE bool swap_one(struct pipeline *pipeline, struct counter_bank *bank, struct last *last,
			    const struct packet *packet)
{
	const struct action *branch = packet->branch;

	if (UNLIKELY(branch->kind != ACTION_SEND || branch->count != 1 || branch->extra_pops))
		return false;

	const struct exit *exit =
		choose_exit(last, branch->ways, packet->size, packet, flow_of_labels);
	uint32_t entry = raw32(packet->data);
	unsigned ttl = incoming_ttl(packet, be32toh(entry));
	struct frame frame = {packet->data, packet->size, TYPE_MPLS,
			      (entry & htobe32(LABEL_CLASS_MASK)) | htobe32((uint8_t)(ttl - 1))};

	if (UNLIKELY(!exit || ttl <= 1 || frame.size < LABEL_SIZE))
		return false;
	counter_add(bank, packet->action->in_segment, frame.size);
	put_raw32(frame.data, branch->labels[0] | frame.stamp | (entry & htobe32(LABEL_BOTTOM)));
	leave(pipeline, bank, packet, frame, exit, branch->out_segment);
	return true;
}

LOOP void swap_labels(struct pipeline *pipeline, struct stage *swaps)
{
	struct counter_bank *bank = pipeline->bank;
	struct last last = {0};

	stage_drain(packet, swaps)
		if (UNLIKELY(!swap_one(pipeline, bank, &last, packet)))
			mpls_take(pipeline, packet);
}

static inline void quick_mpls(struct pipeline *pipeline)
{
	struct stage swaps, shares;

	shares.count = 0;
	for (unsigned depth = 0; depth < POPS_MAX && pipeline->mpls.count > 0; depth++) {
		if (is_router_large())
			warm_services(pipeline);
		sort_labels(pipeline, &swaps, &shares);
		if (shares.count > 0)
			choose_branches(pipeline, &shares);
		swap_labels(pipeline, &swaps);
	}
	mpls_give_up(pipeline);
}
