#include "tests/fuzz/frames.h"

#include "dataplane/host/datagram.h"

enum { STRETCH = 560, FRAME_MAX = RTE_MBUF_DEFAULT_DATAROOM, UDP_SIZE = 8 };

static const struct envelope bare[] = {{CORE, ""},    {RED, ""},   {LAN, ""},
				       {WORKING, ""}, {SPARE, ""}, {PLAIN, ""}};
const struct envelopes bare_frames = {bare, ARRAY_SIZE(bare)};

static unsigned nibble(char digit)
{
	return digit <= '9' ? digit - '0' : digit - 'a' + 10;
}

static void write_hex(struct writer *to, const char *hex)
{
	for (; *hex; hex += 2)
		write8(to, nibble(hex[0]) << 4 | nibble(hex[1]));
}

/* What lies beneath the tags, the labels and a channel's header. */
static struct reader payload_of(struct reader frame)
{
	uint16_t type;

	read_part(&frame, ETHER_ADDRESSES);
	while (type_is_tag(type = read16(&frame)))
		read16(&frame);
	if (type != TYPE_MPLS)
		return type == TYPE_IPV4 || type == TYPE_IPV6 ? frame : (struct reader){0};
	while (frame.left && !(read32(&frame) & LABEL_BOTTOM))
		continue;
	if (frame.left && *frame.at == 0x10)
		read32(&frame);
	return frame;
}

static void mend_transport(const struct datagram *datagram)
{
	uint8_t *header = (uint8_t *)datagram->payload;
	bool is_udp = datagram->protocol == IPPROTO_UDP;
	uint8_t *checksum = header + (is_udp ? 6 : 2);

	if (datagram_is_fragment(datagram) || datagram->payload_size < UDP_SIZE ||
	    (!is_udp && datagram->protocol != icmp_protocol(datagram->family)))
		return;
	if (is_udp)
		put16(header + 4, datagram->payload_size);
	put16(checksum, 0);
	put_raw16(checksum,
		  checksum_of_payload(&datagram->source, &datagram->destination, datagram->protocol,
				      header, datagram->payload_size));
}

static void mend(struct reader packet)
{
	uint8_t *ip = (uint8_t *)packet.at;
	struct datagram datagram;

	if (packet.left >= IPV4_HEADER && *ip >> 4 == 4 && ipv4_header_size(ip) >= IPV4_HEADER &&
	    ipv4_header_size(ip) <= packet.left) {
		put16(ip + IPV4_LENGTH, packet.left);
		ipv4_set_checksum(ip);
	} else if (packet.left >= IPV6_HEADER && *ip >> 4 == 6) {
		put16(ip + IPV6_LENGTH, packet.left - IPV6_HEADER);
	} else {
		return;
	}
	if (datagram_read(&datagram, ip, packet.left))
		mend_transport(&datagram);
}

void frame_replace(struct writer *frame, const char *mark, uint64_t value)
{
	size_t size = strlen(mark);
	uint8_t *end = frame->bytes + frame->size;

	for (uint8_t *at = frame->bytes; (at = memmem(at, end - at, mark, size)); at += size)
		for (size_t i = 0; i < size; i++)
			at[i] = value >> 8 * (size - 1 - i);
}

struct arriving frame_of_part(const struct envelopes *envelopes, struct reader part)
{
	const struct envelope *envelope = &envelopes->at[read8(&part) % envelopes->count];
	unsigned flags = read8(&part), wait = flags & FRAME_WAIT;
	struct arriving arriving = {.port = envelope->port, .wait_ms = wait ? 1 << 3 * wait : 0};
	uint8_t bytes[FRAME_MAX];
	struct writer frame = WRITER_INTO(bytes);

	if (envelope->act) {
		envelope->act(envelope->port, read8(&part));
		return arriving;
	}
	write_hex(&frame, envelope->hex);
	write_bytes(&frame, part.at, part.left);
	write_zeros(&frame, (size_t)STRETCH * ((flags & FRAME_STRETCH) >> 4));
	if (envelopes->fill_in)
		envelopes->fill_in(&frame);
	if (!(flags & FRAME_AS_IS))
		mend(payload_of((struct reader){bytes, frame.size}));
	arriving.frame = router_frame((struct reader){bytes, frame.size});
	return arriving;
}

void frames_play(const struct envelopes *envelopes, struct reader input)
{
	for_each_part(part, input)
	{
		struct arriving arriving = frame_of_part(envelopes, part);

		if (arriving.frame)
			router_receive(arriving.port, arriving.frame);
		if (arriving.wait_ms)
			router_wait(arriving.wait_ms);
	}
}

void set_link(unsigned port, uint8_t how)
{
	router_set_link(port, how & 1);
}
