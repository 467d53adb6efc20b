#include "signaling/bgp/constraint.h"

#include <inttypes.h>

#include "signaling/bgp/advertise.h"
#include "signaling/bgp/own.h"
#include "signaling/bgp/speaker.h"

enum { AS_BITS = 32, TARGET_BITS = 64 };

/* An NLRI has its target in `rd`, and these in `name`. Our own leave the AS to the writer. */
enum { LENGTH_AT, ORIGIN_AS_AT };

/* A prefix of targets that a peer wants, for any number of origin ASes. */
struct membership {
	struct index_node node;
	uint64_t peer_number;
	unsigned bits;
	uint64_t prefix;
	uint32_t paths;
};

static int order(const void *item, const void *key)
{
	const struct membership *a = item, *b = key;

	return ORDER(a->peer_number, b->peer_number)
		       ?: ORDER(a->bits, b->bits) ?: ORDER(a->prefix, b->prefix);
}

static struct index memberships = INDEX_OF(struct membership, node, order);

static uint64_t prefix_of(uint64_t target, unsigned bits)
{
	return bits ? target & UINT64_MAX << (TARGET_BITS - bits) : 0;
}

static unsigned bits_of(const struct bgp_nlri *nlri)
{
	return nlri->name[LENGTH_AT] ? nlri->name[LENGTH_AT] - AS_BITS : 0;
}

static void set_target(struct bgp_nlri *nlri, uint64_t target)
{
	put32(nlri->rd, target >> 32);
	put32(nlri->rd + sizeof(uint32_t), target);
}

/* RFC 4684 section 4. */
static bool read_nlri(struct reader *from, struct bgp_nlri *nlri)
{
	unsigned length = nlri->name[LENGTH_AT] = read8(from);

	if (length == 0)
		return true;
	if (length < AS_BITS || length > AS_BITS + TARGET_BITS) {
		*from = (struct reader){.failed = true};
		return false;
	}
	read_bytes(from, nlri->name + ORIGIN_AS_AT, sizeof(uint32_t));
	read_bytes(from, nlri->rd, (bits_of(nlri) + 7) / 8);
	set_target(nlri, prefix_of(get64(nlri->rd), bits_of(nlri)));
	return true;
}

static void write_nlri(struct writer *to, const struct bgp_nlri *nlri, bool withdrawn UNUSED)
{
	write8(to, AS_BITS + TARGET_BITS);
	write32(to, bgp_config.as);
	write_bytes(to, nlri->rd, sizeof nlri->rd);
}

static struct text nlri_text(const struct bgp_nlri *nlri)
{
	struct rd target;

	if (bits_of(nlri) == 0)
		return text_of("any target");
	if (bits_of(nlri) == TARGET_BITS && bgp_community_as_target(get64(nlri->rd), &target))
		return rd_text(&target);
	return text_of("0x%016" PRIx64 "/%u", get64(nlri->rd), bits_of(nlri));
}

static bool replace(struct bgp_path *old, struct bgp_path *new)
{
	if (old && new)
		return true;

	const struct bgp_path *path = old ?: new;
	struct bgp_peer *peer = path->attributes->peer;
	struct membership like = {.peer_number = peer->number,
				  .bits = bits_of(&path->nlri),
				  .prefix = get64(path->nlri.rd)};
	struct membership *membership = index_find(&memberships, &like);

	if (!membership) {
		if (!(membership = txn_alloc(sizeof *membership)))
			return false;
		*membership = like;
		index_add(&memberships, membership);
	}
	if (TXN_SET(membership->paths, membership->paths + (new ? 1 : -1)) == 0) {
		index_remove(&memberships, membership);
		txn_free(membership);
	}
	bgp_advertise_reconsider(peer);
	return true;
}

const struct bgp_family constraint_family = {
	.afi = 1,
	.safi = 132,
	.read = read_nlri,
	.write = write_nlri,
	.text = nlri_text,
	.replace = replace,
};

static struct bgp_nlri own_nlri(uint64_t target)
{
	struct bgp_nlri nlri = {.name = {AS_BITS + TARGET_BITS}};

	set_target(&nlri, target);
	return nlri;
}

bool constraint_join(uint64_t target)
{
	struct bgp_nlri nlri = own_nlri(target);

	return bgp_originate(BGP_CONSTRAINT, &nlri,
			     &(struct bgp_attributes){.local_pref = BGP_DEFAULT_PREFERENCE}, NULL);
}

void constraint_leave(uint64_t target)
{
	struct bgp_nlri nlri = own_nlri(target);

	bgp_withdraw(BGP_CONSTRAINT, &nlri, NULL);
}

static bool has_target_under(struct membership like, const struct bgp_attributes *attributes)
{
	communities_for_each(community, attributes) {
		like.prefix = prefix_of(*community, like.bits);
		if (bgp_community_as_target(*community, &(struct rd){0}) &&
		    index_find(&memberships, &like))
			return true;
	}
	return false;
}

/* RFC 4684 section 6. It tries each length that the peer uses. */
bool constraint_allows(const struct bgp_peer *peer, const struct bgp_attributes *attributes)
{
	struct membership like = {.peer_number = peer->number};
	const struct membership *next;

	if (!families_have(peer->families, BGP_CONSTRAINT))
		return true;
	for (; (next = index_from(&memberships, &like)) && next->peer_number == peer->number;
	     like.bits++) {
		like.bits = next->bits;
		if (like.bits == 0 || has_target_under(like, attributes))
			return true;
	}
	return false;
}
