#include "oam/echo_binding.h"

enum { ENCAPSULATION_VPLS = 19 }; /* RFC 4761 section 3.2.4 */

static uint16_t type_of(const struct pw *pw)
{
	return pw->config.tagged ? PW_TYPE_TAGGED : PW_TYPE_RAW;
}

static struct fec static_fec(const struct pw *pw)
{
	const struct pw_config *config = &pw->config;
	struct fec fec = {FEC_STATIC_PW, .source.number = config->id,
			  .destination = {{0, echo_node_id_of(&config->peer)}, config->id}},
		   lsp;
	const struct tunnel *tunnel = echo_tunnel_beneath(pw);

	if (tunnel && echo_tunnel_fec(tunnel, tunnel->config.role == TUNNEL_HEAD, &lsp)) {
		fec.source.node = lsp.source.node;
		fec.destination.node = lsp.destination.node;
	}
	return fec;
}

struct fec echo_pw_fec(const struct pw *pw, enum fec_kind kind)
{
	const struct pw_config *config = &pw->config;

	if (kind == FEC_STATIC_PW)
		return static_fec(pw);
	if (kind == FEC_ENDPOINT)
		return (struct fec){kind, .endpoint = {pw->signal.remote_rd, pw->port->local_ve_id,
						       pw->port->remote_ve_id, type_of(pw)}};
	return (struct fec){kind,
			    .pw = {.remote = config->peer, config->id, type_of(pw), config->ends}};
}

/* This end goes by whichever of its names the request has used. */
bool echo_reverse_pw_fec(const struct pw *pw, const struct fec *asked, struct fec *reverse)
{
	if (asked->kind == FEC_STATIC_PW) {
		*reverse = static_fec(pw);
		reverse->source.node = asked->destination.node;
		return true;
	}
	if (asked->kind == FEC_ENDPOINT && pw->config.signaling == PW_BY_BGP) {
		*reverse = echo_pw_fec(pw, FEC_ENDPOINT);
		return true;
	}
	if (!fec_is_ldp_pw(asked) || asked->pw.remote.family != pw->config.peer.family)
		return false;
	*reverse = echo_pw_fec(pw, asked->kind);
	reverse->pw.sender = asked->pw.remote;
	return true;
}

static struct pw_ends turned_round(const struct pw_ends *ends)
{
	return (struct pw_ends){ends->group, ends->remote, ends->local};
}

/* RFC 8029 section 3.2.10 does not say whose mapping the SAII and TAII are copied from. */
static bool has_ends(const struct pw *pw, const struct pw_ends *ends)
{
	struct pw_ends turned = turned_round(ends);

	return pw->config.signaling == PW_FEC_129 &&
	       (pw_ends_order(&pw->config.ends, &turned) == 0 ||
		pw_ends_order(&pw->config.ends, ends) == 0);
}

/* The peer may go by the address that it was configured with, or by its LSR id. */
static bool is_named_by_ldp(const struct pw *pw, const struct fec *fec)
{
	if (!pw || fec->pw.type != type_of(pw) ||
	    (address_order(&fec->pw.sender, &pw->config.peer) != 0 &&
	     address_order(&fec->pw.sender, &pw->signal.remote.lsr_id) != 0))
		return false;
	return fec->kind == FEC_129 ? has_ends(pw, &fec->pw.ends)
				    : fec->pw.id && fec->pw.id == pw->config.id;
}

static const struct pw *find_by_ldp(const struct fec *fec)
{
	struct pw_ends turned = turned_round(&fec->pw.ends);

	if (fec->kind == FEC_128)
		return pw_find_by_id(&fec->pw.sender, fec->pw.id, fec->pw.type == PW_TYPE_TAGGED);
	return pw_find_by_ends(&fec->pw.sender, &turned)
		       ?: pw_find_by_ends(&fec->pw.sender, &fec->pw.ends);
}

static enum echo_code check_ldp(const struct fec *fec, const struct pw *of_label)
{
	if (!echo_is_own_address(&fec->pw.remote))
		return CODE_NO_MAPPING;
	if (is_named_by_ldp(of_label, fec))
		return CODE_NONE;
	return fault_if_known(is_named_by_ldp(find_by_ldp(fec), fec));
}

/* RFC 8029 section 3.2.7 asks for a pseudowire's type, but BGP has signalled another. */
static bool is_named_by_bgp(const struct pw *pw, const struct fec *fec)
{
	return pw && pw->config.signaling == PW_BY_BGP && fec->endpoint.rd == pw->signal.local_rd &&
	       fec->endpoint.sender == pw->port->remote_ve_id &&
	       fec->endpoint.receiver == pw->port->local_ve_id &&
	       (fec->endpoint.type == type_of(pw) || fec->endpoint.type == ENCAPSULATION_VPLS);
}

/* Only the label's own VPLS is looked at, so that no VPN's label tells of another's. */
static enum echo_code check_endpoint(const struct fec *fec, const struct pw *of_label)
{
	if (is_named_by_bgp(of_label, fec))
		return CODE_NONE;
	if (of_label && of_label->port)
		index_for_each(port, &of_label->port->bridge->ports, struct bridge_port)
			if (is_named_by_bgp(port->pw, fec))
				return CODE_WRONG_LABEL;
	return CODE_NO_MAPPING;
}

static bool is_own_node(const struct echo_node *node)
{
	struct address address = echo_node_address(node);
	struct echo_node own = echo_own_node();

	return !node->node || echo_nodes_agree(node, &own) || echo_is_own_address(&address);
}

/* Its id is the AC-ID of both its ends. Each may go by its address, or as the tunnel's end. */
static bool is_named_statically(const struct pw *pw, const struct fec *fec)
{
	if (!pw || fec->source.number != pw->config.id || fec->destination.number != pw->config.id)
		return false;

	struct fec ours = static_fec(pw);

	return (!ours.destination.node.node ||
		fec->source.node.node == echo_node_id_of(&pw->config.peer) ||
		echo_nodes_agree(&fec->source.node, &ours.destination.node)) &&
	       (is_own_node(&fec->destination.node) ||
		echo_nodes_agree(&fec->destination.node, &ours.source.node));
}

static enum echo_code check_static(const struct fec *fec, const struct pw *of_label)
{
	struct address sender = echo_node_address(&fec->source.node);
	uint32_t id = fec->source.number;

	if (is_named_statically(of_label, fec))
		return CODE_NONE;
	return fault_if_known(is_named_statically(pw_find_by_id(&sender, id, false), fec) ||
			      is_named_statically(pw_find_by_id(&sender, id, true), fec));
}

enum echo_code echo_check_pw(const struct fec *fec, const struct pw *of_label)
{
	if (fec->kind == FEC_ENDPOINT)
		return check_endpoint(fec, of_label);
	return fec_is_ldp_pw(fec) ? check_ldp(fec, of_label) : check_static(fec, of_label);
}
