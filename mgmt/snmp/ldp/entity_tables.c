/* MPLS-LDP-STD-MIB's entity, its counters and the scalars about it; and its label range, from
 * MPLS-LDP-GENERIC-STD-MIB (RFC 3815). */
#include "mgmt/snmp/ldp/ldp_rows.h"
#include "net/iface_address.h"

static bool get_scalar(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	switch (id) {
	case mplsLdpLsrId:
		return mib_octets(value, router_id.bytes, family_size(FAMILY_IPV4));
	case mplsLdpLsrLoopDetectionCapable:
		return mib_number(value, mplsLdpLsrLoopDetectionCapable_none);
	case mplsLdpEntityLastChange:
		return mib_time(value, ldp_figures.configured_ms);
	default:
		return false;
	}
}

MIB_TABLE(scalars) = {
	.columns = MIB_COLUMNS({mplsLdpLsrId}, {mplsLdpLsrLoopDetectionCapable},
			       {mplsLdpEntityLastChange}, {mplsLdpEntityIndexNext, MIB_CONSTANT}),
	.get = get_scalar,
};

static bool get_entity(const struct mib_row *row UNUSED, enum mib_id column,
		       struct mib_value *value)
{
	switch (column) {
	case mplsLdpEntityProtocolVersion:
		return mib_number(value, LDP_VERSION);
	case mplsLdpEntityOperStatus:
		return mib_number(value, mplsLdpEntityOperStatus_enabled);
	case mplsLdpEntityTcpPort:
	case mplsLdpEntityUdpDscPort:
		return mib_number(value, LDP_PORT);
	case mplsLdpEntityMaxPduLength:
		return mib_number(value, LDP_PDU_MAX);
	case mplsLdpEntityKeepAliveHoldTimer:
		return mib_number(value, ldp_config.keepalive_time);
	case mplsLdpEntityHelloHoldTimer:
		return mib_number(value, ldp_config.hello_hold_time);
	case mplsLdpEntityLabelDistMethod:
		return mib_number(value, mplsLdpEntityLabelDistMethod_downstreamUnsolicited);
	case mplsLdpEntityLabelRetentionMode:
		return mib_number(value, mplsLdpEntityLabelRetentionMode_liberal);
	case mplsLdpEntityLabelType:
		return mib_number(value, mplsLdpEntityLabelType_generic);
	case mplsLdpEntityDiscontinuityTime:
		return mib_discontinuity(value, 0);
	default:
		return false;
	}
}

static struct origin *own_origin(const struct mib_row *row UNUSED)
{
	static struct origin own = {OWNER_SELF};

	return &own;
}

/* The row takes no SET, so its kept columns stay at their defaults. */
MIB_TABLE(entity_table) = {
	.entry = mplsLdpEntityEntry,
	.columns = MIB_COLUMNS(
		{mplsLdpEntityAdminStatus, MIB_KEPT}, {mplsLdpEntityInitSessionThreshold, MIB_KEPT},
		{mplsLdpEntityPathVectorLimit, MIB_KEPT}, {mplsLdpEntityHopCountLimit, MIB_KEPT},
		{mplsLdpEntityTransportAddrKind, MIB_KEPT}, {mplsLdpEntityTargetPeer, MIB_KEPT},
		{mplsLdpEntityTargetPeerAddrType, MIB_KEPT},
		{mplsLdpEntityTargetPeerAddr, MIB_KEPT}),
	.rows = &ldp_entity_rows,
	.get = get_entity,
	.origin = own_origin,
};

static bool get_count(const struct mib_row *row UNUSED, enum mib_id column, struct mib_value *value)
{
	enum { SENT = 1, RECEIVED = 2 };
	static const struct count {
		enum mib_id column;
		enum ldp_status code;
		unsigned ways;
	} counts[] = {
		{mplsLdpEntityStatsSessionRejectedNoHelloErrors, LDP_REJECTED_NO_HELLO,
		 SENT | RECEIVED},
		{mplsLdpEntityStatsSessionRejectedAdErrors, LDP_REJECTED_MODE, SENT | RECEIVED},
		{mplsLdpEntityStatsSessionRejectedMaxPduErrors, LDP_REJECTED_MAX_PDU,
		 SENT | RECEIVED},
		{mplsLdpEntityStatsSessionRejectedLRErrors, LDP_REJECTED_LABEL_RANGE,
		 SENT | RECEIVED},
		{mplsLdpEntityStatsBadLdpIdentifierErrors, LDP_BAD_IDENTIFIER, SENT},
		{mplsLdpEntityStatsBadPduLengthErrors, LDP_BAD_PDU_LENGTH, SENT},
		{mplsLdpEntityStatsBadMessageLengthErrors, LDP_BAD_MESSAGE_LENGTH, SENT},
		{mplsLdpEntityStatsBadTlvLengthErrors, LDP_BAD_TLV_LENGTH, SENT},
		{mplsLdpEntityStatsMalformedTlvValueErrors, LDP_MALFORMED_TLV, SENT},
		{mplsLdpEntityStatsKeepAliveTimerExpErrors, LDP_KEEPALIVE_EXPIRED, SENT},
		{mplsLdpEntityStatsShutdownReceivedNotifications, LDP_SHUTDOWN, RECEIVED},
		{mplsLdpEntityStatsShutdownSentNotifications, LDP_SHUTDOWN, SENT},
	};

	for (const struct count *count = counts; count < counts + ARRAY_SIZE(counts); count++) {
		uint64_t sent = count->ways & SENT ? ldp_figures.sent[count->code] : 0;
		uint64_t received = count->ways & RECEIVED ? ldp_figures.received[count->code] : 0;

		if (count->column == column)
			return mib_number(value, sent + received);
	}
	return mib_number(value, ldp_figures.failed_inits);
}

MIB_TABLE(stats_table) = {
	.entry = mplsLdpEntityStatsEntry, .rows = &ldp_entity_rows, .get = get_count};

static void *next_range(void *entity, void *after)
{
	return after ? NULL : entity;
}

static void range_key(const void *item UNUSED, struct oid *index)
{
	oid_add_span(index, span_of(&OID(LABEL_MIN, LABEL_MAX)));
}

MIB_TABLE(range_table) = {
	.entry = mplsLdpEntityGenericLREntry,
	.columns = MIB_COLUMNS({mplsLdpEntityGenericLabelSpace, MIB_KEPT},
			       {mplsLdpEntityGenericIfIndexOrZero, MIB_KEPT}),
	.rows = &(const struct mib_rows){&ldp_entity_rows, .next = next_range, .key = range_key},
	.origin = own_origin,
};
