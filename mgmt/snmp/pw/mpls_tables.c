/* PW-MPLS-STD-MIB (RFC 5602): a pseudowire's own label entry, and what carries it. */
#include "mgmt/snmp/lsr/indexes.h"
#include "mgmt/snmp/pw/pseudowires.h"
#include "net/iface_address.h"
#include "net/rib.h"

enum {
	LDP_ID_SIZE = 6,
	OVER_TUNNEL = 1 << pwMplsMplsType_mplsTe,
	OVER_LSP = 1 << pwMplsMplsType_mplsNonTe,
	DIRECT = 1 << pwMplsMplsType_pwOnly
};

/* While the class comes from the frame, the engine keeps what a manager gave for it. */
static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct pw *pw = row->item;
	const struct pw_config *config = &pw->config;
	bool fixed_class = config->traffic_class != CLASS_FROM_PACKET;

	switch (column) {
	case pwMplsMplsType:
		return mib_bits(value, config->direct            ? DIRECT
				       : pw_names_tunnel(config) ? OVER_TUNNEL
								 : OVER_LSP);
	case pwMplsExpBitsMode:
		return fixed_class && mib_number(value, pwMplsExpBitsMode_specifiedValue);
	case pwMplsExpBits:
		return fixed_class && mib_number(value, config->traffic_class);
	case pwMplsLocalLdpID: /* An IPv4 address is followed by zeros: the platform's label space.
				*/
		return mib_octets(value, router_id.bytes, LDP_ID_SIZE);
	case pwMplsLocalLdpEntityIndex:
		return mib_number(value, 1);
	case pwMplsPeerLdpID:
		return mib_octets(value, pw->signal.remote.lsr_id.bytes, LDP_ID_SIZE);
	default:
		return false;
	}
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	return column != pwMplsMplsType || mib_bits_of(value) == OVER_TUNNEL ||
	       mib_bits_of(value) == OVER_LSP || mib_bits_of(value) == DIRECT ||
	       mib_refuse(column, MIB_WRONG_VALUE,
			  "it must be one of mplsTe, mplsNonTe and pwOnly");
}

static bool write_row(const struct mib_edit *edit)
{
	struct pw *pw = edit->row.item;
	struct pw_config config = pw->config;
	struct mib_value type = mib_final(edit, pwMplsMplsType);
	bool fixed_class =
		mib_final(edit, pwMplsExpBitsMode).number == pwMplsExpBitsMode_specifiedValue;

	mib_take_fields(edit, &config);
	config.direct = mib_bits_of(&type) == DIRECT;
	config.tunnel.how =
		mib_bits_of(&type) == OVER_TUNNEL ? config.tunnel.how ?: BEST_INSTANCE : NO_TUNNEL;
	config.traffic_class =
		fixed_class ? mib_final(edit, pwMplsExpBits).number : CLASS_FROM_PACKET;
	return pw_configure(pw, &config);
}

MIB_TABLE(mpls_table) = {
	.entry = pwMplsEntry,
	.columns = MIB_COLUMNS({pwMplsExpBitsMode, MIB_KEPT}, {pwMplsExpBits, MIB_KEPT},
			       {pwMplsTtl, MIB_FIELD(struct pw_config, ttl)},
			       {pwMplsLocalLdpID, MIB_DERIVED},
			       {pwMplsLocalLdpEntityIndex, MIB_UNSTORED}),
	.rows = &pw_rows,
	.get = get,
	.config_at = offsetof(struct pw, config),
	.origin = pw_origin,
	.check = check,
	.write = write_row,
	.redirect = pw_redirect_storage,
};

static int type_in_use(const struct pw *pw)
{
	if (!pw->nexthop || pw->nexthop->health == HEALTH_DOWN)
		return pwMplsOutboundTunnelTypeInUse_notYetKnown;
	if (pw_names_tunnel(&pw->config))
		return pwMplsOutboundTunnelTypeInUse_mplsTe;
	return pw->config.direct ? pwMplsOutboundTunnelTypeInUse_pwOnly
				 : pwMplsOutboundTunnelTypeInUse_mplsNonTe;
}

