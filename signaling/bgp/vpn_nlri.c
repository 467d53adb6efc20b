#include "signaling/bgp/vpn_nlri.h"

#include "net/cursor.h"
#include "signaling/bgp/vpn_import.h"

enum { SAFI_VPN = 128, LABEL_AND_RD_BITS = 24 + 64 };

/* RFC 8277 section 2.4: what a withdrawal has in the label's place. */
enum { BOTTOM_OF_STACK = 1, NO_LABEL = 0x800000 };

/* RFC 8277 section 2.2: there is one label, whatever its bottom-of-stack bit says. */
static bool read_nlri(struct reader *from, enum family family, struct bgp_nlri *nlri)
{
	int length = read8(from) - LABEL_AND_RD_BITS;
	struct address address = {family};

	if (length < 0 || length > prefix_of_host(&address).length) {
		*from = (struct reader){.failed = true};
		return false;
	}
	nlri->label = read16(from) << 4;
	nlri->label |= read8(from) >> 4;
	read_bytes(from, nlri->rd, sizeof nlri->rd);
	read_bytes(from, address.bytes, (length + 7) / 8);
	nlri->prefix = prefix_network(&address, length);
	return true;
}

static bool read_ipv4(struct reader *from, struct bgp_nlri *nlri)
{
	return read_nlri(from, FAMILY_IPV4, nlri);
}

static bool read_ipv6(struct reader *from, struct bgp_nlri *nlri)
{
	return read_nlri(from, FAMILY_IPV6, nlri);
}

static void write_nlri(struct writer *to, const struct bgp_nlri *nlri, bool withdrawn)
{
	uint32_t length = LABEL_AND_RD_BITS + nlri->prefix.length;

	write32(to, length << 24 | (withdrawn ? NO_LABEL : nlri->label << 4 | BOTTOM_OF_STACK));
	write_bytes(to, nlri->rd, sizeof nlri->rd);
	write_bytes(to, nlri->prefix.address.bytes, (nlri->prefix.length + 7) / 8);
}

bool vpn_carries(const struct prefix *prefix)
{
	static const struct prefix confined[] = {
		{{FAMILY_IPV4, {127}}, 8},        {{FAMILY_IPV4, {224}}, 4},
		{{FAMILY_IPV6, {[15] = 1}}, 128}, {{FAMILY_IPV6, {0xfe, 0x80}}, 10},
		{{FAMILY_IPV6, {0xff}}, 8},
	};

	for (size_t i = 0; i < ARRAY_SIZE(confined); i++)
		if (prefix->length >= confined[i].length &&
		    prefix_contains(&confined[i], &prefix->address))
			return false;
	return true;
}

static struct text nlri_text(const struct bgp_nlri *nlri)
{
	return prefix_text(&nlri->prefix);
}

#define VPN_FAMILY                                                                                 \
	.safi = SAFI_VPN, .next_hop_has_rd = true, .write = write_nlri, .text = nlri_text,         \
	.replace = vpn_path_replace, .review = vpn_path_review, .fault = vpn_path_fault

const struct bgp_family vpnv4_family = {.afi = 1, .read = read_ipv4, VPN_FAMILY};
const struct bgp_family vpnv6_family = {.afi = 2, .read = read_ipv6, VPN_FAMILY};
