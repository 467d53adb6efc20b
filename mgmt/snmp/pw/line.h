/* Lines: the VPWS that pewter makes when a manager names a port for a pseudowire. */
#pragma once

#include "fdb/pw.h"

/* Joins the pseudowire to `port`, or to its sub-interface for `vlan`, which is made if need be. */
MUST_CHECK bool line_create(struct pw *pw, struct iface *port, unsigned vlan);

/* Does nothing unless line_create() joined it. */
MUST_CHECK bool line_remove(struct pw *pw);
