/* Finishing checksums and cutting super-frames. A checksum is judged as a receiver would, by
 * RFC 1071's sum written out here. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <netinet/in.h>
#include <stdlib.h>

#include "dataplane/port/offload.h"
#include "net/wire.h"

enum { FIN = 0x01, PSH = 0x08, ACK = 0x10, CWR = 0x80, GSO_UDP_L4 = 5, ROOM = 2048 };

struct shape {
	bool ipv6, udp;
	unsigned tags, labels;
	unsigned options; /* units of 8 bytes, in IPv4's header or a destination options header */
};

struct frame {
	struct shape shape;
	size_t ip, transport, payload, size;
	uint8_t bytes[8192];
};

static struct shape shape_numbered(unsigned n)
{
	return (struct shape){n & 1, n >> 1 & 1, n / 4 % 3, n / 12 % 3, n / 36};
}

enum { SHAPES = 4 * 3 * 3 * 2 };

static uint16_t sum(uint32_t total, const uint8_t *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		total += i % 2 ? bytes[i] : bytes[i] << 8;
	while (total >> 16)
		total = (total & 0xffff) + (total >> 16);
	return total;
}

static uint16_t pseudo_header(const struct frame *frame)
{
	uint32_t rest =
		(frame->shape.udp ? IPPROTO_UDP : IPPROTO_TCP) + frame->size - frame->transport;
	const uint8_t *ip = frame->bytes + frame->ip;

	return frame->shape.ipv6 ? sum(rest, ip + 8, 32) : sum(rest, ip + 12, 8);
}

static uint8_t *checksum_field(struct frame *frame)
{
	return frame->bytes + frame->transport + (frame->shape.udp ? 6 : 16);
}

static bool checksum_is_right(const struct frame *frame)
{
	return sum(pseudo_header(frame), frame->bytes + frame->transport,
		   frame->size - frame->transport) == 0xffff;
}

static size_t write_link_headers(uint8_t *bytes, struct shape shape)
{
	size_t at = ETHER_ADDRESSES;

	for (unsigned i = 0; i < shape.tags; i++, at += VLAN_TAG)
		put16(bytes + at, i ? TYPE_DOT1Q : TYPE_DOT1AD);
	put16(bytes + at, shape.labels ? TYPE_MPLS : shape.ipv6 ? TYPE_IPV6 : TYPE_IPV4);
	at += 2;
	for (unsigned i = 1; i <= shape.labels; i++, at += LABEL_SIZE)
		put32(bytes + at, 100 << LABEL_SHIFT | (i == shape.labels ? LABEL_BOTTOM : 0));
	return at;
}

static void write_ip(struct frame *frame)
{
	uint8_t *ip = frame->bytes + frame->ip;
	uint8_t protocol = frame->shape.udp ? IPPROTO_UDP : IPPROTO_TCP;

	if (!frame->shape.ipv6) {
		ip[0] = 0x40 | (frame->transport - frame->ip) / 4;
		put16(ip + 2, frame->size - frame->ip);
		put16(ip + 4, 0xffff);
		put16(ip + 6, 0x4000);
		ip[9] = protocol;
		return;
	}
	ip[0] = 0x60;
	put16(ip + 4, frame->size - frame->ip - IPV6_HEADER);
	ip[6] = frame->shape.options ? IPPROTO_DSTOPTS : protocol;
	if (frame->shape.options)
		put16(ip + IPV6_HEADER, protocol << 8);
}

/* As Linux hands it to a NIC. */
static struct frame unfinished(struct shape shape, size_t payload)
{
	struct frame frame = {.shape = shape};

