/* IPv4 options in forwarded packets (RFC 791, RFC 1812 section 5.3.13). Record Route and Timestamp
 * are filled in, source routes are refused (RFC 7126), and the others pass unchanged. */
#pragma once

#include "net/iface.h"

enum options_verdict { OPTIONS_FINE, OPTIONS_MALFORMED, OPTIONS_SOURCE_ROUTE };

/* `fault_at` becomes the offset of the octet that is malformed. */
enum options_verdict ipv4_options_check(const uint8_t *ip, unsigned *fault_at);

/* Records the address of `iface`, if it has one, in options that have passed the check. */
void ipv4_options_record(uint8_t *ip, const struct iface *iface);
