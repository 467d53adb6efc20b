#include "signaling/bgp/vpn_choice.h"

#include "signaling/bgp/speaker.h"
#include "signaling/bgp/vpn_import.h"

/* The paths that have no rank yet, in the order of the VRF's imports: by merit, then by MED. */
struct field {
	unsigned count;
	const struct bgp_path *paths[VPN_CANDIDATES_MAX];
};

/* RFC 4271 section 9.1.2.2 (c): a MED counts only against those of the same neighbouring AS. */
static bool is_among_best(const struct field *field, unsigned at)
{
	const struct bgp_attributes *own = field->paths[at]->attributes;

	if (bgp_merit_order(field->paths[0]->attributes, own) != 0)
		return false;
	for (unsigned i = 0; i < at; i++) {
		const struct bgp_attributes *other = field->paths[i]->attributes;

		if (other->neighbor_as == own->neighbor_as && other->med < own->med)
			return false;
	}
	return true;
}

/* A bit for each path that takes the next rank. */
static uint64_t winners_of(const struct field *field)
{
	uint64_t all = 1;
	unsigned best = 0;

	for (unsigned i = 1; i < field->count; i++) {
		if (!is_among_best(field, i))
			continue;
		all |= 1ULL << i;
		if (bgp_tie_order(field->paths[i]->attributes, field->paths[best]->attributes) < 0)
			best = i;
	}
	return bgp_config.multipath ? all : 1ULL << best;
}

void vpn_rank(const struct vpn *vpn, const struct prefix *prefix, struct vpn_ranking *ranking)
{
	struct field field;

	field.count = ranking->count = 0;
	for (const struct vpn_import *import = NULL;
	     field.count < VPN_CANDIDATES_MAX && (import = vpn_next_import(vpn, prefix, import));)
		field.paths[field.count++] = import->path;
	for (unsigned rank = 0; field.count; rank++) {
		uint64_t winners = winners_of(&field);
		unsigned left = 0;

		for (unsigned i = 0; i < field.count; i++)
			if (winners >> i & 1)
				ranking->at[ranking->count++] =
					(struct vpn_candidate){field.paths[i], rank};
			else
				field.paths[left++] = field.paths[i];
		field.count = left;
	}
}
