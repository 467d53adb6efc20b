#include "oam/echo_target.h"

#include "net/iface_address.h"
#include "vrf/vrf.h"

bool (*echo_find_distinguisher)(const struct route *route, uint64_t *rd);

static bool take_leg(action_t action, unsigned turn, struct echo_route *route)
{
	struct echo_legs legs = echo_legs_of(action_at(action));

	if (!legs.count)
		return false;
	route->leg = legs.at[turn % legs.count];
	route->room = echo_leg_room(&route->leg);
	route->foreseeable =
		route->wrapping == WRAP_IP || (legs.count == 1 && !route->leg.way->label_count);
	return true;
}

static bool find_table(const struct echo_target *target, struct echo_route *route)
{
	struct vrf *vrf = vrf_find(target->name);

	if (!*target->name)
		return true;
	if (!vrf)
		return fail(ERROR_INVALID, NULL, "there is no VRF \"%s\"", target->name);
	route->rib = &vrf->rib;
	route->fec.rd = rd_to_wire(target->rd.type ? &target->rd : &vrf->config.rd);
	return vrf->rib.config.enabled || fail(ERROR_CONFLICT, NULL, "VRF \"%s\" is down: %s",
					       vrf->name, reason_text(vrf->reason));
}

static enum fec_kind prefix_fec_for(const struct echo_target *target, enum map_protocol protocol)
{
	if (target->kind == TARGET_VPN)
		return FEC_VPN;
	return target->fec ?: protocol == MAP_LDP ? FEC_LDP : FEC_GENERIC;
}

/* Each PE may have its own for one VPN, and answers only to that (RFC 8029 section 3.2). */
static void take_distinguisher(const struct destination *destination, struct echo_route *route)
{
	for (const struct route *each = destination->routes; each; each = each->next)
		if (each->kind == ROUTE_VPN &&
		    action_at(each->nexthop->action) == route->leg.action &&
		    echo_find_distinguisher(each, &route->fec.rd))
			return;
}

static bool follow_route(const struct echo_target *target, unsigned turn, struct echo_route *route)
{
	bool by_icmp = target->kind == TARGET_ADDRESS;
	struct text name =
		by_icmp ? address_text(&target->prefix.address) : prefix_text(&target->prefix);

	route->wrapping = WRAP_IP;
	if (!find_table(target, route))
		return false;

	const struct destination *destination = destination_in_use(route->rib, &target->prefix);

	if (!destination)
		return fail(ERROR_CONFLICT, NULL, "there is no usable route to %s", name.s);
	if (!take_leg(destination->installed, turn, route))
		return fail(ERROR_CONFLICT, NULL,
			    action_at(destination->installed)->kind == ACTION_LOCAL
				    ? "%s is an address of this router"
				    : "the route to %s discards packets",
			    name.s);
	if (target->kind == TARGET_VPN && !target->rd.type)
		take_distinguisher(destination, route);
	route->protocol = destination_protocol(destination);
	route->fec.kind = prefix_fec_for(target, route->protocol);
	route->fec.prefix = target->prefix;
	route->family = target->kind == TARGET_LSP ? target->prefix.address.family : FAMILY_IPV4;
	if (target->kind == TARGET_VPN ? route->leg.action->count
				       : by_icmp || destination_is_lsp(destination))
		return true;
	return fail(ERROR_CONFLICT, NULL, "the route to %s is not an LSP", name.s);
}

static bool enter_lsp(const struct nexthop *lsp, unsigned turn, struct echo_route *route,
		      const char *what)
{
	struct channel_exit exit;
	enum reason reason = route->wrapping == WRAP_IP
				     ? lsp->reason
				     : channel_find_exit(&route->ends, CHANNEL_TTL, &exit);

	if (reason != REASON_NONE || !take_leg(lsp->action, turn, route))
		return fail(ERROR_CONFLICT, NULL, "the %s cannot send: %s", what,
			    reason_text(reason == REASON_NONE ? REASON_NO_ROUTE : reason));
	if (route->wrapping != WRAP_IP)
		route->room = route->leg.way->mtu - exit.label_count * LABEL_SIZE - ACH_SIZE;
	return true;
}

/* As mplsTunnelTable has it, since a tunnel need have no name. */
static const struct tunnel *tunnel_with_key(const char *text)
{
	index_for_each(tunnel, &tunnels, struct tunnel) {
		const struct tunnel_key *key = &tunnel->key;

		if (!strcmp(text, text_of("%u.%u.%u.%u", key->index, key->instance, key->ingress,
					  key->egress)
					  .s))
			return tunnel;
	}
	return NULL;
}

