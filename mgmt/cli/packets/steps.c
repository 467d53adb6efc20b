#include "mgmt/cli/packets/steps.h"

#include "fdb/pw.h"
#include "lsr/xc.h"
#include "mgmt/cli/packets/summary.h"
#include "vrf/vrf.h"

/* Each of the functions that tell of a note fills in `text`, and fields for programs. */
struct step {
	struct row row;
	struct phrase text;
	const struct note *note, *end;
	const struct iface *iface; /* the note's; NULL if it has none, or that is gone */
};

static const char *name_of(const struct iface *iface)
{
	return iface ? iface->name : "an interface that is gone";
}

static void say_port(struct step *step, const struct iface *iface)
{
	say(&step->text, "%s%s", iface && iface->pw ? "pseudowire " : "", name_of(iface));
}

static void say_if_down(struct step *step, const struct status *status)
{
	if (!status_is_up(status))
		say(&step->text, ", which is down: %s", reason_text(status->reason));
}

static void say_table(struct step *step, uint32_t rib)
{
	const struct vrf *vrf = vrf_of_rib(rib_find(rib));

	put_text(&step->row, "vrf", vrf ? vrf->name : NULL);
	if (vrf)
		say(&step->text, "VRF %s", vrf->name);
	else
		say(&step->text, rib == RIB_GLOBAL_ID ? "the global table" : "a VRF that is gone");
	if (vrf && !vrf->rib.config.enabled)
		say_if_down(step, &(struct status){vrf->reason});
}

static void say_service(struct step *step)
{
	const struct iface *iface = step->iface;
	const struct bridge *bridge = !iface                         ? NULL
				      : iface->pw && iface->pw->port ? iface->pw->port->bridge
								     : bridge_of_iface(iface);

	put_text(&step->row, "service", bridge ? bridge_name(bridge) : NULL);
	if (!bridge)
		return say(&step->text, "a service that is gone");
	say(&step->text, "%s %s", bridge->kind == BRIDGE_VPLS ? "VPLS" : "VPWS",
	    bridge_name(bridge));
	say_if_down(step, &bridge->iface->status);
}

static void tell_arrival(struct step *step)
{
	enum ingress_mode mode = step->note->arrival.mode;

	say(&step->text, "%s", name_of(step->iface));
	if (mode == INGRESS_ROUTED) {
		say(&step->text, ", routed in ");
		say_table(step, step->note->arrival.rib);
	} else if (mode == INGRESS_BRIDGED) {
		say(&step->text, ", attached to ");
		say_service(step);
	} else if (mode == INGRESS_BLOCKED) {
		say(&step->text, ", which takes only OAM");
	} else if (step->iface) {
		say_if_down(step, &step->iface->status);
	}
}

static const char *meaning_of_unlisted(uint32_t label)
{
	static const char *const reserved[LABEL_MIN] = {
		[LABEL_IPV4_NULL] = "IPv4 explicit null, pop",
		[LABEL_IPV6_NULL] = "IPv6 explicit null, pop",
		[LABEL_ENTROPY_INDICATOR] = "pop it and the entropy label",
		[LABEL_ROUTER_ALERT] = "Router Alert",
		[LABEL_GAL] = "the associated channel",
	};

	return label >= LABEL_MIN ? "not in use" : reserved[label] ?: "reserved";
}

/* A label that drops what comes. Its owner or its cross-connect knows why. */
static void say_closed(struct step *step, const struct in_segment *segment, enum drop drop)
{
	const struct xc *xc = segment ? xc_next_with(XC_IN, &segment->index, NULL) : NULL;
	const struct pw *pw = pw_of_label(segment);
	const struct vrf *vrf = segment && drop == DROP_INTERFACE_DOWN && segment->service_name
					? vrf_find(segment->service_name)
					: NULL;

	if (drop == DROP_MISCONNECTED) {
		say(&step->text, "blocked by its MEG");
	} else if (pw) {
		say(&step->text, "for pseudowire %s", pw->iface->name);
		say_if_down(step, &pw->status);
	} else if (vrf) {
		say(&step->text, "for ");
		say_table(step, vrf->rib.fib.id);
	} else if (xc) {
		say(&step->text, "for an LSP");
		say_if_down(step, &xc->status);
	} else {
		say(&step->text, "%s", reason_text(REASON_NO_CROSS_CONNECT));
	}
}

