#include "dataplane/observe/layers.h"

#include "dataplane/forward/ipv4.h"
#include "dataplane/forward/ipv6.h"
#include "fdb/bridge_view.h"
#include "oam/channel.h"

enum { CONTROL_WORD_LENGTH_MAX = 63 };

static void step(struct layers *layers, unsigned bytes)
{
	layers->payload += bytes;
	layers->payload_size -= bytes;
}

/* Any MAC may start like an IP header, but few go on to state the packet's length. */
static bool is_length(unsigned stated, unsigned length)
{
	return stated == length || (stated < length && length < ETHER_MIN_FRAME);
}

static uint16_t guess_type(struct layers *layers, unsigned missing)
{
	const uint8_t *bytes = layers->payload;
	unsigned size = layers->payload_size, length = size + missing;

	if (size >= IPV4_HEADER && bytes[0] >> 4 == 4 &&
	    is_length(get16(bytes + IPV4_LENGTH), length))
		return TYPE_IPV4;
	if (size >= IPV6_HEADER && bytes[0] >> 4 == 6 &&
	    is_length(IPV6_HEADER + get16(bytes + IPV6_LENGTH), length))
		return TYPE_IPV6;
	if (size >= ACH_SIZE && get16(bytes) == ACH_FIRST_OCTET << 8)
		return TYPE_CHANNEL;
	if (size < CONTROL_WORD + ETHER_HEADER)
		return TYPE_MPLS;
	/* RFC 4385 section 3: only a short packet's control word has a length. */
	if (get16(bytes) <= (length <= CONTROL_WORD_LENGTH_MAX ? length : 0))
		step(layers, CONTROL_WORD);
	return TYPE_FRAME;
}

struct layers layers_of(const uint8_t *frame, unsigned size, unsigned missing)
{
	struct layers layers = {.type = get16(frame + ETHER_ADDRESSES),
				.payload = frame + ETHER_HEADER,
				.payload_size = size - ETHER_HEADER};

	for (; type_is_tag(layers.type) && layers.payload_size >= VLAN_TAG; layers.tag_count++) {
		layers.type = get16(layers.payload + 2);
		step(&layers, VLAN_TAG);
	}
	layers.labels = layers.payload;
	while (layers.type == TYPE_MPLS && layers.payload_size >= LABEL_SIZE) {
		bool is_last = get32(layers.payload) & LABEL_BOTTOM;

		layers.label_count++;
		step(&layers, LABEL_SIZE);
		if (is_last) {
			layers.type = guess_type(&layers, missing);
			break;
		}
	}
	return layers;
}
