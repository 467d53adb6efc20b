#include "mgmt/snmp/index_next.h"

#include "mgmt/snmp/table.h"

uint32_t index_offer_next(struct index_offer *offer)
{
	uint32_t fresh = identity_next_free(offer->space);

	if (!fresh)
		return 0;
	if (offer->latest < fresh)
		offer->latest = fresh - 1;
	do
		offer->latest = offer->latest % offer->highest + 1;
	while (offer->is_taken(offer->latest) ||
	       mib_is_reserved(offer->entry, &OID(offer->latest)));
	return offer->latest;
}
