/* Whether Linux depends on an interface: it, or a VLAN, bridge or bond above it, has an address or
 * a route. IPv6's link-local ones, which every interface gets, do not count. Each check fails with
 * what it has found, and also if it cannot tell. */
#pragma once

#include "base/error.h"

MUST_CHECK bool host_spares_interface(const char *name);

/* All the interfaces of a NIC, and of its virtual functions. */
MUST_CHECK bool host_spares_nic(const char *address);
