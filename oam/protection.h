/* Protection domains: 1:1 linear protection of one tunnel by another (RFC 6378). A domain takes
 * signal failure from its two MEs, speaks PSC on the protection ME's channel, and steers what rides
 * on the working tunnel. It only chooses where to send: what arrives is taken from both paths.
 *
 *   psc*.c             the protocol, which touches nothing
 *   leg.c              which MEs a domain has
 *   protection.c       making and commanding domains
 *   protection_run.c   between the protocol and the router: messages, time, steering, events */
#pragma once

#include "oam/meg.h"
#include "oam/psc_end.h"

enum { PROTECTION_NAME_SIZE = 33, PROTECTIONS_MAX = BFD_SESSIONS_MAX / PSC_PATHS };

struct protection_config {
	bool suspended;
	char name[PROTECTION_NAME_SIZE];
	struct psc_config psc;
};

struct protection {
	struct index_node by_index;
	uint32_t index;
	struct origin origin;
	struct protection_config config;
	uint64_t created_ms;

	struct status status; /* up while it runs, whatever state its paths are in */
	struct psc_end end;   /* as of the last commit */
	bool was_commanded;
	enum psc_request last_command;

	/* What the open transaction will make of `end`. Each refresh starts afresh from that, so
	 * the protocol never sees a state that its MEs only pass through. */
	struct {
		struct psc_end end;
		bool sends;
		uint64_t txn;
	} next;

	const struct psc_message *heard; /* while one is being taken in */
	enum psc_path heard_on;
	struct tunnel *steered; /* held while its riders are on the protection path */
	uint64_t retry_ns;
	struct watch on_mes[PSC_PATHS];
	struct task refresh;

	struct { /* the counts when the operator last cleared them; the CLI's own */
		uint64_t switchovers, no_responses, timeouts;
	} marks;
};

extern struct index protections; /* by index */

/* Those of MPLS-LPS-MIB. */
struct protection_config protection_defaults(void);

struct protection *protection_find(uint32_t index);
struct protection *protection_create(uint32_t index, const struct protection_config *config,
				     struct origin origin);

/* A timer that is running keeps its old length. */
void protection_configure(struct protection *domain, const struct protection_config *config);
void protection_destroy(struct protection *domain);

/* Lockout, forced or manual switch; fails if it would not take effect. PSC_NO_REQUEST clears the
 * command, and cuts short this end's wait to restore. */
MUST_CHECK bool protection_command(struct protection *domain, enum psc_request command);

/* NULL if it has none. */
struct me *protection_me(const struct protection *domain, enum psc_path path);

/* Its name, or else its index. */
struct text protection_name(const struct protection *domain);

/* A descriptor that becomes readable when protection_tick() is due; -1 on failure. */
int protection_open_timer(void);

/* Call it outside any transaction. */
void protection_tick(void);

/* A domain's task, and the end of all that it does. */
bool protection_refresh(struct task *task);
void protection_stop(struct protection *domain);
