/* IP packets for the router itself. It answers pings and refuses all else, as a host with no
 * open port does (RFC 1122). */
#pragma once

#include "dataplane/host/arrival.h"

enum drop local_receive(const struct punt *punt, const struct arrival *arrival);
