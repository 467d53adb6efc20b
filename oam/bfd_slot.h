/* What a session's model and its worker share. Each session has a numbered slot. The model
 * publishes a view in it, and the worker that owns the number runs the session and reports back in
 * it.
 *
 * Either side calls the other's attention by marking the number in a bitmap, which cannot overflow
 * and needs no lock. Slots are never unmapped, so a stale number is harmless. */
#pragma once

#include "oam/bfd_machine.h"

enum { BFD_SLOTS = BFD_SESSIONS_MAX + 1, BFD_MARK_WORDS = BFD_SLOTS / 64 };

enum bfd_carrier { BFD_OVER_IP, BFD_OVER_CC, BFD_OVER_VCCV };

/* Never changed once published. */
struct bfd_view {
	uint8_t generation; /* another one means another session, which starts afresh */
	struct bfd_orders orders;
	enum bfd_carrier carrier;
	bool can_send;
	struct channel_exit exit;

	struct mep_id own_mep, peer_mep;

	uint32_t ifindex; /* 0 for a multihop session */
	struct address local, peer;
	uint16_t source_port;
};

/* Each is read and written on its own. Times are by clock_ms(), and 0 until it has happened. */
struct bfd_figures {
	uint64_t received, dropped, dropped_ms; /* by whichever worker has the packet */
	uint64_t sent, ups, up_ms, down_ms;
	uint64_t detection_us;
	uint32_t interval_us, remote_discriminator, remote_multiplier;
	uint32_t down_diagnostic; /* why it last went down */
	bool heard;               /* within the detection time */
};

struct bfd_slot {
	_Alignas(CACHE_LINE) const struct bfd_view *view; /* NULL while it is free */
	uint64_t report;                                  /* a struct bfd_condition */
	struct policer policer;
	struct bfd_figures figures;

	/* The model's own. */
	struct bfd *session;
	uint8_t generation;
};

extern struct bfd_slot *bfd_slots;
extern uint32_t bfd_slots_used; /* published */

struct bfd_marks {
	_Alignas(CACHE_LINE) uint64_t count; /* of all marks ever made: a reader looks if it grew */
	uint64_t words[BFD_MARK_WORDS];
};

extern struct bfd_marks bfd_new_views, bfd_new_reports;

/* Workers share the words out, so neighbouring slots are in different ones. */
static inline unsigned bfd_word_of(uint32_t slot)
{
	return slot % BFD_MARK_WORDS;
}

static inline void bfd_mark(struct bfd_marks *marks, uint32_t slot)
{
	__atomic_fetch_or(&marks->words[bfd_word_of(slot)], 1ULL << (slot / BFD_MARK_WORDS),
			  __ATOMIC_SEQ_CST);
	ATOMIC_ADD(marks->count, 1);
}

/* Clears the marks of every `step`th word from `first` on, and calls `visit` for each. */
void bfd_marks_take(struct bfd_marks *marks, unsigned first, unsigned step,
		    void (*visit)(uint32_t slot, void *context), void *context);

/* For workers: the slot of a session over IP, or 0. */
uint32_t bfd_slot_by_discriminator(uint32_t discriminator);
uint32_t bfd_slot_by_peer(uint32_t ifindex, const struct address *peer);

/* Has those two follow the sessions at the commit. */
void bfd_directory_change(void);

/* How the management thread sends a session's last packets. The dataplane sets it. */
extern void (*bfd_transmit)(const struct bfd_view *view, const struct bfd_packet *packet);

/* Gives a new session its slot. */
MUST_CHECK bool bfd_slot_take(struct bfd *bfd);
void bfd_slot_release(struct bfd *bfd);

/* Makes it another session in the same slot. */
void bfd_slot_restart(struct bfd *bfd);

/* Has the worker follow this view from the commit on. */
MUST_CHECK bool bfd_slot_publish(struct bfd *bfd, const struct bfd_view *view);

static inline const struct bfd_figures *bfd_figures(const struct bfd *bfd)
{
	return &bfd_slots[bfd->slot].figures;
}
