#include "oam/bfd_slot.h"

#include "base/pages.h"

/* A session that ends says so this often, in case a packet is lost. */
enum { FAREWELLS = 3 };

struct bfd_slot *bfd_slots;
uint32_t bfd_slots_used;
struct bfd_marks bfd_new_views, bfd_new_reports;
void (*bfd_transmit)(const struct bfd_view *view, const struct bfd_packet *packet);

/* Only for its numbers: a pool's free items may not be read. */
static struct pool numbers = {"BFD sessions", sizeof(uint64_t), BFD_SLOTS};

__attribute__((constructor)) static void open_slots(void)
{
	pool_open(&numbers);
	bfd_slots = pages_map_or_exit(BFD_SLOTS * sizeof *bfd_slots);
}

void bfd_marks_take(struct bfd_marks *marks, unsigned first, unsigned step,
		    void (*visit)(uint32_t slot, void *context), void *context)
{
	for (unsigned word = first; word < BFD_MARK_WORDS; word += step) {
		if (!LOAD(marks->words[word]))
			continue;
		for (uint64_t rest = __atomic_exchange_n(&marks->words[word], 0, __ATOMIC_SEQ_CST);
		     rest; rest &= rest - 1)
			visit(__builtin_ctzll(rest) * BFD_MARK_WORDS + word, context);
	}
}

/* RFC 5882 section 3.2: AdminDown tells the peer that the path has not failed. By now no worker can
 * contradict it. */
static void say_farewell(void *subject, uintptr_t remote_discriminator)
{
	const struct bfd_view *view = subject;
	struct bfd_packet packet = {
		.state = BFD_ADMIN_DOWN,
		.diagnostic = BFD_ADMINISTRATIVELY_DOWN,
		.my_discriminator = view->orders.discriminator,
		.your_discriminator = remote_discriminator,
		.timers = bfd_defaults().timers,
	};

	for (unsigned i = 0; i < FAREWELLS && bfd_transmit; i++)
		bfd_transmit(view, &packet);
}

/* Reads the view at the commit, so that one made half-way through is never seen. */
static void publish(void *subject, uintptr_t detail UNUSED)
{
	struct bfd_slot *slot = subject;
	const struct bfd_view *old = slot->view, *view = slot->session ? slot->session->view : NULL;

	if (view == old)
		return;
	if (old && (!view || view->generation != old->generation) && LOAD(slot->figures.heard))
		txn_at(TXN_QUIET, say_farewell, (void *)old,
		       LOAD(slot->figures.remote_discriminator));
	STORE(bfd_slots_used, bfd_slots_used + !old - !view);
	STORE(slot->view, view);
	bfd_mark(&bfd_new_views, slot - bfd_slots);
}

void bfd_slot_restart(struct bfd *bfd)
{
	struct bfd_slot *slot = &bfd_slots[bfd->slot];

	TXN_SET(bfd->condition,
		((struct bfd_condition){BFD_DOWN, BFD_DOWN, .generation = slot->generation + 1}));
	TXN_SET(slot->generation, bfd->condition.generation);
}

bool bfd_slot_take(struct bfd *bfd)
{
	bfd->slot = pool_take(&numbers);
	if (!bfd->slot)
		return false;
	bfd_slots[bfd->slot].figures = (struct bfd_figures){0};
	TXN_SET(bfd_slots[bfd->slot].session, bfd);
	bfd_slot_restart(bfd);
	return true;
}

void bfd_slot_release(struct bfd *bfd)
{
	TXN_SET(bfd_slots[bfd->slot].session, NULL);
	txn_at(TXN_PUBLISH, publish, &bfd_slots[bfd->slot], 0);
	txn_free(bfd->view);
	pool_retire(&numbers, bfd->slot);
}

bool bfd_slot_publish(struct bfd *bfd, const struct bfd_view *view)
{
	struct bfd_view *copy = txn_alloc(sizeof *copy);

	if (!copy)
		return false;
	*copy = *view;
	txn_free(bfd->view);
	TXN_SET(bfd->view, copy);
	txn_at(TXN_PUBLISH, publish, &bfd_slots[bfd->slot], 0);
	return true;
}
