#include "config/obstacles.h"

#include "lsr/label_stack.h"
#include "lsr/tunnel_resource.h"
#include "lsr/xc_opposite.h"
#include "net/rib.h"

/* Tunnels within tunnels. No more could be forwarded, and a loop has to end somewhere. */
enum { NESTING_MAX = LABELS_MAX };

static const char suspended[] = "it is not in service";
static const char no_tunnel[] = "its tunnel is missing or left out";

static const char *nested_tunnel_obstacle(const struct tunnel *tunnel, unsigned nesting);

const char *iface_obstacle(uint32_t ifindex)
{
	const struct iface *iface = iface_find(ifindex);

	return !ifindex || (iface && iface_is_ethernet(iface))
		       ? NULL
		       : "its interface is missing, or is no port or VLAN";
}

static const char *way_out_obstacle(uint32_t ifindex, unsigned nesting)
{
	const struct iface *iface = iface_find(ifindex);

	if (iface && iface->conduit)
		return nested_tunnel_obstacle(tunnel_of_iface(iface), nesting + 1) ? no_tunnel
										   : NULL;
	if (iface && iface_is_ethernet(iface) && (iface->rib != &global_rib || iface->bridge.view))
		return "its interface is no longer in the global table";
	return iface_obstacle(ifindex);
}

static const char *nested_xc_obstacle(const struct xc *xc, unsigned nesting)
{
	const struct in_segment *in = in_segment_find(&xc->key.in);
	const struct out_segment *out = out_segment_find(&xc->key.out);
	struct labels labels;

	if ((xc->key.in.size && !in) || (xc->key.out.size && !out))
		return "a segment is missing";
	if (in && in->iface && !in->iface->config.mpls)
		return "it arrives on an interface that does not have mpls on";
	if (!out)
		return NULL;
	if (xc->config.stack.size && !stack_label_next(&xc->config.stack, NULL))
		return "its label stack is missing";
	if (!xc_labels(xc, out, &labels))
		return "it pushes too many labels";
	if (mpls_index_order(&xc_next_with(XC_OUT, &out->index, NULL)->config.stack,
			     &xc->config.stack) != 0)
		return "it shares its out-segment but not its label stack";
	return way_out_obstacle(out->config.ifindex, nesting);
}

const char *xc_obstacle(const struct xc *xc)
{
	return nested_xc_obstacle(xc, 0);
}

static bool branches(const struct xc *xc)
{
	const struct xc_key *key = &xc->key;

	return key->in.size ? xc_next_with(XC_IN, &key->in, xc_next_with(XC_IN, &key->in, NULL))
			    : xc_next_head(&key->index, xc_next_head(&key->index, NULL));
}

static const char *direction_obstacle(const struct xc *xc, unsigned nesting)
{
	if (!xc)
		return "a cross-connect is missing";
	return branches(xc) ? "its LSP branches" : nested_xc_obstacle(xc, nesting);
}

/* Leaving aside the other direction. */
static const char *forward_obstacle(const struct tunnel *tunnel, unsigned nesting)
{
	const struct tunnel_config *config = &tunnel->config;
	struct tunnel_end ingress, egress;

	if (config->suspended)
		return suspended;
	if (tunnel->key.instance > UINT16_MAX)
		return "its instance is above 65535";
	if (!tunnel_ends(tunnel, &ingress, &egress))
		return "a node is missing";
	if (config->resource && !resource_find(config->resource))
		return "its resource is missing";
	if (config->xc.index.size && tunnel_role_of(&config->xc) != config->role)
		return "its role does not fit its cross-connect";
	return direction_obstacle(tunnel_forward_xc(tunnel), nesting);
}

static const char *reverse_obstacle(const struct tunnel *tunnel, unsigned nesting)
{
	const struct xc *reverse = tunnel_reverse_xc(tunnel);
	const struct xc_key *back = reverse ? xc_opposite(&reverse->key) : NULL;
	const struct tunnel *other = reverse ? tunnel_of_xc(&reverse->key) : NULL;

	if (!back || memcmp(back, &tunnel->config.xc, sizeof *back) != 0 ||
	    tunnel_role_of(&reverse->key) != TUNNEL_HEAD + TUNNEL_TAIL - tunnel->config.role)
		return "its two directions do not match";
	if (other == tunnel && !tunnel->config.has_opposite)
		return direction_obstacle(reverse, nesting);
	if (!other || other != tunnel->opposite || other->opposite != tunnel ||
	    other->key.ingress != tunnel->key.egress || other->key.egress != tunnel->key.ingress)
		return "it and its opposite do not match";
	return forward_obstacle(other, nesting) ? "its opposite is left out" : NULL;
}

static const char *nested_tunnel_obstacle(const struct tunnel *tunnel, unsigned nesting)
{
	if (!tunnel || nesting > NESTING_MAX)
		return no_tunnel;
	return forward_obstacle(tunnel, nesting)
		       ?: tunnel_is_bidirectional(tunnel) ? reverse_obstacle(tunnel, nesting)
							  : NULL;
}

const char *tunnel_obstacle(const struct tunnel *tunnel)
{
	return nested_tunnel_obstacle(tunnel, 0);
}

