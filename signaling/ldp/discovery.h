/* Discovery (RFC 5036 section 2.4): hellos, and the adjacencies that they keep alive. */
#pragma once

#include "base/index.h"
#include "base/status.h"
#include "base/txn.h"
#include "signaling/ldp/messages.h"

enum { LDP_ADJACENCIES_MAX = 64 }; /* on one interface, and with one peer. A target has one */

/* Where hellos are exchanged: an interface, or else one address, a target. */
struct ldp_source {
	struct index_node node;
	uint32_t ifindex;
	struct address target;
	uint32_t holders; /* none: it only answers, and lasts as long as it is asked to */
	struct list adjacencies;
	uint32_t adjacency_count;

	/* Of a target, as the client last heard. The peer may be gone, and is only compared. */
	const struct ldp_peer *reported_peer;
	enum reason reported_reason;

	/* The rest is outside any transaction. */
	uint64_t last_hello_ms;
	bool is_urgent;          /* its next hello is not to wait for its turn */
	uint32_t joined_ifindex; /* Linux's, on which `membership` hears all routers */
	int membership;
	int send_error;      /* errno of the last hello, or 0 */
	enum reason refusal; /* why the last hello was refused; REASON_NONE if it was not */
	uint64_t sent, received, refused;
};

struct ldp_adjacency {
	struct index_node node; /* in its peer's index, by number */
	struct link on_source;
	struct ldp_source *source;
	struct ldp_peer *peer;
	uint32_t number;        /* never 0, and not soon reused */
	struct address address; /* that its hellos come from */
	uint16_t hold_time;     /* the shorter of the two proposals, in seconds */
	bool has_gtsm;
	bool is_greeted; /* it has had a prompt answer since its session last ended */
	uint32_t sequence;
	uint64_t created_ms, deadline_ms;
};

extern struct index ldp_sources; /* by ifIndex, so targets come first, and by address */

struct ldp_source *ldp_source_find(uint32_t ifindex, const struct address *target);

/* One of the two is 0 or NULL. Hellos go out until the last hold is put. */
MUST_CHECK bool ldp_source_hold(uint32_t ifindex, const struct address *target);
void ldp_source_put(uint32_t ifindex, const struct address *target);

/* Why it has no adjacency, or REASON_NONE. */
enum reason ldp_source_reason(const struct ldp_source *source);

/* What keeps it from sending hellos at all, or REASON_NONE. */
enum reason ldp_source_fault(const struct ldp_source *source);

static inline bool ldp_adjacency_is_targeted(const struct ldp_adjacency *adjacency)
{
	return adjacency->source->ifindex == 0;
}

uint16_t ldp_source_hold_time(const struct ldp_source *source); /* as we propose it */
bool ldp_source_offers_gtsm(const struct ldp_source *source);

/* The rest is for LDP itself, in a transaction. */

/* The source that takes this targeted hello, which may be made for it; or NULL. */
struct ldp_source *ldp_source_of_target(const struct ldp_hello *hello, const struct address *from);

MUST_CHECK bool ldp_hello_hear(struct ldp_source *source, const struct ldp_hello *hello,
			       const struct address *from);
void ldp_adjacency_destroy(struct ldp_adjacency *adjacency, enum reason reason);

/* Removes the adjacencies and sources that have had their time. */
void ldp_discovery_prune(uint64_t now_ms);

/* Tells the client of the targets whose peer or reason has changed. */
void ldp_targets_report(void);
