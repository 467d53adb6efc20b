/* Why a file cannot have an object as it is: a manager may leave rows half made, or pointing at
 * nothing, and a file may not. Each function completes "Left out, because ...", or gives NULL.
 * What depends on an object that is left out is left out too. */
#pragma once

#include "fdb/pw.h"
#include "oam/protection.h"

/* For a setting that names a port or a VLAN, where an ifIndex of 0 names none. */
const char *iface_obstacle(uint32_t ifindex);

const char *xc_obstacle(const struct xc *xc);
const char *tunnel_obstacle(const struct tunnel *tunnel); /* which may be NULL */
const char *pw_obstacle(const struct pw *pw);
const char *me_obstacle(const struct me *me);
const char *meg_obstacle(const struct meg *meg);
const char *protection_obstacle(const struct protection *domain);

/* The tunnel that a printed file has this cross-connect in, or NULL. */
const struct tunnel *tunnel_holding(const struct xc *xc);

/* What a route or a pseudowire rides on, in a file's terms: a tunnel, an LSP, or neither. */
struct ride {
	const struct tunnel *tunnel;
	struct mpls_index lsp;
	const char *obstacle;
};

struct ride ride_of(const struct tunnel_choice *choice, const struct mpls_index *xc);
struct ride ride_of_pw(const struct pw *pw);