const struct tunnel *tunnel_holding(const struct xc *xc)
{
	const struct tunnel *tunnel = tunnel_of_xc(&xc->key);

	return tunnel_obstacle(tunnel) ? NULL : tunnel;
}

static const struct tunnel *chosen_tunnel(const struct tunnel_choice *choice)
{
	const struct tunnel *tunnel = NULL;

	if (choice->how == THIS_TUNNEL)
		return tunnel_find(&choice->key);
	do
		tunnel = tunnel_next_instance(&choice->key, tunnel);
	while (tunnel && tunnel_obstacle(tunnel));
	return tunnel;
}

/* A cross-connect of pewter's own only stands for the rider's next hop and labels. */
struct ride ride_of(const struct tunnel_choice *choice, const struct mpls_index *xc)
{
	if (choice->how) {
		const struct tunnel *tunnel = chosen_tunnel(choice);

		return (struct ride){tunnel,
				     .obstacle = tunnel_obstacle(tunnel) ? no_tunnel : NULL};
	}
	if (!xc->size || mpls_index_is_own(xc))
		return (struct ride){0};
	for (const struct xc *head = NULL; (head = xc_next_head(xc, head));) {
		if (tunnel_holding(head))
			return (struct ride){tunnel_holding(head)};
		if (!xc_obstacle(head))
			return (struct ride){.lsp = *xc};
	}
	return (struct ride){.lsp = *xc, .obstacle = "its LSP is missing or left out"};
}

struct ride ride_of_pw(const struct pw *pw)
{
	const struct pw_config *config = &pw->config;

	if (!config->direct)
		return ride_of(&config->tunnel, &config->xc);
	return (struct ride){
		.obstacle = config->direct_ifindex
				    ? iface_obstacle(config->direct_ifindex)
					      ?: way_out_obstacle(config->direct_ifindex, 0)
				    : "it has no interface"};
}

/* A file signals those that have no labels, in a service that is signalled. */
static const char *labels_obstacle(const struct pw *pw)
{
	const struct bridge *bridge = pw->port->bridge;
	bool in_signalled = bridge->config.signaling != SIGNALING_NONE;
	unsigned labels = !!pw->config.local_label + !!pw->config.remote_label;

	if (pw_is_ldps(&pw->config))
		return in_signalled || bridge->origin.owner == OWNER_SELF
			       ? NULL
			       : "its service is not signalled";
	return labels < (in_signalled ? 1 : 2) ? "it lacks a label" : NULL;
}

const char *pw_obstacle(const struct pw *pw)
{
	const struct pw_config *config = &pw->config;
	struct ride ride = ride_of_pw(pw);

	if (!pw->port)
		return "it is in no service";
	if (config->signaling == PW_FEC_129 ? !pw_ends_are_given(&config->ends) : !config->id)
		return "it has no id";
	if (!config->peer.family && !ride.tunnel && !ride.lsp.size)
		return ride.obstacle ?: "it has no peer";
	return labels_obstacle(pw) ?: ride.obstacle;
}

static const char *path_obstacle(const struct me_path *path)
{
	if (path->kind == ON_TUNNEL)
		return tunnel_obstacle(tunnel_find(&path->tunnel)) ? no_tunnel : NULL;
	if (path->kind == ON_LINK)
		return path->number ? iface_obstacle(path->number) : "it has no link";

	const struct pw *pw = pw_find(path->number);

	if (!pw || pw_obstacle(pw))
		return "its pseudowire is missing or left out";
	if (!pw->config.id)
		return "its pseudowire has no id";
	return pw->config.tagged && pw_find_by_id(&pw->config.peer, pw->config.id, false)
		       ? "a raw pseudowire has the same peer and id as its own"
		       : NULL;
}

const char *me_obstacle(const struct me *me)
{
	if (me->config.suspended)
		return suspended;
	if (!me_check(&me->config, &me->meg->config))
		return "it does not fit its MEG";
	return iface_obstacle(me->config.ifindex) ?: path_obstacle(&me->config.path);
}

const char *meg_obstacle(const struct meg *meg)
{
	if (meg->config.suspended)
		return suspended;
	index_for_each(me, &meg->mes, struct me)
		if (!me_obstacle(me))
			return NULL;
	return "it has no ME that a file can have";
}

/* A file names the MEG, and means its first MEP on a bidirectional tunnel. */
static bool can_be_named(const struct me *me)
{
	if (!me || meg_obstacle(me->meg))
		return false;
	index_for_each(first, &me->meg->mes, struct me)
		if (!me_obstacle(first) && first->tunnel && me_channel(first))
			return me_channel(first) == me_channel(me);
	return false;
}

const char *protection_obstacle(const struct protection *domain)
{
	const struct me *working = protection_me(domain, PSC_WORKING);
	const struct me *protection = protection_me(domain, PSC_PROTECTION);

	if (domain->config.suspended)
		return suspended;
	if (!can_be_named(working) || !can_be_named(protection))
		return "a path lacks an ME that is the first MEP of its MEG on a bidirectional tunnel";
	for (enum psc_path path = 0; path < PSC_PATHS; path++) {
		const struct me *me = protection_me(domain, path);

		for (const struct me *other = NULL; (other = me_next_on(me_channel(me), other));)
			if (other != me && other->leg.domain)
				return "one of its tunnels serves another path too";
	}
	return NULL;
}
