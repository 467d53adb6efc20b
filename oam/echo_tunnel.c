/* Tunnels as LSP ping knows them: by the Static LSP FEC (RFC 6426 section 2.3.1). */
#include "oam/echo_binding.h"

static const struct xc *xc_of(const struct in_segment *segment)
{
	return segment ? xc_next_with(XC_IN, &segment->index, NULL) : NULL;
}

const struct tunnel *echo_tunnel_of(const struct in_segment *segment)
{
	const struct xc *xc = xc_of(segment);

	return xc ? tunnel_of_xc(&xc->key) : NULL;
}

const struct tunnel *echo_tunnel_beneath(const struct pw *pw)
{
	const struct tunnel *ridden = pw->nexthop ? tunnel_ridden_by(pw->nexthop) : NULL;

	return ridden ? tunnel_instance(ridden) : NULL;
}

/* The FEC has no room for an ICC, so of such an identifier only the Node_ID is sent. */
static struct fec_end end_of(const struct tunnel_end *end)
{
	const struct node_id *id = &end->node;

	return (struct fec_end){{id->icc_based ? 0 : id->global_id, id->node_id},
				end->tunnel_number};
}

bool echo_tunnel_fec(const struct tunnel *tunnel, bool forward, struct fec *fec)
{
	struct tunnel_end ends[2];

	if (!tunnel_ends(tunnel, &ends[0], &ends[1]))
		return false;
	*fec = (struct fec){FEC_STATIC_LSP, .source = end_of(&ends[!forward]),
			    .destination = end_of(&ends[forward]),
			    .lsp = ends[!forward].lsp_number};
	return true;
}

/* The far end's number is known only from the opposite direction. */
static bool names_direction(const struct fec *fec, const struct tunnel *tunnel, bool forward)
{
	struct fec own;

	return echo_tunnel_fec(tunnel, forward, &own) && fec->lsp == own.lsp &&
	       echo_nodes_agree(&fec->source.node, &own.source.node) &&
	       echo_nodes_agree(&fec->destination.node, &own.destination.node) &&
	       fec->source.number == own.source.number &&
	       (fec->destination.number == own.destination.number ||
		!tunnel_is_bidirectional(tunnel));
}

/* A co-routed LSP is one in both directions, and may be named from either end. */
static bool names(const struct fec *fec, const struct tunnel *tunnel)
{
	bool co_routed = tunnel_is_bidirectional(tunnel) && !tunnel->opposite;

	return names_direction(fec, tunnel, true) ||
	       (co_routed && names_direction(fec, tunnel, false));
}

enum echo_code echo_check_static_lsp(const struct fec *fec, const struct in_segment *segment)
{
	const struct tunnel *tunnel = echo_tunnel_of(segment);

	if (tunnel && names(fec, tunnel))
		return CODE_NONE;
	for (tunnel = index_from(&tunnels, &(struct tunnel){.key.index = fec->source.number});
	     tunnel && tunnel->key.index == fec->source.number;
	     tunnel = index_next(&tunnels, tunnel))
		if (names(fec, tunnel))
			return CODE_WRONG_LABEL;
	return CODE_NO_MAPPING;
}

static const struct xc *opposite_xc(const struct tunnel *tunnel, bool forward)
{
	if (tunnel->opposite)
		return tunnel->opposite->exists ? tunnel_forward_xc(tunnel->opposite) : NULL;
	return forward ? tunnel_reverse_xc(tunnel) : tunnel_forward_xc(tunnel);
}

void echo_find_opposite_lsp(const struct in_segment *segment, struct echo_way_back *back)
{
	const struct tunnel *tunnel = echo_tunnel_of(segment);
	bool forward = tunnel && tunnel_forward_xc(tunnel) == xc_of(segment);
	const struct xc *xc = tunnel ? opposite_xc(tunnel, forward) : NULL;
	const struct out_segment *out = xc ? out_segment_find(&xc->key.out) : NULL;

	if (!out || xc_fault(xc) != REASON_NONE)
		return;
	back->lsp = (struct nexthop){out->path, .segment = out->counter,
				     .health = out->path->health, .reason = out->path->reason};
	if (xc_labels(xc, out, &back->lsp.labels))
		back->ends = (struct channel_ends){CHANNEL_LSP, &back->lsp};
	/* Section 3.4.2: a co-routed LSP has the same FEC both ways. */
	back->fecs.count = tunnel->opposite ? echo_tunnel_fec(tunnel->opposite, true, back->fecs.at)
					    : echo_tunnel_fec(tunnel, forward, back->fecs.at);
}
