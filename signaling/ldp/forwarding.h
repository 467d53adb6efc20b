/* Where LDP meets the global table. As a prefix selects its routes, each gets the label that its
 * next hop has given, and the prefix gets a label of ours that leads to those. */
#pragma once

#include "signaling/ldp/fec.h"

/* After a change of configuration: looks again at the FECs, or at every route. */
void ldp_forwarding_review(bool every_route);

/* Once a label is free again, looks at the FECs that found none. */
void ldp_forwarding_feed_starved(void);