	for (size_t i = 0; i < sizeof frame.bytes; i++)
		frame.bytes[i] = i * 7 % 251;
	frame.ip = write_link_headers(frame.bytes, shape);
	frame.transport = frame.ip + (shape.ipv6 ? IPV6_HEADER : IPV4_HEADER) + 8 * shape.options;
	frame.payload = frame.transport + (shape.udp ? 8 : 32);
	frame.size = frame.payload + payload;
	write_ip(&frame);
	put32(frame.bytes + frame.transport + 4, shape.udp ? (8 + payload) << 16 : 0xfffffc00);
	if (!shape.udp)
		put16(frame.bytes + frame.transport + 12, 8 << 12 | CWR | ACK | PSH | FIN);
	put16(checksum_field(&frame), pseudo_header(&frame));
	return frame;
}

static struct virtio_net_hdr work_for(const struct frame *frame, unsigned segment)
{
	uint8_t tcp = frame->shape.ipv6 ? VIRTIO_NET_HDR_GSO_TCPV6 : VIRTIO_NET_HDR_GSO_TCPV4;

	return (struct virtio_net_hdr){
		.flags = VIRTIO_NET_HDR_F_NEEDS_CSUM,
		.gso_type = frame->shape.udp ? GSO_UDP_L4 : tcp,
		.gso_size = segment,
		.csum_start = frame->transport,
		.csum_offset = frame->shape.udp ? 6 : 16,
	};
}

static void finishes_a_checksum_told_or_untold(UNUSED void **state)
{
	for (unsigned n = 0; n < SHAPES; n++) {
		struct frame told = unfinished(shape_numbered(n), 100 + n), untold = told;
		struct virtio_net_hdr work = work_for(&told, 0);

		assert_false(checksum_is_right(&told));
		checksum_finish(told.bytes, told.size, &work);
		assert_true(checksum_is_right(&told));
		checksum_finish_if_begun(untold.bytes, untold.size + 6); /* with padding */
		assert_memory_equal(untold.bytes, told.bytes, sizeof told.bytes);
	}
}

static void assert_left_alone(const struct frame *frame, size_t size)
{
	/* On the heap, so that a sanitizer sees a read past its end. */
	uint8_t *copy = memcpy(malloc(size ?: 1), frame->bytes, size);

	checksum_finish_if_begun(copy, size);
	assert_int_equal(memcmp(copy, frame->bytes, size), 0);
	free(copy);
}

static void leaves_every_other_checksum_alone(UNUSED void **state)
{
	struct frame frame = unfinished((struct shape){.udp = true}, 20);

	for (unsigned value = 0; value <= 0xffff; value++) {
		put16(checksum_field(&frame), value);
		if (value != pseudo_header(&frame))
			assert_left_alone(&frame, frame.size);
	}
}

static void leaves_a_right_checksum_that_looks_unfinished(UNUSED void **state)
{
	struct frame frame = unfinished((struct shape){0}, 20);

	for (unsigned word = 0; !checksum_is_right(&frame); word++)
		put16(frame.bytes + frame.payload, word);
	assert_left_alone(&frame, frame.size);
}

static void leaves_cut_frames_and_fragments_alone(UNUSED void **state)
{
	for (unsigned n = 0; n < SHAPES; n++) {
		struct frame frame = unfinished(shape_numbered(n), 10);

		for (size_t size = 0; size < frame.size; size++)
			assert_left_alone(&frame, size);
	}

	struct frame fragment = unfinished((struct shape){0}, 10);

	put16(fragment.bytes + fragment.ip + 6, 0x2000);
	assert_left_alone(&fragment, fragment.size);
}

static void never_gives_udp_a_checksum_of_zero(UNUSED void **state)
{
	struct frame frame = unfinished((struct shape){.udp = true, .ipv6 = true}, 2);

	for (unsigned word = 0; sum(0, frame.bytes + frame.transport, 10) != 0xffff; word++)
		put16(frame.bytes + frame.payload, word);
	checksum_finish_if_begun(frame.bytes, frame.size);
	assert_int_equal(get16(checksum_field(&frame)), 0xffff);
}

/* RFC 3720 appendix B.4: the CRC32c of 32 zeros. */
static void finishes_sctp_with_crc32c(UNUSED void **state)
{
	uint8_t frame[34 + 32] = {0};
	struct virtio_net_hdr work = {
		.flags = VIRTIO_NET_HDR_F_NEEDS_CSUM, .csum_start = 34, .csum_offset = 8};

	checksum_finish(frame, sizeof frame, &work);
	assert_int_equal(get32(frame + 34 + 8), 0xaa36918a);
}

