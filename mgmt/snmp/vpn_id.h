/* Route distinguishers, route targets and VPN ids, as managers give them. */
#pragma once

#include "mgmt/snmp/value.h"
#include "net/vpn_id.h"

/* Takes text or the eight wire octets, and fails as the model does. */
MUST_CHECK bool mib_rd_of(const struct mib_value *value, bool target, struct rd *rd);

/* From a VPNIdOrZero. */
struct vpn_id mib_vpn_id_of(const struct mib_value *value);
