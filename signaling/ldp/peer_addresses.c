/* The peers' addresses. Two peers may claim the same one. */
#include "net/rib.h"
#include "signaling/ldp/addresses.h"
#include "signaling/ldp/client.h"
#include "signaling/ldp/session.h"

static int order(const void *item, const void *key)
{
	const struct ldp_address *a = item, *b = key;

	return address_order(&a->address, &b->address)
		       ?: !b->peer ? 1
				   : address_order(&a->peer->id, &b->peer->id);
}

static struct index addresses = INDEX_OF(struct ldp_address, by_address, order);

struct ldp_address *ldp_address_next(const struct address *address, const struct ldp_address *after)
{
	struct ldp_address *next =
		after ? index_next(&addresses, after)
		      : index_from(&addresses, &(struct ldp_address){.address = *address});

	return next && address_order(&next->address, address) == 0 ? next : NULL;
}

/* The labels of any peer that claims it may come into use, or go out of it. But most addresses are
 * nobody's next hop. */
static void notify(const struct address *address)
{
	struct prefix host = prefix_of_host(address);

	if (!paths_depend_on(&global_rib, &host))
		return;
	for (const struct ldp_address *claim = NULL; (claim = ldp_address_next(address, claim));)
		task_schedule(&claim->peer->relabel);
}

void ldp_addresses_review(const struct ldp_peer *peer)
{
	index_for_each(known, &peer->addresses, struct ldp_address)
		if (ldp_address_next(&known->address, ldp_address_next(&known->address, NULL)))
			notify(&known->address);
}

static bool add(const struct ldp_address *like)
{
	struct ldp_peer *peer = like->peer;

	if (peer->addresses.count >= ldp_config.max_addresses) {
		if (peer->session.refused_addresses++ == 0)
			ldp_peer_raise(peer, EVENT_LDP_LIMIT, LDP_TOO_MANY_ADDRESSES);
		return true;
	}

	struct ldp_address *known = txn_alloc(sizeof *known);

	if (!known)
		return false;
	*known = *like;
	do
		known->number = ++peer->session.last_address_number;
	while (!known->number || index_find(&peer->addresses, known));
	index_add(&addresses, known);
	index_add(&peer->addresses, known);
	notify(&known->address);
	return true;
}

static void forget(struct ldp_address *known)
{
	notify(&known->address);
	index_remove(&addresses, known);
	index_remove(&known->peer->addresses, known);
	txn_free(known);
}

/* RFC 4762 section 6.2.1 has MACs withdrawn in this message, with an address list or with none. */
static bool is_about_macs(const struct ldp_message *message)
{
	return message->type == LDP_ADDRESS_WITHDRAW &&
	       (!ldp_tlv_find(message, LDP_TLV_MAC_LIST).failed ||
		!ldp_tlv_find(message, LDP_TLV_FEC).failed);
}

static enum ldp_status pass_on(struct ldp_peer *peer, const struct ldp_message *message)
{
	struct ldp_label_message said = {.label = LDP_NO_LABEL};
	enum ldp_status status = ldp_fec_tlv_read(message, &said.fec);

	if (status != LDP_SUCCESS && status != LDP_MISSING_PARAMETERS)
		return status;
	return ldp_client.hear(peer, message, &said);
}

enum ldp_status ldp_addresses_hear(struct ldp_peer *peer, const struct ldp_message *message)
{
	struct reader list;
	enum ldp_status status = ldp_addresses_read(message, &list);

	if (is_about_macs(message))
		return pass_on(peer, message);
	while (status == LDP_SUCCESS && list.left) {
		struct ldp_address like = {.peer = peer,
					   .address = read_address(&list, FAMILY_IPV4)};
		struct ldp_address *known = index_find(&addresses, &like);

		if (known && message->type == LDP_ADDRESS_WITHDRAW)
			forget(known);
		else if (!known && message->type == LDP_ADDRESS && !add(&like))
			status = LDP_INTERNAL_ERROR;
	}
	return status;
}

void ldp_addresses_forget(struct ldp_peer *peer)
{
	index_for_each(known, &peer->addresses, struct ldp_address)
		forget(known);
}
