#include "dataplane/host/channel.h"

#include "oam/channel.h"

enum drop channel_receive(const struct punt *punt, const struct arrival *arrival)
{
	const uint8_t *frame = packet_bytes(punt->packet), *ach = frame + punt->channel.ach_at;
	struct channel_message message = {
		.type = get16(ach + 2),
		.bytes = ach + ACH_SIZE,
		.size = punt->packet->data_len - punt->channel.ach_at - ACH_SIZE,
		.iface = arrival->iface,
		.source_mac = mac_read(frame + ETHER_ADDRESSES / 2),
		.expired = punt->channel.expired,
		.stack = frame + punt->channel.stack_at,
		.stack_size = punt->channel.ach_at - punt->channel.stack_at,
	};

	if (!arrival->iface)
		return DROP_INTERFACE_DOWN;
	if (punt->channel.label_at) {
		uint32_t label = get32(frame + punt->channel.label_at) >> LABEL_SHIFT;

		message.in_at = punt->channel.label_at - punt->channel.stack_at;
		message.in =
			in_segment_of_label(punt->ifindex, label) ?: in_segment_of_label(0, label);
		if (!message.in)
			return DROP_UNKNOWN_LABEL;
	}
	return channel_deliver(&message);
}