static void tell_label(struct step *step)
{
	static const char *const verbs[] = {
		[ACTION_SEND] = "swap",
		[ACTION_SHARE] = "share among its paths",
		[ACTION_REPLICATE] = "copy to each branch",
		[ACTION_POP] = "pop",
		[ACTION_VRF] = "pop, into",
		[ACTION_PSEUDOWIRE] = "pop, into",
	};
	const struct action *action = &step->note->label.action;
	uint32_t label = step->note->label.entry >> LABEL_SHIFT;
	const struct in_segment *segment =
		in_segment_of_label(step->note->ifindex, label) ?: in_segment_of_label(0, label);
	const struct pw *pw = pw_of_label(segment);
	bool is_penultimate = action->kind == ACTION_SEND && action->count == 0;

	put_number(&step->row, "label", label);
	say(&step->text, "%u: ", label);
	if (action->in_segment && action->kind == ACTION_DROP)
		return say_closed(step, segment, action->drop);
	say(&step->text, "%s",
	    !action->in_segment ? meaning_of_unlisted(label)
	    : is_penultimate    ? "pop, as the last hop but one"
				: verbs[action->kind]);
	if (action->extra_pops)
		say(&step->text, ", with %u more beneath it", action->extra_pops);
	if (pw && action->kind == ACTION_PSEUDOWIRE) {
		say(&step->text, " pseudowire %s", pw->iface->name);
		say_if_down(step, &pw->status);
	} else if (action->kind == ACTION_PSEUDOWIRE) {
		say(&step->text, " a pseudowire that is gone");
	} else if (action->kind == ACTION_VRF) {
		say(&step->text, " ");
		say_table(step, step->note->label.rib);
	}
}

static void tell_choice(struct step *step)
{
	say(&step->text, "%u of %u%s", step->note->choice.place + 1, step->note->choice.count,
	    step->note->kind == NOTE_MEMBER ? ", chosen by flow" : "");
}

/* The route that the packet would have taken, had that been up. -1: no other matched. */
static void say_passed_over(struct step *step, int matched_length)
{
	const struct rib *rib = rib_find(step->note->route.rib);
	const struct address *host = &step->note->route.prefix.address;
	const struct destination *best =
		rib ? destination_covering(rib, host, host->family == FAMILY_IPV4 ? 32 : 128)
		    : NULL;

	if (!best || best->prefix.length <= matched_length)
		return;

	const struct route *route = best->routes;

	while (route && !route_counts(route))
		route = route->next;
	if (!route)
		return;

	enum reason reason = route->suspended ? REASON_NOT_IN_SERVICE : route->nexthop->reason;

	if (reason != REASON_NONE)
		say(&step->text, "; %s is down: %s", prefix_text(&best->prefix).s,
		    reason_text(reason));
}

static void tell_route(struct step *step)
{
	const struct action *action = &step->note->route.action;
	const struct prefix *host = &step->note->route.prefix;
	struct prefix prefix = prefix_network(&host->address, host->length);
	bool found = action->kind != ACTION_DROP || action->drop != DROP_NO_ROUTE;

	put_text(&step->row, "prefix", found ? prefix_text(&prefix).s : NULL);
	if (found)
		say(&step->text, "%s in ", prefix_text(&prefix).s);
	else
		say(&step->text, "none that is up for %s in ", address_text(&host->address).s);
	say_table(step, step->note->route.rib);
	if (action->kind == ACTION_LOCAL)
		say(&step->text, ", the router's own");
	say_passed_over(step, found ? prefix.length : -1);
}

static void tell_way(struct step *step)
{
	const struct one_of *choice = &step->note->way.choice;
	const struct address *neighbor = &step->note->way.neighbor;

	put_address(&step->row, "via", neighbor);
	if (neighbor->family)
		say(&step->text, "via %s ", address_text(neighbor).s);
	say(&step->text, "on %s, MTU %u", name_of(step->iface), step->note->way.mtu);
	if (choice->count > 1)
		say(&step->text, "; %u of %u, chosen by flow", choice->place + 1, choice->count);
}

static void tell_push(struct step *step)
{
	uint32_t entry = step->note->entry;

	put_number(&step->row, "label", entry >> LABEL_SHIFT);
	say(&step->text, "%u, class %u, ttl %u", entry >> LABEL_SHIFT,
	    (entry & LABEL_CLASS_MASK) >> LABEL_CLASS_SHIFT, entry & LABEL_TTL_MASK);
}

static void tell_fragments(struct step *step)
{
	say(&step->text, "into %u of at most %u bytes", step->note->fragments.count,
	    step->note->fragments.room);
}

static void tell_bridge(struct step *step)
{
	say_service(step);
	say(&step->text, ", for frames of up to %u bytes", step->note->mtu);
}

static void say_mac(struct step *step)
{
	put_mac(&step->row, "mac", step->note->mac);
	say(&step->text, "%s", mac_text(step->note->mac).s);
}

/* It comes after the NOTE_BRIDGE, and before the NOTE_LEARNING if there is one. */
static void tell_source(struct step *step)
{
	const struct note *note = step->note, *after = note + 1;
	bool tried = after < step->end && after->kind == NOTE_LEARNING;

	say_mac(step);
	say(&step->text, note->ifindex ? " is known on " : " is new");
	if (note->ifindex)
		say_port(step, step->iface);
	if (note->ifindex == note[-1].ifindex)
		return;
	if (tried && after->learning == MAC_LEARNED)
		say(&step->text, note->ifindex ? ", and moves" : ", and is learned");
	else if (tried)
		say(&step->text, after->learning == MAC_NO_ROOM ? ", and there is no room for it"
								: ", where it is static");
	else
		say(&step->text, ", and is not learned");
}

