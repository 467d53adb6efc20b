/* What the tables of MPLS-LDP-STD-MIB share: the first parts of their indexes. */
#pragma once

#include "mgmt/snmp/table.h"
#include "signaling/ldp/peer.h"

extern const struct mib_rows ldp_peer_rows; /* within the entity. The items are struct ldp_peer */

/* Each appends. The second gives the entity's part too. */
void oid_add_ldp_entity(struct oid *index);
void oid_add_ldp_peer(struct oid *index, const struct ldp_peer *peer);

extern const struct mib_rows ldp_entity_rows; /* one, while LDP is in use */

/* For the `origin` of rows that LDP has made. */
struct origin *ldp_origin(const struct mib_row *row);
