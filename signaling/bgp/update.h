/* UPDATE (RFC 4271 section 4.3) with its routes in RFC 4760's attributes, and with RFC 7606's
 * handling of errors. */
#pragma once

#include "signaling/bgp/message.h"

struct bgp_routes {
	enum bgp_family_id family; /* BGP_FAMILY_COUNT: there are none that we can read */
	struct reader list;        /* of sound syntax */
};

struct bgp_update {
	struct bgp_routes reached, withdrawn;
	bool is_end_of_rib;    /* of the family of `withdrawn` */
	const char *malformed; /* the attribute for which `reached` counts as withdrawn; or NULL */

	struct bgp_attributes attributes; /* with no peer, and perhaps no originator */
	uint64_t communities[BGP_MESSAGE_MAX / sizeof(uint64_t)];
	uint32_t ases[BGP_MESSAGE_MAX / sizeof(uint16_t)];
};

/* Fails where the session must be reset. `body` is no longer than a message. */
MUST_CHECK bool bgp_update_read(struct reader body, bool four_octet_as, struct bgp_update *update,
				struct bgp_error *error);

/* Takes the next one. False after the last. */
bool bgp_routes_next(struct bgp_routes *routes, struct bgp_nlri *nlri);

/* Writes routes that are already encoded. With no attributes they are withdrawn, and if there are
 * no routes either it is an End-of-RIB (RFC 4724 section 2). */
void bgp_update_write(struct writer *to, enum bgp_family_id family, const struct writer *routes,
		      const struct bgp_attributes *attributes, const struct address *next_hop);

/* How many octets of routes fit in such a message. */
size_t bgp_update_room(const struct bgp_attributes *attributes);
