/* The fields of an IPv6 header (RFC 8200). */
#pragma once

enum {
	IPV6_LENGTH = 4,
	IPV6_NEXT_HEADER = 6,
	IPV6_HOP_LIMIT = 7,
	IPV6_SOURCE = 8,
	IPV6_DESTINATION = 24,
};

enum { FRAGMENT_HEADER = 8, FRAGMENT_UNIT = 8 };
