/* The route targets that this router imports. A path with none of them is not kept (RFC 4364
 * section 4.3.2). So a new target is asked for: by constraint (RFC 4684), and by route refresh from
 * the peers whose paths have been passed over. */
#pragma once

#include "base/error.h"
#include "signaling/bgp/family.h"

/* They are counted: drop each as often as it was added. `target` is from bgp_target_of(). */
MUST_CHECK bool bgp_interest_add(enum bgp_family_id family, uint64_t target);
void bgp_interest_drop(enum bgp_family_id family, uint64_t target);

/* Whether a peer's paths with these attributes are not kept. If so, it notes that the peer has more
 * to give. All are kept of a peer that cannot be asked to send them again. */
bool bgp_passes_over(enum bgp_family_id family, const struct bgp_attributes *attributes);