static void tell_destination(struct step *step)
{
	say_mac(step);
	if (!step->note->ifindex)
		return say(&step->text,
			   mac_is_group(step->note->mac) ? " is a group" : " is unknown");
	say(&step->text, " is known on ");
	say_port(step, step->iface);
}

static void tell_leg(struct step *step)
{
	say(&step->text, step->note->kind == NOTE_LEG ? "to " : "not to ");
	say_port(step, step->iface);
	if (step->note->kind == NOTE_SPLIT_HORIZON)
		say(&step->text, ", by split horizon");
}

static void tell_sent(struct step *step)
{
	const struct glimpse *frame = &step->note->frame;

	say(&step->text, "on %s, %u bytes: %s", name_of(step->iface), frame->length,
	    summary_of(frame).s);
}

static void tell_drop(struct step *step)
{
	const struct drop_info *info = &drop_infos[step->note->drop];

	put_text(&step->row, "reason", info->name);
	say(&step->text, "%s: %s", info->name, info->help);
}

static void tell_punt(struct step *step)
{
	enum punt_kind kind = step->note->punt.kind;
	const char *purpose = kind == PUNT_ARP          ? "to read as ARP"
			      : kind == PUNT_LOCAL      ? "to read as IP"
			      : kind == PUNT_OSI        ? "for the host tap"
			      : kind == PUNT_CHANNEL    ? "to read as OAM"
			      : kind == PUNT_ECHO       ? "to read as LSP ping"
			      : kind == PUNT_UNRESOLVED ? "to find the next hop's MAC"
							: "to send an ICMP error if one is due";

	say(&step->text, "handed over, %s", purpose);
	if (kind == PUNT_TOO_BIG || kind == PUNT_LABEL_TOO_BIG)
		say(&step->text, "; %u bytes would fit", step->note->punt.value);
}

static void tell_waiting(struct step *step)
{
	const struct address *neighbor = &step->note->neighbor;

	put_address(&step->row, "via", neighbor);
	say(&step->text, "for %s to answer %s", address_text(neighbor).s,
	    neighbor->family == FAMILY_IPV4 ? "ARP" : "ND");
}

/* A kind with no name makes no step. */
static const struct {
	const char *name;
	void (*tell)(struct step *step);
	const char *text;
} kinds[NOTE_KINDS] = {
	[NOTE_ARRIVAL] = {"interface", tell_arrival},
	[NOTE_LABEL] = {"label", tell_label},
	[NOTE_MEMBER] = {"path", tell_choice},
	[NOTE_BRANCH] = {"branch", tell_choice},
	[NOTE_ROUTE] = {"route", tell_route},
	[NOTE_WAY] = {"next-hop", tell_way},
	[NOTE_PUSH] = {"push", tell_push},
	[NOTE_FRAGMENTS] = {"fragment", tell_fragments},
	[NOTE_BRIDGE] = {"service", tell_bridge},
	[NOTE_SOURCE] = {"source", tell_source},
	[NOTE_DESTINATION] = {"destination", tell_destination},
	[NOTE_FLOOD] = {"flood", .text = "to all other ports that are up"},
	[NOTE_LEG] = {"bridge", tell_leg},
	[NOTE_SPLIT_HORIZON] = {"skip", tell_leg},
	[NOTE_SENT] = {"sent", tell_sent},
	[NOTE_DROP] = {"dropped", tell_drop},
	[NOTE_BFD] = {"router", .text = "read as BFD"},
	[NOTE_PUNT] = {"router", tell_punt},
	[NOTE_WAITING] = {"wait", tell_waiting},
	[NOTE_ANSWER] = {"answer", .text = "the router makes a packet of its own"},
};

static json_t *step_value(const struct note *note, const struct note *end)
{
	struct step step = {
		{json_object()}, .note = note, .end = end, .iface = iface_find(note->ifindex)};

	put_text(&step.row, "step", kinds[note->kind].name);
	put_bool(&step.row, "of_answer", note->of_answer);
	if (note->ifindex)
		put_iface(&step.row, "interface", step.iface);
	if (kinds[note->kind].tell)
		kinds[note->kind].tell(&step);
	put_text(&step.row, "text", kinds[note->kind].text ?: step.text.s);
	return step.row.fields;
}

void put_steps(struct row *row, const struct notebook *book)
{
	const struct note *end = book->notes + book->count;

	put_list(row, "steps");
	for (const struct note *note = book->notes; note < end; note++)
		if (kinds[note->kind].name)
			append(row, "steps", step_value(note, end));
}