static const struct tunnel *find_tunnel(const char *name)
{
	const struct tunnel *tunnel = tunnel_find_named(name) ?: tunnel_with_key(name);

	if (!tunnel)
		return fail_null(ERROR_INVALID, NULL, "there is no tunnel \"%s\"", name);
	/* Of two associated tunnels, either stands for the one that starts here. */
	if (!tunnel->lsp && tunnel->opposite && tunnel->opposite->lsp)
		return tunnel->opposite;
	return tunnel->lsp ? tunnel
			   : fail_null(ERROR_CONFLICT, NULL, "no LSP of tunnel \"%s\" starts here",
				       name);
}

static bool follow_tunnel(const struct echo_target *target, unsigned turn, struct echo_route *route)
{
	const struct tunnel *tunnel = find_tunnel(target->name);

	if (!tunnel)
		return false;
	if (!echo_tunnel_fec(tunnel, tunnel->config.role == TUNNEL_HEAD, &route->fec))
		return fail(ERROR_CONFLICT, NULL, "an end of the tunnel has no node identifier");

	const struct tunnel *returning =
		tunnel->opposite && tunnel->opposite->exists ? tunnel->opposite : tunnel;
	const struct in_segment *back = tunnel_in_segment(returning);

	if (back)
		route->back = back->index;
	route->wrapping = target->wrapping ?: back ? WRAP_CHANNEL : WRAP_IP;
	route->ends = (struct channel_ends){CHANNEL_LSP, tunnel->lsp};
	return enter_lsp(tunnel->lsp, turn, route, "tunnel");
}

static const struct pw *find_pw(const char *name)
{
	const struct pw *found = NULL;

	index_for_each(pw, &pws, struct pw) {
		if (strcmp(pw->iface->name, name) != 0)
			continue;
		if (found)
			return fail_null(ERROR_CONFLICT, NULL,
					 "several pseudowires are named \"%s\"", name);
		found = pw;
	}
	return found ?: fail_null(ERROR_INVALID, NULL, "there is no pseudowire \"%s\"", name);
}

static bool suits_128(const struct pw *pw)
{
	return pw->config.id && pw->config.peer.family;
}

static bool check_pw_fec(const struct pw *pw, enum fec_kind kind)
{
	if (kind == FEC_128 && !suits_128(pw))
		return fail(ERROR_CONFLICT, NULL,
			    "FEC 128 needs a pseudowire with an id and a peer");
	return kind != FEC_129 || pw->config.signaling == PW_FEC_129 ||
	       fail(ERROR_CONFLICT, NULL, "the pseudowire is not signalled with FEC 129");
}

/* A tunnel may lead where IP does not, unless LDP has got there. */
static enum wrapping usual_wrapping(const struct pw *pw)
{
	bool has_ip = router_id.family && (pw_is_ldps(&pw->config) || !echo_tunnel_beneath(pw));

	return has_ip ? WRAP_CHANNEL_IP : WRAP_CHANNEL;
}

static enum fec_kind usual_pw_fec(const struct pw *pw, enum wrapping wrapping)
{
	if (pw->config.signaling == PW_BY_BGP)
		return FEC_ENDPOINT;
	if (pw_is_ldps(&pw->config))
		return pw->config.signaling == PW_FEC_129 ? FEC_129 : FEC_128;
	return suits_128(pw) && wrapping == WRAP_CHANNEL_IP ? FEC_128 : FEC_STATIC_PW;
}

static bool follow_pseudowire(const struct echo_target *target, struct echo_route *route)
{
	const struct pw *pw = find_pw(target->name);

	if (!pw || !check_pw_fec(pw, target->fec))
		return false;
	if (!pw->in || !pw->nexthop || !status_is_up(&pw->status))
		return fail(ERROR_CONFLICT, NULL, "the pseudowire is down: %s",
			    pw_reason_text(pw).s);
	if (!(pw->terms.vccv & VCCV_LSP_PING))
		return fail(ERROR_CONFLICT, NULL, "the pseudowire cannot send: %s",
			    reason_text(REASON_PW_NO_VCCV));
	route->wrapping = target->wrapping ?: usual_wrapping(pw);
	route->fec = echo_pw_fec(pw, target->fec ?: usual_pw_fec(pw, route->wrapping));
	route->family = pw->config.peer.family ?: FAMILY_IPV4;
	route->ends = (struct channel_ends){CHANNEL_PSEUDOWIRE, .pw = pw->index};
	route->back = pw->in->index;
	return enter_lsp(pw->nexthop, 0, route, "pseudowire");
}

bool echo_target_resolve(const struct echo_target *target, unsigned turn, struct echo_route *route)
{
	*route = (struct echo_route){&global_rib, .protocol = MAP_STATIC, .family = FAMILY_IPV4};
	if (target->kind == TARGET_TUNNEL)
		return follow_tunnel(target, turn, route);
	if (target->kind == TARGET_PSEUDOWIRE)
		return follow_pseudowire(target, route);
	return follow_route(target, turn, route);
}
