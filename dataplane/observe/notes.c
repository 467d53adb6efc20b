#include "dataplane/observe/notes.h"

#include "dataplane/forward/ipv4.h"
#include "dataplane/forward/ipv6.h"
#include "net/rib.h"

__thread struct notebook *notebook;

void notebook_clear(struct notebook *book, struct trace_mark mark)
{
	book->mark = mark;
	book->answering = mark.is_answer;
	book->fate = (struct fate){0};
	book->count = 0;
}

struct glimpse glimpse_of(const uint8_t *frame, unsigned size, unsigned length)
{
	struct glimpse glimpse = {length, RTE_MIN(size, (unsigned)GLIMPSE_SIZE)};

	memcpy(glimpse.bytes, frame, glimpse.size);
	return glimpse;
}

static void add(const struct iface *iface, struct note note)
{
	note.ifindex = iface ? iface->ifindex : 0;
	note.of_answer = notebook->answering;
	if (notebook->count < NOTES_MAX)
		notebook->notes[notebook->count++] = note;
	else
		notebook->fate.unnoted++;
}

void note_arrival(const struct ingress *in)
{
	add(in->iface, (struct note){NOTE_ARRIVAL, .arrival = {in->mode, in->fib->id}});
}

void note_label(const struct ingress *in, const uint8_t *label, const struct action *action)
{
	uint32_t rib = action->kind == ACTION_VRF ? action->fib->id : RIB_GLOBAL_ID;

	add(in->iface, (struct note){NOTE_LABEL, .label = {get32(label), rib, *action}});
}

void note_member(unsigned place, const struct action *share)
{
	add(NULL, (struct note){NOTE_MEMBER, .choice = {place, share->count}});
}

void note_branch(unsigned place, const struct action *group)
{
	add(NULL, (struct note){NOTE_BRANCH, .choice = {place, group->count}});
}

void note_route(const struct fib *fib, enum family family, const uint8_t *ip, uint32_t leaf)
{
	struct address destination = address_from(
		family, ip + (family == FAMILY_IPV4 ? IPV4_DESTINATION : IPV6_DESTINATION));

	add(NULL, (struct note){NOTE_ROUTE, .route = {fib->id,
						      {destination, lpm_length(leaf)},
						      *action_at(lpm_action(leaf))}});
}

void note_way(const struct ways *ways, const struct way *way)
{
	add(way->iface, (struct note){NOTE_WAY, .way = {{way - ways->at, ways->count},
							way->neighbor,
							way->mtu + way->label_count * LABEL_SIZE}});
}

void note_push(uint32_t wire_entry)
{
	add(NULL, (struct note){NOTE_PUSH, .entry = be32toh(wire_entry)});
}

void note_fragments(unsigned count, unsigned room)
{
	add(NULL, (struct note){NOTE_FRAGMENTS, .fragments = {count, room}});
}

void note_bridge(const struct leg *from)
{
	add(from->iface, (struct note){NOTE_BRIDGE, .mtu = from->view->mtu});
}

/* Where the table has it before the frame teaches anything. */
void note_source(const struct leg *from, mac_t mac)
{
	const struct bridge_view *view = from->view;
	unsigned port = mac_entry_port(mac_table_find(view->macs, mac));

	add(port < view->leg_count ? view->legs[port].iface : NULL,
	    (struct note){NOTE_SOURCE, .mac = mac});
}

void note_learning(enum mac_outcome outcome)
{
	add(NULL, (struct note){NOTE_LEARNING, .learning = outcome});
}

void note_destination(mac_t mac, const struct leg *to)
{
	add(to ? to->iface : NULL, (struct note){NOTE_DESTINATION, .mac = mac});
}

/* A VPWS is flooded too, but nobody thinks of it so. */
void note_flood(const struct bridge_view *view)
{
	if (view->macs)
		add(NULL, (struct note){NOTE_FLOOD});
}

void note_leg(const struct leg *to)
{
	add(to->iface, (struct note){NOTE_LEG});
}

void note_split_horizon(const struct leg *from, const struct leg *to)
{
	if (to != from)
		add(to->iface, (struct note){NOTE_SPLIT_HORIZON});
}

void note_sent(unsigned port, const uint8_t *frame, unsigned size)
{
	notebook->fate.sent += !notebook->answering;
	add(LOAD(port_ingresses[port])->iface,
	    (struct note){NOTE_SENT, .frame = glimpse_of(frame, size, size)});
}

static void add_drop(const struct iface *iface, enum drop reason)
{
	if (!notebook->answering && !notebook->fate.dropped) {
		notebook->fate.dropped = true;
		notebook->fate.drop = reason;
	}
	add(iface, (struct note){NOTE_DROP, .drop = reason});
}

void note_unsent(unsigned port, unsigned count, enum drop reason)
{
	notebook->fate.sent -= notebook->answering ? 0 : count;
	while (count--)
		add_drop(LOAD(port_ingresses[port])->iface, reason);
}

void note_drop(enum drop reason)
{
	add_drop(NULL, reason);
}

void note_bfd(void)
{
	add(NULL, (struct note){NOTE_BFD});
}

void note_punt(const struct punt *punt)
{
	notebook->fate.sequels++;
	add(NULL, (struct note){NOTE_PUNT, .punt = {punt->kind, punt->value}});
}

void note_waiting(const struct punt *punt)
{
	notebook->fate.sequels++;
	add(NULL, (struct note){NOTE_WAITING, .neighbor = punt->neighbor});
}

void note_answer(void)
{
	notebook->answering = true;
	add(NULL, (struct note){NOTE_ANSWER});
}

void note_end_of_answer(void)
{
	notebook->answering = notebook->mark.is_answer;
}
