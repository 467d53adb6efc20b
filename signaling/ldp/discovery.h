/* Discovery (RFC 5036 section 2.4): hellos, and the adjacencies that they keep alive. */
#pragma once

#include "base/index.h"
#include "base/status.h"
#include "base/txn.h"
#include "signaling/ldp/messages.h"

enum { LDP_LINK_ADJACENCIES_MAX = 64 }; /* on one interface; a target has one */

/* Where hellos are exchanged: an interface, or else one address, a target. */
struct ldp_source {
	struct index_node node;
	uint32_t ifindex;
	struct address target;
	uint32_t holders; /* none: it only answers, and lasts as long as it is asked to */
	struct list adjacencies;
	uint32_t adjacency_count;

	/* The rest is outside any transaction. */
	uint64_t last_hello_ms, next_hello_ms;
	uint32_t joined_ifindex; /* Linux's, on which `membership` hears all routers */
	int membership;
	int send_error;      /* errno of the last hello, or 0 */
	enum reason refusal; /* why the last hello that was refused was; REASON_NONE at first */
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

/* The detail of EVENT_LDP_ADJACENCY is REASON_NONE for a new one, or why it ended. */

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

/* The rest is for LDP itself. */

/* In a transaction. `ifindex` is the router's interface for a link hello. */
MUST_CHECK bool ldp_hello_hear(const struct ldp_hello *hello, const struct address *from,
			       uint32_t ifindex);

/* In a transaction: removes the adjacencies and sources that have had their time. */
void ldp_discovery_prune(uint64_t now_ms);

uint16_t ldp_source_hold_time(const struct ldp_source *source);
