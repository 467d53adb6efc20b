#include "dataplane/observe/filter.h"

#include "base/error.h"
#include "dataplane/observe/layers.h"

void filter_set_iface(struct filter *filter, const struct iface *iface)
{
	filter->ports = iface ? 1ULL << iface->port : UINT64_MAX;
	filter->tags = iface ? iface_tags(iface) : (struct tags){0};
}

/* bpf_validate() lets more through, and bpf_filter() aborts at those. */
static bool is_known(unsigned code)
{
	unsigned rest = code & ~BPF_CLASS(UINT16_MAX), mode = BPF_MODE(code);

	if (code > UINT8_MAX)
		return false;
	switch (BPF_CLASS(code)) {
	case BPF_LD:
		return rest == BPF_IMM || rest == BPF_MEM || rest == BPF_LEN ||
		       ((mode == BPF_ABS || mode == BPF_IND) && BPF_SIZE(code) <= BPF_B);
	case BPF_LDX:
		return rest == BPF_IMM || rest == BPF_MEM || rest == BPF_LEN ||
		       rest == (BPF_MSH | BPF_B);
	case BPF_ALU:
		return BPF_OP(code) <= BPF_XOR && rest != (BPF_NEG | BPF_X);
	case BPF_JMP:
		return BPF_OP(code) <= BPF_JSET && rest != (BPF_JA | BPF_X);
	case BPF_RET:
		return rest == BPF_K || rest == BPF_A;
	case BPF_MISC:
		return rest == BPF_TAX || rest == BPF_TXA;
	default:
		return rest == 0;
	}
}

static bool check_step(const struct bpf_insn *step, unsigned length)
{
	if (!is_known(step->code))
		return fail(ERROR_INVALID, NULL, "the filter is not a valid program");
	/* libpcap allows jumps backwards, with which a frame could hold a worker for ever. */
	if (step->code == (BPF_JMP | BPF_JA) && step->k >= length)
		return fail(ERROR_INVALID, NULL,
			    "a filter may not loop, as one with protochain does");
	/* Negative offsets ask Linux about a packet. Here they would match nothing. */
	if (BPF_CLASS(step->code) == BPF_LD && BPF_MODE(step->code) == BPF_ABS &&
	    step->k > INT32_MAX)
		return fail(ERROR_INVALID, NULL,
			    "a filter sees only the frame: for inbound, outbound and ifindex, "
			    "give capture's --direction or --interface");
	return true;
}

bool filter_check(const struct filter *filter)
{
	if (filter->length && !bpf_validate(filter->program, filter->length))
		return fail(ERROR_INVALID, NULL, "the filter is not a valid program");
	for (unsigned i = 0; i < filter->length; i++)
		if (!check_step(&filter->program[i], filter->length))
			return false;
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
