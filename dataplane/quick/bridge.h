/* Frames between two stations that a VPLS knows, to an attachment or a plain pseudowire. */
#pragma once

#include "dataplane/forward/bridge.h"
#include "dataplane/quick/depart.h"
#include "fdb/mac_search.h"

/* With many bridges, each frame has a table and ports of its own. Most such bridges are small. */
LOOP void warm_tables(const struct stage *stage)
{
	stage_for_each(packet, stage) {
		const struct bridge_view *view = packet->bridge.from->view;

		__builtin_prefetch(view->macs);
		__builtin_prefetch(&view->legs[1]);
		__builtin_prefetch(&view->legs[2]);
		__builtin_prefetch(&view->legs[3]);
	}
}

ALWAYS_INLINE void find_buckets(struct packet *packet)
{
	static const struct mac_bucket no_macs;
	const struct mac_table *macs = packet->bridge.from->view->macs;
	const struct mac_bucket *source = &no_macs, *destination = &no_macs;

	if (LIKELY(macs)) {
		source = mac_bucket_of(macs, frame_source(packet->data));
		destination = mac_bucket_of(macs, frame_destination(packet->data));
	}
	__builtin_prefetch(packet->bridge.source = source);
	__builtin_prefetch(packet->bridge.destination = destination);
}

/* It only guesses, so what an earlier frame of the burst teaches is not missed. */
ALWAYS_INLINE void guess_entry(struct packet *packet)
{
	packet->bridge.guess = mac_bucket_guess(packet->bridge.destination,
						frame_destination(packet->data), QUICK_VECTORS);
}

ALWAYS_INLINE bool to_attachment(struct pipeline *pipeline, struct counter_bank *bank,
				 const struct packet *packet, const struct leg *to)
{
	if (UNLIKELY(packet->size > to->attachment.max_unchecked))
		return false;
	transmit_with(pipeline, bank, packet->mbuf, frame_for_attachment(packet, to),
		      to->attachment.port, (size_t)to->counters + IFACE_OUT);
	return true;
}

ALWAYS_INLINE bool to_pseudowire(struct pipeline *pipeline, struct counter_bank *bank,
				 struct last *last, const struct packet *packet,
				 const struct leg *to)
{
	const struct exit *exit = choose_exit(last, to->pw.ways, packet->size + to->pw.wrapping,
					      packet, flow_of_frame);

	if (UNLIKELY(!exit))
		return false;

	uint32_t class = class_on_pseudowire(packet, to);
	struct frame frame = {packet->data, packet->size, TYPE_MPLS, htobe32(class | UINT8_MAX)};

	counter_add(bank, (size_t)to->counters + IFACE_OUT, frame.size);
	/* With no control word, the label takes its place. */
	put_raw32(frame.data - CONTROL_WORD, 0);
	put32(frame_grow(&frame, to->pw.wrapping), to->pw.entry | class | LABEL_BOTTOM);
	leave(pipeline, bank, packet, frame, exit, to->pw.segment);
	return true;
}

ALWAYS_INLINE bool bridge_one(struct pipeline *pipeline, struct counter_bank *bank,
			      struct last *last, const struct packet *packet)
{
	const struct leg *from = packet->bridge.from;
	const struct bridge_view *view = from->view;
	const struct mac_table *macs = view->macs;

	if (UNLIKELY(!macs || packet->size > view->mtu))
		return false;

	uint64_t fresh = mac_entry_fresh(macs, frame_source(packet->data), from->number);

	if (UNLIKELY(!mac_bucket_holds(packet->bridge.source, fresh, QUICK_VECTORS)))
		return false;

	uint64_t entry = FOLLOW(*packet->bridge.guess);
	const struct leg *to = open_leg(view, mac_entry_port(entry));

	if (UNLIKELY(mac_entry_mac(entry) != frame_destination(packet->data) || !to ||
		     !may_pass(from, to)))
		return false;
	return to->kind == LEG_ATTACHMENT
		       ? to_attachment(pipeline, bank, packet, to)
		       : LIKELY(to->pw.plain) && to_pseudowire(pipeline, bank, last, packet, to);
}

/* Buckets are asked for a few frames ahead, and not all at first. That would be more misses than
 * the processor can have under way, with no work to do meanwhile. The stage must not be empty. */
LOOP void quick_bridge(struct pipeline *pipeline)
{
	enum { AHEAD = 12 };
	struct stage *stage = &pipeline->bridge;
	struct packet **at = stage->packets, **end = at + stage->count, **ahead = at;
	struct counter_bank *bank = pipeline->bank;
	struct last last = {0};

	if (is_router_large())
		warm_tables(stage);
	while (ahead < end && ahead < at + AHEAD)
		find_buckets(*ahead++);
	for (guess_entry(*at); at < end; at++) {
		if (ahead < end)
			find_buckets(*ahead++);
		if (at + 1 < end)
			guess_entry(at[1]);
		if (UNLIKELY(!bridge_one(pipeline, bank, &last, *at)))
			bridge_take(pipeline, *at);
	}
	stage->count = 0;
}
