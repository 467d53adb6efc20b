/* MPLS-LDP-STD-MIB's peers, with their sessions, adjacencies and addresses, and its notifications
 * (RFC 3815). */
#include "base/clock.h"
#include "mgmt/snmp/ldp/ldp_rows.h"

static bool get_last_change(const struct mib_row *row UNUSED, enum mib_id id UNUSED,
			    struct mib_value *value)
{
	return mib_time(value, ldp_figures.peers_changed_ms);
}

MIB_TABLE(scalars) = {.columns = MIB_COLUMNS({mplsLdpPeerLastChange}), .get = get_last_change};

/* RFC 5036 section 3.5.3: the limit means nothing unless the peer detects loops. */
static unsigned path_vector_limit(const struct ldp_peer *peer)
{
	return peer->session.proposed.detects_loops ? peer->session.proposed.path_vector_limit : 0;
}

static bool get_peer(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct ldp_peer *peer = row->item;
	const struct ldp_init *proposed = &peer->session.proposed;

	switch (column) {
	case mplsLdpPeerLabelDistMethod:
		return mib_number(value,
				  proposed->on_demand
					  ? mplsLdpPeerLabelDistMethod_downstreamOnDemand
					  : mplsLdpPeerLabelDistMethod_downstreamUnsolicited);
	case mplsLdpPeerPathVectorLimit:
		return mib_number(value, path_vector_limit(peer));
	case mplsLdpPeerTransportAddrType:
		return mib_number(value, peer->transport.family);
	default:
		return mib_address(value, &peer->transport);
	}
}

MIB_TABLE(peer_table) = {.entry = mplsLdpPeerEntry, .rows = &ldp_peer_rows, .get = get_peer};

static uint64_t ms_until(uint64_t deadline_ms)
{
	uint64_t now_ms = clock_ms();

	return deadline_ms > now_ms ? deadline_ms - now_ms : 0;
}

static bool get_session(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct ldp_peer *peer = row->item;
	const struct ldp_session *session = &peer->session;

	switch (column) {
	case mplsLdpSessionStateLastChange:
		return mib_time(value, peer->state_changed_ms);
	case mplsLdpSessionState:
		return mib_number(value, peer->state);
	case mplsLdpSessionRole:
		return mib_number(value, peer->is_active ? mplsLdpSessionRole_active
							 : mplsLdpSessionRole_passive);
	case mplsLdpSessionProtocolVersion:
		return mib_number(value, LDP_VERSION);
	case mplsLdpSessionKeepAliveHoldTimeRem:
		return mib_time(
			value, peer->state == LDP_NONEXISTENT ? 0 : ms_until(session->deadline_ms));
	case mplsLdpSessionKeepAliveTime:
		return mib_number(value, session->keepalive_time);
	case mplsLdpSessionMaxPduLength:
		return mib_number(value, session->max_pdu);
	case mplsLdpSessionDiscontinuityTime:
		return mib_time(value, session->created_ms ?: peer->state_changed_ms);
	case mplsLdpSessionStatsUnknownMesTypeErrors:
		return mib_number(value, session->unknown_messages);
	default:
		return mib_number(value, session->unknown_tlvs);
	}
}

MIB_TABLE(session_table) = {
	.entry = mplsLdpSessionEntry, .rows = &ldp_peer_rows, .get = get_session};
MIB_TABLE(stats_table) = {
	.entry = mplsLdpSessionStatsEntry, .rows = &ldp_peer_rows, .get = get_session};

static void adjacency_key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct ldp_adjacency *)item)->number);
}

/* The syntax is in hundredths, but the object's UNITS and its value for ever are seconds. */
static uint64_t seconds_left(const struct ldp_adjacency *adjacency)
{
	return adjacency->hold_time == UINT16_MAX ? UINT16_MAX
						  : (ms_until(adjacency->deadline_ms) + 999) / 1000;
}

static bool get_adjacency(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct ldp_adjacency *adjacency = row->item;

	switch (column) {
	case mplsLdpHelloAdjacencyHoldTimeRem:
		return mib_number(value, seconds_left(adjacency));
	case mplsLdpHelloAdjacencyHoldTime:
		return mib_number(value, adjacency->hold_time);
	default:
		return mib_number(value, ldp_adjacency_is_targeted(adjacency)
						 ? mplsLdpHelloAdjacencyType_targeted
						 : mplsLdpHelloAdjacencyType_link);
	}
}

static const struct mib_rows adjacency_rows = {
	.within = &ldp_peer_rows,
	.index_at = offsetof(struct ldp_peer, adjacencies),
	.key = adjacency_key,
};

MIB_TABLE(adjacency_table) = {
	.entry = mplsLdpHelloAdjacencyEntry, .rows = &adjacency_rows, .get = get_adjacency};

static void address_key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct ldp_address *)item)->number);
}

static bool get_address(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct address *address = &((const struct ldp_address *)row->item)->address;

	return column == mplsLdpSessionPeerNextHopAddrType ? mib_number(value, address->family)
							   : mib_address(value, address);
}

static const struct mib_rows address_rows = {
	.within = &ldp_peer_rows,
	.index_at = offsetof(struct ldp_peer, addresses),
	.key = address_key,
};

MIB_TABLE(address_table) = {
	.entry = mplsLdpSessionPeerAddrEntry, .rows = &address_rows, .get = get_address};

static bool is_past_threshold(const struct ldp_peer *peer)
{
	return peer->failed_inits >
	       mib_definitions[mplsLdpEntityInitSessionThreshold].defval->number;
}

/* The module has no switch for its notifications. */
static void notify(enum mib_id type, const struct ldp_peer *peer)
{
	struct oid entity = {0}, session = {0};
	struct mib_notice notice = {type, .index = &session,
				    .row = &(struct mib_row){(void *)peer}};
	enum mib_id first = mib_definitions[type].parts[0];

	oid_add_ldp_entity(&entity);
	oid_add_ldp_peer(&session, peer);
	if (mib_definitions[first].entry == mplsLdpEntityEntry)
		notice.objects[0].index = &entity;
	mib_notify(&notice);
}

static void hear(const struct event *event)
{
	const struct ldp_peer *peer = event->subject;

	if (event->kind == EVENT_LDP_SESSION)
		notify(ldp_peer_is_up(peer) ? mplsLdpSessionUp : mplsLdpSessionDown, peer);
	else if (event->kind == EVENT_LDP_INIT && path_vector_limit(peer))
		notify(mplsLdpPathVectorLimitMismatch, peer);
	else if (event->kind == EVENT_LDP_INIT_FAILED && is_past_threshold(peer))
		notify(mplsLdpInitSessionThresholdExceeded, peer);
}

MIB_TABLE(notices) = {.hear = hear};
