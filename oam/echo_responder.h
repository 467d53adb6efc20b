/* What to answer to an MPLS echo request (RFC 8029 section 4.4, RFC 6426). */
#pragma once

#include "oam/echo_binding.h"

/* How a message came. */
struct echo_arrival {
	const struct iface *iface;
	struct echo_labels stack; /* every label, as it arrived */
	enum family family;       /* of its IP header, if it had one */
	bool on_channel;
};

/* Fills in the reply, and the way back by the associated channel if there is one. False if the
 * request is not for this router, and is to get no reply. */
bool echo_respond(const struct echo_arrival *arrival, const struct echo *request,
		  enum echo_reading reading, struct echo *reply, struct echo_way_back *back);
