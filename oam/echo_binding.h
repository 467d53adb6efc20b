/* What this router's labels stand for, as LSP ping asks it (RFC 8029 section 4.4.1). The checks
 * return CODE_NONE if the FEC and the label go together.
 *
 *   echo_binding.c  prefixes and VPN prefixes
 *   echo_pw.c       pseudowires
 *   echo_tunnel.c   static LSPs */
#pragma once

#include "lsr/tunnel.h"
#include "net/rib.h"
#include "net/vpn_id.h"
#include "oam/channel.h"
#include "oam/echo.h"

struct echo_label {
	uint32_t value;
	const struct in_segment *segment; /* NULL for a reserved one */
};

/* For a label that does not fit the FEC. */
static inline enum echo_code fault_if_known(bool fec_is_known)
{
	return fec_is_known ? CODE_WRONG_LABEL : CODE_NO_MAPPING;
}

/* For a label that ends here. */
enum echo_code echo_check_egress(const struct fec *fec, const struct echo_label *label);

/* For one that is switched. Unless it is a tunnel's or LDP's it has no FEC of its own, and is
 * checked only if `asked`: then it must lead where the FEC's route does. */
enum echo_code echo_check_transit(const struct fec *fec, const struct in_segment *segment,
				  bool asked);

/* Its node identifier, or else its router id. */
struct echo_node echo_own_node(void);

bool echo_is_own_address(const struct address *address);

/* Whether the routes in use lead into LSPs. */
bool destination_is_lsp(const struct destination *destination);

/* Who gave those routes their labels. */
enum map_protocol destination_protocol(const struct destination *destination);

/* The longest match that carries traffic, or NULL. */
const struct destination *destination_in_use(const struct rib *rib, const struct prefix *prefix);

/* Any kind of pseudowire's FEC, for the direction that starts here. The sender is left blank,
 * unless a tunnel names it. */
struct fec echo_pw_fec(const struct pw *pw, enum fec_kind kind);

/* The same in answer to the FEC that a request had. False if there is none of that kind. */
bool echo_reverse_pw_fec(const struct pw *pw, const struct fec *asked, struct fec *reverse);

/* `of_label` is NULL if the label is no pseudowire's. */
enum echo_code echo_check_pw(const struct fec *fec, const struct pw *of_label);

/* The other direction of what a label belongs to. */
struct echo_way_back {
	struct channel_ends ends; /* nowhere if there is none */
	struct nexthop lsp; /* what `ends` points to, since a transit router has no next hop */
	struct fec_stack fecs;
};

/* `fec` is the one that was sent under the label. */
void echo_find_way_back(const struct in_segment *segment, const struct fec *fec,
			struct echo_way_back *back);

/* RFC 6426 section 3.4.3: whether a reply came under this in-segment's label, and any Reverse-path
 * FEC is that label's. `message` is NULL if it came by IP. */
bool echo_came_back_by(const struct mpls_index *in, const struct echo *reply,
		       const struct channel_message *message);

/* The tunnel whose label it is, or NULL. */
const struct tunnel *echo_tunnel_of(const struct in_segment *segment);

/* The tunnel that it rides on, or NULL. */
const struct tunnel *echo_tunnel_beneath(const struct pw *pw);

/* False if its ends have no identifiers. */
bool echo_tunnel_fec(const struct tunnel *tunnel, bool forward, struct fec *fec);
enum echo_code echo_check_static_lsp(const struct fec *fec, const struct in_segment *segment);
void echo_find_opposite_lsp(const struct in_segment *segment, struct echo_way_back *back);
