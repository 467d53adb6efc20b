/* What each message does in each state of a connection (RFC 4271 section 8.2.2). */
#pragma once

#include "base/util.h"

/* A stream's `received`, whose owner is a connection. It takes one slice's worth. */
size_t bgp_machine_take(void *owner, const uint8_t *bytes, size_t size);
