/* How workers find the session of a packet that came over IP: in two sorted arrays, which are made
 * anew when a session comes, goes or moves. */
#include <stdlib.h>

#include "oam/bfd_slot.h"

struct listing {
	uint32_t discriminator, ifindex, slot;
	struct address peer;
};

/* Each session is listed twice: first all by peer, then all by discriminator. */
struct directory {
	size_t count;
	struct listing listings[];
};

static struct directory *staged;
static const struct directory *published;

static int peer_order(const void *one, const void *other)
{
	const struct listing *a = one, *b = other;

	return ORDER(a->ifindex, b->ifindex) ?: address_order(&a->peer, &b->peer);
}

static int discriminator_order(const void *one, const void *other)
{
	const struct listing *a = one, *b = other;

	return ORDER(a->discriminator, b->discriminator);
}

static uint32_t look_up(const struct listing *key, unsigned half, __compar_fn_t order)
{
	const struct directory *directory = LOAD(published);
	const struct listing *found =
		directory ? bsearch(key, directory->listings + half * directory->count,
				    directory->count, sizeof *key, order)
			  : NULL;

	return found ? found->slot : 0;
}

uint32_t bfd_slot_by_peer(uint32_t ifindex, const struct address *peer)
{
	return look_up(&(struct listing){.ifindex = ifindex, .peer = *peer}, 0, peer_order);
}

uint32_t bfd_slot_by_discriminator(uint32_t discriminator)
{
	return look_up(&(struct listing){discriminator}, 1, discriminator_order);
}

static bool rebuild(struct task *task UNUSED)
{
	size_t count = bfds_by_peer.count, half = count * sizeof(struct listing);
	struct directory *directory = count ? txn_alloc(sizeof *directory + 2 * half) : NULL;

	if (count && !directory)
		return false;
	if (directory) {
		index_for_each(bfd, &bfds_by_peer, struct bfd)
			directory->listings[directory->count++] =
				(struct listing){bfd->discriminator, bfd->config.ifindex, bfd->slot,
						 bfd->config.peer};
		qsort(memcpy(directory->listings + count, directory->listings, half), count,
		      sizeof(struct listing), discriminator_order);
	}
	txn_free(staged);
	TXN_SET(staged, directory);
	txn_publish(&published, directory);
	return true;
}

void bfd_directory_change(void)
{
	static struct task rebuilding = {rebuild};

	task_schedule(&rebuilding);
}
