/* Why a pseudowire is down, and what its peer is to be told of that. */
#include "fdb/pw.h"

struct iface *pw_attachment(const struct pw *pw)
{
	if (pw->port && pw->port->bridge->kind == BRIDGE_VPWS)
		index_for_each(port, &pw->port->bridge->ports, struct bridge_port)
			if (!port->pw)
				return port->iface;
	return NULL;
}

/* A VPWS that pewter made for a manager's pseudowire has no MTU but its attachment's. */
uint32_t pw_mtu(const struct pw *pw)
{
	if (pw->config.mtu || !pw->port)
		return pw->config.mtu;

	const struct bridge *bridge = pw->port->bridge;
	const struct iface *attachment = pw_attachment(pw);

	if (pw_is_signalled(&pw->config) && bridge->origin.owner == OWNER_SELF && attachment)
		return iface_mtu(attachment);
	return bridge->config.mtu - SIGNALLED_MTU_OVERHEAD;
}

bool pw_has_fec(const struct pw_config *config)
{
	return config->peer.family == FAMILY_IPV4 &&
	       (config->signaling == PW_FEC_128 ? config->id : pw_ends_are_given(&config->ends));
}

static enum reason settings_fault(const struct pw *pw)
{
	const struct pw_config *config = &pw->config;

	if (config->suspended)
		return REASON_NOT_IN_SERVICE;
	if (!config->admin_up)
		return REASON_ADMIN_DOWN;
	if (!pw_is_signalled(config) && (!config->local_label || !config->remote_label))
		return REASON_NO_LABELS;
	if (pw_is_ldps(config) && !pw_has_fec(config))
		return REASON_PW_NO_FEC;
	if (!pw->port || pw->port->config.suspended)
		return REASON_NOT_BOUND;
	return pw->port->config.autodiscovery && !pw->port->is_discovered ? REASON_NOT_DISCOVERED
									  : REASON_NONE;
}

bool pw_is_offered(const struct pw *pw)
{
	return settings_fault(pw) == REASON_NONE;
}

static enum reason service_fault(const struct pw *pw)
{
	if (!pw_is_offered(pw))
		return settings_fault(pw);
	return bridge_is_enabled(pw->port->bridge) ? REASON_NONE : REASON_SERVICE_DOWN;
}

static enum reason signalling_fault(const struct pw *pw)
{
	const struct pw_remote *remote = &pw->signal.remote;

	if (!pw_is_signalled(&pw->config))
		return REASON_NONE;
	if (remote->mtu && remote->mtu != pw_mtu(pw))
		return REASON_PW_MTU_MISMATCH;
	if (pw->signal.fault != REASON_NONE)
		return pw->signal.fault;
	return pw->in && pw->terms.remote_label ? REASON_NONE : REASON_NO_LABELS;
}

enum reason pw_transport_fault(const struct pw *pw)
{
	if (!pw->nexthop)
		return REASON_NO_ROUTE;
	if (pw->nexthop->health != HEALTH_DOWN)
		return pw->nexthop->path ? REASON_NONE : REASON_MULTIPOINT;
	return pw->nexthop->reason == REASON_NONE ? REASON_NEW : pw->nexthop->reason;
}

/* A fault of the peer's attachment is its service's, not the pseudowire's (RFC 5601). */
enum reason pw_peer_fault(const struct pw *pw)
{
	uint32_t status = pw->signal.remote.status;

	if (status & PW_NETWORK_FAULTS)
		return REASON_PW_PEER_NETWORK_FAULT;
	if (status & PW_NOT_FORWARDING)
		return REASON_PW_PEER_NOT_FORWARDING;
	return status & PW_STANDING_BY ? REASON_PW_PEER_STANDBY : REASON_NONE;
}

static enum reason first_fault(const struct pw *pw)
{
	static enum reason (*const checks[])(const struct pw *pw) = {
		service_fault, signalling_fault, pw_transport_fault, pw_peer_fault};
	enum reason reason = REASON_NONE;

	for (size_t i = 0; i < ARRAY_SIZE(checks) && reason == REASON_NONE; i++)
		reason = checks[i](pw);
	return reason;
}

enum reason pw_reason(const struct pw *pw)
{
	enum reason fault = first_fault(pw);

	return fault == REASON_NONE && pw->standing_by ? REASON_PW_STANDBY : fault;
}

bool pw_could_forward(const struct pw *pw)
{
	return first_fault(pw) == REASON_NONE && !pw_peer_lacks_attachment(pw);
}

struct text pw_reason_text(const struct pw *pw)
{
	if (pw->status.reason == REASON_PW_MTU_MISMATCH)
		return text_of("the MTU is %u here and %u at the peer", pw_mtu(pw),
			       pw->signal.remote.mtu);
	return text_of("%s", reason_text(pw->status.reason));
}

/* Nothing here follows from the peer's status, or each end could keep the other down. */
uint32_t pw_local_status(const struct pw *pw)
{
	const struct iface *attachment = pw_attachment(pw);
	bool is_aimed = pw->terms.remote_label != PW_NO_LABEL;
	uint32_t status = pw->standing_by ? PW_STANDING_BY : 0;

	if (service_fault(pw) != REASON_NONE)
		status |= PW_NOT_FORWARDING;
	else if (is_aimed && pw_transport_fault(pw) != REASON_NONE)
		status |= PW_NETWORK_TX_FAULT;
	if (attachment && !status_is_up(&attachment->status))
		status |= PW_ATTACHMENT_FAULTS;
	return status;
}
