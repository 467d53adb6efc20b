#include "dataplane/observe/filter.h"

#include "base/error.h"
#include "dataplane/observe/layers.h"

void filter_set_iface(struct filter *filter, const struct iface *iface)
{
	filter->ports = iface ? 1ULL << iface->port : UINT64_MAX;
	filter->tags = iface ? iface_tags(iface) : (struct tags){0};
}

bool filter_check(const struct filter *filter)
{
	if (filter->length && !bpf_validate(filter->program, filter->length))
		return fail(ERROR_INVALID, NULL, "the filter is not a valid program");
	/* libpcap allows jumps backwards, with which a frame could hold a worker for ever. */
	for (unsigned i = 0; i < filter->length; i++) {
		const struct bpf_insn *step = &filter->program[i];

		if (BPF_CLASS(step->code) == BPF_JMP && BPF_OP(step->code) == BPF_JA &&
		    step->k >= filter->length)
			return fail(ERROR_INVALID, NULL,
				    "a filter may not loop, as one with protochain does");
	}
	return true;
}

static bool starts_with(const uint8_t *frame, unsigned size, const struct tags *tags)
{
	const uint32_t mask = UINT16_MAX * 0x10000U | VLAN_ID_MASK;

	for (unsigned at = 0; at < tags->size; at += VLAN_TAG)
		if (size < ETHER_HEADER + at + VLAN_TAG ||
		    (get32(frame + ETHER_ADDRESSES + at) & mask) != get32(tags->bytes + at))
			return false;
	return true;
}

/* Shows the program the frame as it would be with no tags, labels or pseudowire around it. */
static bool accepts_innermost(const struct filter *filter, const uint8_t *frame, unsigned size,
			      unsigned length)
{
	struct layers layers = layers_of(frame, size, length - size);
	uint8_t bare[ETHER_HEADER + IFACE_MTU_MAX];

	if (layers_hold_frame(&layers)) {
		frame = layers.payload;
		layers = layers_of(frame, layers.payload_size, length - size);
	}
	size = RTE_MIN(ETHER_HEADER + layers.payload_size, sizeof bare);
	if (layers.payload == frame + ETHER_HEADER)
		return bpf_filter(filter->program, frame, length, size);
	memcpy(bare, frame, ETHER_ADDRESSES);
	put16(bare + ETHER_ADDRESSES, layers.type);
	memcpy(bare + ETHER_HEADER, layers.payload, size - ETHER_HEADER);
	return bpf_filter(filter->program, bare, length, size);
}

bool filter_accepts(const struct filter *filter, unsigned port, const struct rte_mbuf *frame)
{
	const uint8_t *bytes = rte_pktmbuf_mtod(frame, const uint8_t *);

	if (!(filter->ports >> port & 1) || !starts_with(bytes, frame->data_len, &filter->tags))
		return false;
	if (!filter->length)
		return true;
	if (filter->outer || frame->data_len < ETHER_HEADER)
		return bpf_filter(filter->program, bytes, frame->pkt_len, frame->data_len);
	return accepts_innermost(filter, bytes, frame->data_len, frame->pkt_len);
}
