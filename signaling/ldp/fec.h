/* FECs: IPv4 prefixes, each with its label here and what it has exchanged with each peer. One lasts
 * while it has either. */
#pragma once

#include "lsr/in_segment.h"
#include "lsr/label_space.h"
#include "net/rib.h"
#include "signaling/ldp/peer.h"

struct ldp_fec {
	struct index_node by_prefix, by_number, by_change;
	struct prefix prefix;
	uint32_t number;            /* never 0, and not soon reused */
	uint32_t label;             /* ours: the segment's, a null, or LDP_NO_LABEL */
	struct in_segment *segment; /* NULL unless it has a real label */
	struct link in_starved;     /* while it should have one, but none was free */
	struct list bindings;
	uint64_t change; /* orders the changes of `label`; 0 before the first */
	struct former_label former;
};

/* Each label may be LDP_NO_LABEL, but not all three. */
struct ldp_binding {
	struct index_node node; /* in its peer's index */
	struct link on_fec;
	struct ldp_peer *peer;
	struct ldp_fec *fec;
	uint32_t received;   /* the peer's label */
	uint32_t advertised; /* ours, as the peer has it */
	uint32_t unreleased; /* one that we have withdrawn, until the peer releases it */
};

static inline bool ldp_fec_lacks_label(const struct ldp_fec *fec)
{
	return fec->in_starved.pointed_by;
}

static inline bool prefix_is_host(const struct prefix *prefix)
{
	return prefix->length == prefix_of_host(&prefix->address).length;
}

extern struct index ldp_fecs; /* by prefix */
extern struct index ldp_fecs_by_number;
extern struct index ldp_fecs_by_change; /* those that have ever had a label */

struct ldp_fec *ldp_fec_find(const struct prefix *prefix);
struct ldp_binding *ldp_binding_find(const struct ldp_peer *peer, const struct ldp_fec *fec);

/* The label that a route's next hop has given for its prefix, or NULL. */
const struct ldp_binding *ldp_binding_of_route(const struct route *route);

/* Why its traffic is not on an LSP from here on; REASON_NONE if it is, or if its LSP ends here. */
enum reason ldp_fec_reason(const struct ldp_fec *fec);

/* The rest is for LDP itself. */

int ldp_binding_order(const void *item, const void *key);

/* Each makes one if there is none. Whoever has changed one then tidies it, which may remove it. */
struct ldp_fec *ldp_fec_get(const struct prefix *prefix);
struct ldp_binding *ldp_binding_get(struct ldp_peer *peer, struct ldp_fec *fec);
void ldp_fec_tidy(struct ldp_fec *fec);
void ldp_binding_tidy(struct ldp_binding *binding); /* and its FEC */

void ldp_fec_set_label(struct ldp_fec *fec, uint32_t label);
void ldp_binding_set_received(struct ldp_binding *binding, uint32_t label);
void ldp_binding_set_advertised(struct ldp_binding *binding, uint32_t label);
void ldp_binding_set_unreleased(struct ldp_binding *binding, uint32_t label);

/* Has its routes and its label looked at again. */
void ldp_fec_notify(const struct ldp_fec *fec);