static void check_ip(const struct frame *segment, unsigned number)
{
	const uint8_t *ip = segment->bytes + segment->ip;

	if (segment->shape.ipv6) {
		assert_int_equal(get16(ip + 4), segment->size - segment->ip - IPV6_HEADER);
		return;
	}
	assert_int_equal(get16(ip + 2), segment->size - segment->ip);
	assert_int_equal(get16(ip + 4), (uint16_t)(0xffff + number));
	assert_int_equal(sum(0, ip, segment->transport - segment->ip), 0xffff);
}

static void check_transport(const struct frame *segment, unsigned number)
{
	static const uint8_t flags[] = {ACK | CWR, ACK, ACK | PSH | FIN};
	const uint8_t *header = segment->bytes + segment->transport;

	assert_true(checksum_is_right(segment));
	if (segment->shape.udp) {
		assert_int_equal(get16(header + 4), segment->size - segment->transport);
		return;
	}
	assert_int_equal(get32(header + 4), (uint32_t)(0xfffffc00 + 1400 * number));
	assert_int_equal(header[13], flags[number]);
}

static void cuts_a_super_frame_as_a_nic_would(UNUSED void **state)
{
	for (unsigned n = 0; n < SHAPES; n++) {
		struct frame whole = unfinished(shape_numbered(n), 2 * 1400 + 33), segment = whole;
		struct virtio_net_hdr work = work_for(&whole, 1400);
		struct segments segments;

		assert_true(segments_begin(&segments, whole.bytes, whole.size, &work, ROOM));
		for (unsigned i = 0; i < 3; i++) {
			assert_true(segments_remain(&segments));
			segment.size = segments_next(&segments, segment.bytes);
			assert_int_equal(segment.size, whole.payload + (i < 2 ? 1400 : 33));
			assert_memory_equal(segment.bytes, whole.bytes, whole.ip);
			assert_memory_equal(segment.bytes + whole.payload,
					    whole.bytes + whole.payload + 1400 * i,
					    segment.size - whole.payload);
			check_ip(&segment, i);
			check_transport(&segment, i);
		}
		assert_false(segments_remain(&segments));
	}
}

static void refuses_super_frames_that_it_cannot_cut(UNUSED void **state)
{
	struct frame frame = unfinished((struct shape){.udp = true}, 5000);
	struct virtio_net_hdr good = work_for(&frame, 1400), tunnelled = good, fragments = good;
	struct virtio_net_hdr empty = work_for(&frame, 0), large = work_for(&frame, ROOM);
	struct segments segments;

	tunnelled.csum_start += 50;
	fragments.gso_type = VIRTIO_NET_HDR_GSO_UDP;
	assert_false(segments_begin(&segments, frame.bytes, frame.size, &tunnelled, ROOM));
	assert_false(segments_begin(&segments, frame.bytes, frame.size, &fragments, ROOM));
	assert_false(segments_begin(&segments, frame.bytes, frame.size, &empty, ROOM));
	assert_false(segments_begin(&segments, frame.bytes, frame.size, &large, ROOM));
	assert_false(segments_begin(&segments, frame.bytes, frame.size - 1, &good, ROOM));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(finishes_a_checksum_told_or_untold),
		cmocka_unit_test(leaves_every_other_checksum_alone),
		cmocka_unit_test(leaves_a_right_checksum_that_looks_unfinished),
		cmocka_unit_test(leaves_cut_frames_and_fragments_alone),
		cmocka_unit_test(never_gives_udp_a_checksum_of_zero),
		cmocka_unit_test(finishes_sctp_with_crc32c),
		cmocka_unit_test(cuts_a_super_frame_as_a_nic_would),
		cmocka_unit_test(refuses_super_frames_that_it_cannot_cut),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
