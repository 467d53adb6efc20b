/* What the tables of tunnels share: their rows, and pointers to rows. */
#pragma once

#include "lsr/tunnel.h"
#include "mgmt/snmp/table.h"

/* The items are struct tunnel. */
extern const struct mib_rows tunnel_rows;

struct origin *tunnel_origin(const struct mib_row *row);

/* Both point at a row's first column; for NULL they give zeroDotZero. */
bool mib_tunnel_pointer(struct mib_value *value, const struct tunnel_key *key);
bool mib_xc_pointer(struct mib_value *value, const struct xc_key *key);

/* What such a pointer names; false, and a zeroed key, if it names nothing of the kind. */
bool mib_tunnel_of(const struct mib_value *pointer, struct tunnel_key *key);
bool mib_xc_of(const struct mib_value *pointer, struct xc_key *key);

/* For `check`: refuses all but zeroDotZero and what could be an instance of `target`. */
bool mib_check_pointer(enum mib_id column, const struct mib_value *pointer, enum mib_id target);

/* For an IndexNext: the first number after `*passed` that no row of `entry` starts with, going
 * round once; 0 if there is none. */
uint32_t mib_first_free(uint32_t *passed, uint32_t highest, enum mib_id entry);
