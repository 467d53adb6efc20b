/* Which cross-connect carries the other direction (RFC 7453). Few have one, so it is kept beside
 * them. The opposite need not exist, and no two name the same. */
#pragma once

#include "lsr/xc.h"

/* The one that `xc` names, and the one that names `xc`; NULL if there is none. */
const struct xc_key *xc_opposite(const struct xc_key *xc);
const struct xc_key *xc_opposed_by(const struct xc_key *xc);

MUST_CHECK bool xc_set_opposite(const struct xc_key *xc, const struct xc_key *opposite);
void xc_clear_opposite(const struct xc_key *xc);
