/* VPLS over BGP: signalled by it (RFC 4761), or found by it and signalled by LDP (RFC 6074).
 *
 * Each such VPLS has a VSI here. Whenever the VPLS or a route that it imports changes, the VSI is
 * due for a round on the loop. A round works everything out afresh, marks what is still wanted,
 * and removes the rest. So a limit that a peer runs into never fails an operator's change.
 *
 *   vpls_nlri       the wire
 *   vpls_imports    the family, and which paths concern which VSI
 *   vpls_round      a round, from the settings on
 *   vpls_sites      its part for RFC 4761, with vpls_blocks
 *   vpls_discovery  its part for RFC 6074
 *   vpls_members    the PEs of a VPLS, and the pseudowires to them
 *   vpls_offers     our own routes */
#pragma once

#include "fdb/bridge.h"

struct vsi {
	struct index_node node, by_name;
	uint32_t index; /* of its VPLS, which may be gone until the next round */
	enum signaling signaling;
	const char *fault; /* why it takes no part, or NULL */

	/* While it does, no other VSI has the same of these two. */
	struct rd rd;
	uint32_t id;       /* its main VE ID, or its VSI id */
	struct rd vpls_id; /* for auto-discovery */

	struct index imports, members, blocks, offers;
	uint32_t remote_count; /* of its members */

	/* These are not journalled. */
	uint64_t round; /* the number of its last, which what is wanted is marked with */
	bool is_due;
	bool is_short;     /* it ran into a limit, and will try again */
	uint64_t quiet_ms; /* until when the log hears no more of that */
};

extern struct index vsis; /* by index */

struct vsi *vsi_find(uint32_t index);

void vsi_make_due(struct vsi *vsi);

/* Logs the last error, and has the VSI try again later. */
void vsi_fall_short(struct vsi *vsi);

void vpls_start(void);

/* Does a slice of rounds. Returns when there will be more to do, by clock_ms(). */
uint64_t vpls_work(void);