static bool get_outbound(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct pw *pw = row->item;
	struct pw_transport transport = pw_transport(pw);
	bool on_tunnel = pw_names_tunnel(&pw->config);
	struct tunnel_key key = on_tunnel ? pw->config.tunnel.key : (struct tunnel_key){0};
	uint32_t end = htobe32(column == pwMplsOutboundTunnelLclLSR ? key.ingress : key.egress);

	switch (column) {
	case pwMplsOutboundLsrXcIndex:
		return mib_mpls_index(value, &transport.xc);
	case pwMplsOutboundIfIndex:
		return mib_number(value, transport.ifindex);
	case pwMplsOutboundTunnelTypeInUse:
		return mib_number(value, type_in_use(row->item));
	case pwMplsOutboundTunnelLclLSR:
	case pwMplsOutboundTunnelPeerLSR:
		return mib_octets(value, &end, sizeof end);
	case pwMplsOutboundTunnelIndex:
		return mib_number(value, key.index);
	default:
		return mib_number(value, on_tunnel ? pw->tunnel_instance : 0);
	}
}

/* The cross-connect that pewter made for it pushes its label too, so it is no transport. To write
 * that back, as it was read, means what 0 does: the global routes. */
static bool take_xc(const struct mib_edit *edit, const struct pw *pw, struct mpls_index *xc)
{
	const struct mib_value *given = mib_given(edit, pwMplsOutboundLsrXcIndex);
	struct mpls_index present = pw_transport(pw).xc;
	struct mib_value none = {.size = 1};

	if (!given)
		return true;
	*xc = mib_mpls_index_of(given);
	if (pw->config.xc.size || mpls_index_order(xc, &present) != 0)
		return true;
	*xc = (struct mpls_index){0};
	return mib_remember(edit, pwMplsOutboundLsrXcIndex, &none);
}

/* The file names one instance of a tunnel, but a manager cannot. */
static void take_tunnel(const struct mib_edit *edit, struct tunnel_choice *choice)
{
	const struct mib_value *index = mib_given(edit, pwMplsOutboundTunnelIndex);
	const struct mib_value *near = mib_given(edit, pwMplsOutboundTunnelLclLSR);
	const struct mib_value *far = mib_given(edit, pwMplsOutboundTunnelPeerLSR);
	struct tunnel_key key = {index ? index->number : choice->key.index, choice->key.instance,
				 near ? get32(near->bytes) : choice->key.ingress,
				 far ? get32(far->bytes) : choice->key.egress};

	if (tunnel_key_order(&key, &choice->key) != 0)
		*choice = (struct tunnel_choice){choice->how ? BEST_INSTANCE : NO_TUNNEL, key};
}

static bool write_outbound(const struct mib_edit *edit)
{
	struct pw *pw = edit->row.item;
	struct pw_config config = pw->config;
	const struct mib_value *ifindex = mib_given(edit, pwMplsOutboundIfIndex);

	if (ifindex)
		config.direct_ifindex = ifindex->number;
	take_tunnel(edit, &config.tunnel);
	return take_xc(edit, pw, &config.xc) && pw_configure(pw, &config);
}

MIB_TABLE(outbound_table) = {
	.entry = pwMplsOutboundEntry,
	.rows = &pw_rows,
	.get = get_outbound,
	.origin = pw_origin,
	.write = write_outbound,
};

/* RFC 5602 asks for a row where a pseudowire is signalled. Here a manual label has a
 * cross-connect too, so every pseudowire has one. */
static bool get_inbound(const struct mib_row *row, enum mib_id column UNUSED,
			struct mib_value *value)
{
	const struct pw *pw = row->item;

	return mib_mpls_index(value, pw->in ? &pw->in->index : &(struct mpls_index){0});
}

MIB_TABLE(inbound_table) = {.entry = pwMplsInboundEntry, .rows = &pw_rows, .get = get_inbound};
