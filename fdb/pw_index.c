#include "fdb/pw_index.h"

#include "lsr/lsp.h"

static int number_order(const void *item, const void *key)
{
	return ORDER(((const struct pw *)item)->index, *(const uint32_t *)key);
}

static int index_order_of(const void *item, const void *key)
{
	return number_order(item, &((const struct pw *)key)->index);
}

static int type_and_id_order(const struct pw_config *a, const struct pw_config *b)
{
	return b->tagged - a->tagged ?: ORDER(a->id, b->id);
}

static int id_order(const void *item, const void *key)
{
	const struct pw *a = item, *b = key;

	return type_and_id_order(&a->config, &b->config)
		       ?: address_order(&a->config.peer, &b->config.peer);
}

static int ends_order(const void *item, const void *key)
{
	const struct pw *a = item, *b = key;

	return pw_ends_order(&a->config.ends, &b->config.ends) ?: address_order(&a->config.peer, &b->config.peer) ?: ORDER(a->index, b->index);
}

static int peer_order(const void *item, const void *key)
{
	const struct pw *a = item, *b = key;

	return address_order(&a->config.peer, &b->config.peer)
		       ?: type_and_id_order(&a->config, &b->config) ?: ORDER(a->index, b->index);
}

struct pw_transport pw_transport(const struct pw *pw)
{
	if (pw->config.direct)
		return (struct pw_transport){.ifindex = pw->config.direct_ifindex};
	if (pw_names_tunnel(&pw->config))
		return (struct pw_transport){0};
	return (struct pw_transport){pw->nexthop ? lsp_of(pw->nexthop)->index : pw->config.xc};
}

static int transport_order(const void *item, const void *key)
{
	struct pw_transport a = pw_transport(item), b = pw_transport(key);

	return mpls_index_order(&a.xc, &b.xc) ?: ORDER(a.ifindex, b.ifindex) ?: index_order_of(item, key);
}

static struct tunnel_key tunnel_as_filed(const struct pw *pw)
{
	const struct tunnel_key *key = &pw->config.tunnel.key;

	return (struct tunnel_key){key->index, pw->tunnel_instance, key->egress, key->ingress};
}

static int tunnel_order(const void *item, const void *key)
{
	struct tunnel_key a = tunnel_as_filed(item), b = tunnel_as_filed(key);

	return tunnel_key_order(&a, &b) ?: index_order_of(item, key);
}

struct index pws = INDEX_OF(struct pw, by_index, index_order_of);
struct index pws_by_id = INDEX_OF(struct pw, by_id, id_order);
struct index pws_by_ends = INDEX_OF(struct pw, by_ends, ends_order);
struct index pws_by_peer = INDEX_OF(struct pw, by_peer, peer_order);
struct index pws_by_transport = INDEX_OF(struct pw, by_transport, transport_order);
struct index pws_by_tunnel = INDEX_OF(struct pw, by_transport, tunnel_order);

struct pw *pw_find(uint32_t index)
{
	struct pw *pw = index_seek(&pws, number_order, &index);

	return pw && pw->index == index ? pw : NULL;
}

struct pw *pw_find_by_id(const struct address *peer, uint32_t id, bool tagged)
{
	return index_find(&pws_by_id,
			  &(struct pw){.config = {.peer = *peer, .id = id, .tagged = tagged}});
}

struct pw *pw_find_by_ends(const struct address *peer, const struct pw_ends *ends)
{
	struct pw *pw =
		index_from(&pws_by_ends, &(struct pw){.config = {.peer = *peer, .ends = *ends}});

	return pw && pw_ends_order(&pw->config.ends, ends) == 0 &&
			       address_order(&pw->config.peer, peer) == 0
		       ? pw
		       : NULL;
}

struct index *pw_transport_index(const struct pw *pw)
{
	return pw_names_tunnel(&pw->config) ? &pws_by_tunnel : &pws_by_transport;
}

void pw_file_by_config(struct pw *pw, void (*change)(struct index *index, void *item))
{
	if (pw->config.id)
		change(&pws_by_id, pw);
	if (pw->config.signaling == PW_FEC_129)
		change(&pws_by_ends, pw);
	change(&pws_by_peer, pw);
	change(pw_transport_index(pw), pw);
}

bool pw_fecs_equal(const struct pw_config *a, const struct pw_config *b)
{
	return a->signaling == b->signaling && type_and_id_order(a, b) == 0 &&
	       address_order(&a->peer, &b->peer) == 0 && pw_ends_order(&a->ends, &b->ends) == 0;
}
