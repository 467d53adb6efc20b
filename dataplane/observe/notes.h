/* What the packet path notes of a traced packet, at the very place of each decision. Notes name
 * objects by number, since those may be gone by the time that they are read.
 *
 * On the quick path, which no traced packet takes, TRACE() is nothing at all. */
#pragma once

#include "dataplane/punt.h"
#include "fdb/bridge_view.h"
#include "net/ingress.h"
#include "net/path.h"

#ifdef UNTRACED
#define TRACING false
#else
#define TRACING UNLIKELY(notebook)
#endif

/* Takes a call of one of the functions below. */
#define TRACE(call) (TRACING ? (call) : (void)0)

enum { NOTES_MAX = 200, GLIMPSE_SIZE = 126 };

enum note_kind {
	NOTE_ARRIVAL,
	NOTE_LABEL,
	NOTE_MEMBER,
	NOTE_BRANCH,
	NOTE_ROUTE,
	NOTE_WAY,
	NOTE_PUSH,
	NOTE_FRAGMENTS,
	NOTE_BRIDGE,
	NOTE_SOURCE,
	NOTE_LEARNING,
	NOTE_DESTINATION,
	NOTE_FLOOD,
	NOTE_LEG,
	NOTE_SPLIT_HORIZON,
	NOTE_SENT,
	NOTE_DROP,
	NOTE_BFD,
	NOTE_PUNT,
	NOTE_WAITING,
	NOTE_ANSWER,
	NOTE_KINDS
};

/* The start of a frame. */
struct glimpse {
	uint32_t length; /* of all of it */
	uint16_t size;
	uint8_t bytes[GLIMPSE_SIZE];
};

/* One of several, counted from 0. */
struct one_of {
	unsigned place, count;
};

struct note {
	uint8_t kind;
	bool of_answer;   /* it is about a packet that the router made because of the traced one */
	uint32_t ifindex; /* of the interface or pseudowire that it is about, or 0 */
	union {
		struct {
			enum ingress_mode mode;
			uint32_t rib;
		} arrival;
		struct {
			uint32_t entry, rib;
			struct action action; /* what it points to may be gone */
		} label;
		struct {
			uint32_t rib;
			struct prefix prefix;
			struct action action;
		} route;
		struct {
			struct one_of choice;
			struct address neighbor;
			unsigned mtu;
		} way;
		struct {
			unsigned count, room;
		} fragments;
		struct {
			enum punt_kind kind;
			unsigned value;
		} punt;
		struct one_of choice;
		uint32_t entry;
		unsigned mtu;
		mac_t mac;
		enum mac_outcome learning;
		enum drop drop;
		struct glimpse frame;
		struct address neighbor;
	};
};

/* What came of the packet and its copies, whether or not there was room for the notes. */
struct fate {
	unsigned sent;
	bool dropped;
	enum drop drop;   /* the first */
	unsigned sequels; /* how often it was left with the management thread */
	unsigned unnoted;
};

/* One thread's notes on one packet. */
struct notebook {
	struct trace_mark mark;
	bool answering;
	struct fate fate;
	unsigned count;
	struct note notes[NOTES_MAX];
};

/* NULL unless this thread is at work on a traced packet. */
extern __thread struct notebook *notebook;

void notebook_clear(struct notebook *book, struct trace_mark mark);

/* For a punt that is being made. */
static inline struct trace_mark notebook_mark(void)
{
	return TRACING ? (struct trace_mark){notebook->mark.packet, notebook->answering}
		       : (struct trace_mark){0};
}

struct glimpse glimpse_of(const uint8_t *frame, unsigned size, unsigned length);

void note_arrival(const struct ingress *in);
void note_label(const struct ingress *in, const uint8_t *label, const struct action *action);
void note_member(unsigned place, const struct action *share);
void note_branch(unsigned place, const struct action *group);
void note_route(const struct fib *fib, enum family family, const uint8_t *ip, uint32_t leaf);
void note_way(const struct ways *ways, const struct way *way);
void note_push(uint32_t wire_entry);
void note_fragments(unsigned count, unsigned room);

void note_bridge(const struct leg *from);
void note_source(const struct leg *from, mac_t mac);
void note_learning(enum mac_outcome outcome);
void note_destination(mac_t mac, const struct leg *to);
void note_flood(const struct bridge_view *view);
void note_leg(const struct leg *to);
void note_split_horizon(const struct leg *from, const struct leg *to);

void note_sent(unsigned port, const uint8_t *frame, unsigned size);
void note_unsent(unsigned port, unsigned count, enum drop reason);
void note_drop(enum drop reason);
void note_bfd(void);
void note_punt(const struct punt *punt);
void note_waiting(const struct punt *punt);

/* What is noted between these two is about a packet of the router's own. */
void note_answer(void);
void note_end_of_answer(void);
