#include "signaling/bgp/receive.h"

#include "base/clock.h"
#include "net/iface_address.h"
#include "signaling/bgp/interest.h"
#include "signaling/bgp/refusal.h"
#include "signaling/bgp/restart.h"
#include "signaling/bgp/speaker.h"
#include "signaling/bgp/table.h"

/* One slice's part of an update. */
struct intake {
	struct bgp_peer *peer;
	uint64_t end_ns;
	unsigned done_before, seen; /* routes */
	bool is_cut;
};

struct arrival {
	enum bgp_family_id family;
	struct bgp_nlri nlri;
	const struct bgp_attributes *attributes;
};

/* Each slice takes at least one. */
static bool next_route(struct intake *intake, struct bgp_routes *routes, struct bgp_nlri *nlri)
{
	while (!intake->is_cut && bgp_routes_next(routes, nlri)) {
		intake->is_cut = intake->seen > intake->done_before && clock_ns() > intake->end_ns;
		if (!intake->is_cut && ++intake->seen > intake->done_before)
			return true;
	}
	return false;
}

/* Returns how many there were. */
static unsigned forget_all(struct intake *intake, struct bgp_routes routes)
{
	unsigned count = 0;

	for (struct bgp_nlri nlri; next_route(intake, &routes, &nlri); count++)
		bgp_path_forget(routes.family, &nlri, intake->peer);
	return count;
}

static bool learn(void *subject)
{
	const struct arrival *arrival = subject;

	return bgp_path_learn(arrival->family, &arrival->nlri, arrival->attributes);
}

static void learn_all(struct intake *intake, struct bgp_routes routes,
		      const struct bgp_attributes *like)
{
	struct arrival arrival = {routes.family, .attributes = bgp_attributes_get(like)};

	while (next_route(intake, &routes, &arrival.nlri)) {
		if (arrival.attributes && txn_try(learn, &arrival))
			continue;
		bgp_note_refusal(intake->peer, routes.family);
		bgp_path_forget(routes.family, &arrival.nlri, intake->peer);
	}
	bgp_attributes_put(arrival.attributes);
}

/* RFC 4456 section 8, and RFC 4271 sections 6.3 and 9.1.2. */
static bool has_looped(const struct bgp_attributes *attributes)
{
	for (unsigned i = 0; i < attributes->as_count; i++)
		if (attributes->ases[i] == bgp_config.as)
			return true;
	return attributes->originator == get32(router_id.bytes) ||
	       address_order(&attributes->next_hop, &router_id) == 0;
}

static void note_malformed(struct bgp_peer *peer, const struct bgp_update *update)
{
	struct bgp_routes routes = update->reached;
	struct bgp_nlri first;

	peer->counts.malformed++;
	if (bgp_routes_next(&routes, &first))
		bgp_peer_notice(peer,
				"an update with a bad or missing %s withdraws its routes, "
				"the first being %s %s",
				update->malformed, bgp_rd_text(first.rd).s,
				bgp_families[routes.family]->text(&first).s);
}

static void take_reached(struct intake *intake, struct bgp_update *update)
{
	struct bgp_peer *peer = intake->peer;
	struct bgp_attributes *attributes = &update->attributes;
	enum bgp_family_id family = update->reached.family;

	attributes->peer = peer;
	attributes->session = peer->ups;
	attributes->originator = attributes->originator ?: peer->open.identifier;
	if (update->malformed) {
		forget_all(intake, update->reached);
		return;
	}
	/* RFC 4684 section 3.2: our own membership, reflected, says that others share it. */
	if ((family != BGP_CONSTRAINT && has_looped(attributes)) ||
	    bgp_passes_over(family, attributes))
		peer->counts.ignored += forget_all(intake, update->reached);
	else
		learn_all(intake, update->reached, attributes);
}

void bgp_receive(struct bgp_peer *peer, struct bgp_update *update, unsigned *routes_done,
		 uint64_t end_ns)
{
	struct intake intake = {peer, end_ns, *routes_done};
	bool reaches = families_have(peer->families, update->reached.family);

	if (families_have(peer->families, update->withdrawn.family)) {
		forget_all(&intake, update->withdrawn);
		if (update->is_end_of_rib)
			bgp_restart_has_all(peer, update->withdrawn.family);
	}
	if (reaches)
		take_reached(&intake, update);
	*routes_done = intake.is_cut ? intake.seen : 0;
	if (intake.is_cut)
		return;
	if (reaches && update->malformed)
		note_malformed(peer, update);
	peer->counts.updates_in++;
	peer->update_ms = clock_ms();
}
