/* BGP4-MIB's bgpPeerTable, its notifications and the module's scalars (RFC 4273). */
#include "base/clock.h"
#include "mgmt/snmp/table.h"
#include "net/iface_address.h"
#include "signaling/bgp/peer.h"
#include "signaling/bgp/speaker.h"

static bool mib_as(struct mib_value *value, uint32_t as)
{
	return mib_number(value, as > UINT16_MAX ? AS_TRANS : as);
}

static bool mib_ipv4(struct mib_value *value, uint32_t address)
{
	return mib_octets(value, &(uint32_t){htobe32(address)}, sizeof address);
}

static bool mib_age(struct mib_value *value, uint64_t since_ms)
{
	return mib_number(value, since_ms ? (clock_ms() - since_ms) / 1000 : 0);
}

static bool get_scalar(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	if (id == bgpVersion)
		return mib_octets(value, &(uint8_t){0x80 >> (BGP_VERSION - 1)}, 1);
	if (id == bgpLocalAs)
		return mib_as(value, bgp_config.as);
	return mib_ipv4(value, bgp_config.as ? get32(router_id.bytes) : 0);
}

MIB_TABLE(scalars) = {
	.columns = MIB_COLUMNS({bgpVersion}, {bgpLocalAs}, {bgpIdentifier}),
	.get = get_scalar,
};

static bool is_ipv4(const struct bgp_peer *peer)
{
	return peer->address.family == FAMILY_IPV4;
}

/* The module has no index for IPv6 peers, which come last. */
static bool peer_from(struct mib_row *row)
{
	struct bgp_peer like = {.address.family = FAMILY_IPV4};

	put32(like.address.bytes, row->number);

	struct bgp_peer *peer = row->item = index_from(&bgp_peers, &like);

	if (!peer || !is_ipv4(peer))
		return false;
	row->number = get32(peer->address.bytes);
	return true;
}

static bool get_session(const struct bgp_peer *peer, enum mib_id column, struct mib_value *value)
{
	bool is_open = peer->state >= BGP_OPEN_CONFIRM;

	switch (column) {
	case bgpPeerIdentifier:
		return mib_ipv4(value, is_open ? peer->open.identifier : 0);
	case bgpPeerState:
		return mib_number(value, peer->state);
	case bgpPeerNegotiatedVersion:
		return mib_number(value, is_open ? BGP_VERSION : 0);
	case bgpPeerLocalAddr:
		return mib_ipv4(value, get32(peer->ends.local.bytes));
	case bgpPeerLocalPort:
		return mib_number(value, peer->ends.local_port);
	case bgpPeerRemotePort:
		return mib_number(value, peer->ends.remote_port);
	case bgpPeerLastError:
		return mib_octets(value, peer->last_error, sizeof peer->last_error);
	case bgpPeerHoldTime:
		return mib_number(value, peer->hold_time);
	case bgpPeerKeepAlive:
		return mib_number(value, peer->keepalive);
	case bgpPeerFsmEstablishedTime:
		return mib_age(value, peer->changed_ms);
	case bgpPeerInUpdateElapsedTime:
		return mib_age(value, peer->update_ms);
	default:
		return false;
	}
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct bgp_peer *peer = row->item;

	switch (column) {
	case bgpPeerAdminStatus:
		return mib_number(value, peer->config.enabled ? bgpPeerAdminStatus_start
							      : bgpPeerAdminStatus_stop);
	case bgpPeerRemoteAddr:
		return mib_address(value, &peer->address);
	case bgpPeerRemoteAs:
		return mib_as(value, bgp_config.as);
	case bgpPeerInUpdates:
		return mib_number(value, peer->counts.updates_in);
	case bgpPeerOutUpdates:
		return mib_number(value, peer->counts.updates_out);
	case bgpPeerInTotalMessages:
		return mib_number(value, peer->counts.messages_in);
	case bgpPeerOutTotalMessages:
		return mib_number(value, peer->counts.messages_out);
	case bgpPeerFsmEstablishedTransitions:
		return mib_number(value, peer->ups);
	case bgpPeerKeepAliveConfigured:
		return mib_number(value, peer->config.keepalive ?: peer->config.hold_time / 3);
	case bgpPeerMinASOriginationInterval:
	case bgpPeerMinRouteAdvertisementInterval:
		return mib_number(value, 1);
	default:
		return get_session(peer, column, value);
	}
}

static struct origin *origin(const struct mib_row *row)
{
	return &((struct bgp_peer *)row->item)->origin;
}

static bool write_row(const struct mib_edit *edit)
{
	struct bgp_peer *peer = edit->row.item;
	struct bgp_peer_config config = peer->config;
	const struct mib_value *status = mib_given(edit, bgpPeerAdminStatus);
	const struct mib_value *keepalive = mib_given(edit, bgpPeerKeepAliveConfigured);

	mib_take_fields(edit, &config);
	if (status)
		config.enabled = status->number == bgpPeerAdminStatus_start;
	if (keepalive && !keepalive->number && config.hold_time && !edit->lifting)
		return mib_refuse(bgpPeerKeepAliveConfigured, MIB_INCONSISTENT_VALUE,
				  "a session with a hold time needs keepalives");
	/* A third is the model's default, and goes on following the hold time. */
	if (keepalive)
		config.keepalive =
			keepalive->number == config.hold_time / 3 ? 0 : keepalive->number;
	return bgp_peer_configure(peer, &config);
}

/* A peer that does not answer goes round the first three states for ever, which is no news. */
static enum mib_id notification_for(const struct bgp_peer *peer, enum bgp_state before)
{
	if (peer->state == BGP_ESTABLISHED)
		return bgpEstablishedNotification;
	return peer->state < before && (before >= BGP_OPEN_SENT || !peer->config.enabled)
		       ? bgpBackwardTransNotification
		       : MIB_NONE;
}

static void hear(const struct event *event)
{
	if (event->kind != EVENT_BGP_STATE)
		return;

	const struct bgp_peer *peer = event->subject;
	struct oid index = {0};
	struct mib_notice notice = {notification_for(peer, event->detail), .index = &index,
				    .row = &(struct mib_row){(void *)peer}};

	oid_add_fixed(&index, peer->address.bytes, family_size(FAMILY_IPV4));
	if (notice.type && is_ipv4(peer))
		mib_notify(&notice);
}

#define FIELD(member) MIB_FIELD(struct bgp_peer_config, member)

MIB_TABLE(peer_table) = {
	.entry = bgpPeerEntry,
	.columns = MIB_COLUMNS({bgpPeerConnectRetryInterval, FIELD(connect_retry)},
			       {bgpPeerHoldTimeConfigured, FIELD(hold_time)},
			       {bgpPeerKeepAliveConfigured, .setting = "keepalive"},
			       {bgpPeerMinASOriginationInterval, MIB_DERIVED},
			       {bgpPeerMinRouteAdvertisementInterval, MIB_DERIVED}),
	.rows = &(const struct mib_rows){.from = peer_from, .octets = 4},
	.get = get,
	.config_at = offsetof(struct bgp_peer, config),
	.origin = origin,
	.write = write_row,
	.hear = hear,
};
