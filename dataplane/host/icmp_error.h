/* ICMP errors of both families (RFC 792, 1812, 4443), about plain and labelled packets. */
#pragma once

#include "dataplane/host/arrival.h"
#include "dataplane/host/datagram.h"

/* For each interface; and for each VRF, of the packets that come to it across the core. */
enum { ERRORS_PER_SECOND = 100, ERRORS_BURST = 100 };

/* RFC 4884 5: the one length of quote that older traceroutes look behind. */
enum { EXTENDED_QUOTE = 128 };

/* After some: what `value` is. */
enum icmp_error {
	ICMP_ERROR_NO_ROUTE,
	ICMP_ERROR_NO_HOST,
	ICMP_ERROR_NO_PROTOCOL, /* for IPv6, the offset of the field that names it */
	ICMP_ERROR_NO_PORT,
	ICMP_ERROR_PROHIBITED,
	ICMP_ERROR_SOURCE_ROUTE,
	ICMP_ERROR_BEYOND_SCOPE,
	ICMP_ERROR_TOO_BIG, /* the MTU */
	ICMP_ERROR_TTL,
	ICMP_ERROR_REASSEMBLY,
	ICMP_ERROR_BAD_FIELD,  /* its offset */
	ICMP_ERROR_BAD_OPTION, /* its offset */
};

/* Tells the sender of `offender`, unless the rules or the rate limit forbid it. */
void icmp_error_send(const struct arrival *arrival, const struct datagram *offender,
		     enum icmp_error error, uint32_t value);

/* The same for a label stack and what it carries. Only the end of the LSP may know the way back to
 * the sender, so the error is sent on along it (RFC 3032 2.3.2). */
void icmp_error_send_labelled(const struct arrival *arrival, const uint8_t *stack, unsigned size,
			      enum icmp_error error, uint32_t value);

/* Takes one error from the rate limit. */
bool icmp_error_admit(const struct arrival *arrival);

/* The size of the label stack that the bytes start with; 0 if it has no bottom. */
unsigned label_stack_size(const uint8_t *bytes, unsigned size);
