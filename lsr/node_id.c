#include "lsr/node_id.h"

#include "lsr/tunnel.h"

#define CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

/* What was in force before a change, to be judged once the whole change is made. */
struct former {
	struct task check;
	struct node node;
};

struct node_id own_node_id;
struct list own_node_id_watchers;

static int local_order(const void *item, const void *key)
{
	const struct node *a = item, *b = key;

	return ORDER(a->local_id, b->local_id);
}

/* As strings in an OID: the shorter first. */
static int code_order(const char *a, const char *b)
{
	return ORDER(strlen(a), strlen(b)) ?: strcmp(a, b);
}

static int id_order(const void *item, const void *key)
{
	const struct node_id *a = &((const struct node *)item)->id;
	const struct node_id *b = &((const struct node *)key)->id;
	int by_operator = a->icc_based ? code_order(a->cc, b->cc) ?: code_order(a->icc, b->icc)
				       : ORDER(a->global_id, b->global_id);

	return by_operator ?: ORDER(a->node_id, b->node_id);
}

struct index local_ids = INDEX_OF(struct node, by_local_id, local_order);
struct index ip_nodes = INDEX_OF(struct node, by_id, id_order);
struct index icc_nodes = INDEX_OF(struct node, by_id, id_order);

static struct index *map_of(const struct node_id *id)
{
	return id->icc_based ? &icc_nodes : &ip_nodes;
}

struct node *node_find(uint32_t local_id)
{
	return index_find(&local_ids, &(struct node){.local_id = local_id});
}

bool cc_check(const char *cc)
{
	return !*cc || (strlen(cc) == 2 && strspn(cc, CAPITALS) == 2) ||
	       fail(ERROR_INVALID, "cc", "a country code is two capital letters");
}

bool icc_check(const char *icc)
{
	return !icc[strspn(icc, CAPITALS "0123456789")] ||
	       fail(ERROR_INVALID, "icc", "an ICC is one to six capital letters or digits");
}

struct text node_id_text(const struct node_id *id)
{
	uint32_t wire = htobe32(id->node_id);
	struct address address = address_from(FAMILY_IPV4, &wire);
	struct text node = address_text(&address);

	return id->icc_based ? text_of("%s::%s::%s", id->cc, id->icc, node.s)
			     : text_of("%u::%s", id->global_id, node.s);
}

static bool check_later(const struct node *node, bool (*check)(struct task *task))
{
	struct former *former = txn_alloc(sizeof *former);

	if (!former)
		return false;
	*former = (struct former){{check}, *node};
	task_schedule(&former->check);
	txn_free(former);
	return true;
}

/* The name of a part of this router's identifier that has changed though `id` has it, or NULL. */
static const char *part_in_use(const struct node_id *id, const struct node_id *was)
{
	const struct node_id *own = &own_node_id;

	if (id->node_id == was->node_id && own->node_id != was->node_id)
		return "node_id";
	if (!id->icc_based)
		return was->global_id && id->global_id == was->global_id &&
				       own->global_id != was->global_id
			       ? "global_id"
			       : NULL;
	if (!strcmp(id->cc, was->cc) && strcmp(own->cc, was->cc) != 0)
		return "cc";
	return !strcmp(id->icc, was->icc) && strcmp(own->icc, was->icc) != 0 ? "icc" : NULL;
}

/* RFC 7453 asks this at each object of MPLS-ID-STD-MIB. */
static bool check_own_unused(struct task *task)
{
	const struct node_id *was = &OWNER_OF(task, struct former, check)->node.id;

	index_for_each(node, &local_ids, struct node) {
		const char *part = part_in_use(&node->id, was);

		if (part && node->created_in != txn_number())
			return fail(ERROR_CONFLICT, part,
				    "this router's %s cannot change while local id %u has it", part,
				    node->local_id);
	}
	return true;
}

bool own_node_id_set(const struct node_id *id)
{
	static uint64_t set_in;

	if (!cc_check(id->cc) || !icc_check(id->icc))
		return false;
	/* A reload may set it several times, and only what it was at first has been in force. */
	if (set_in != txn_number() &&
	    !check_later(&(struct node){.id = own_node_id}, check_own_unused))
		return false;
	TXN_SET(set_in, txn_number());
	TXN_SET(own_node_id, *id);
	watchers_notify(&own_node_id_watchers);
	tunnels_review();
	return true;
}

static bool check(const struct node *like)
{
	const struct node_id *id = &like->id;
	const struct node *twin = index_find(map_of(id), like);

	if (like->local_id > LOCAL_ID_MAX)
		return fail(ERROR_INVALID, "local_id", "a local id is at most %d", LOCAL_ID_MAX);
	if (node_find(like->local_id))
		return fail(ERROR_CONFLICT, "local_id", "duplicate local id %u", like->local_id);
	if (!cc_check(id->cc) || !icc_check(id->icc))
		return false;
	if (id->node_id == 0)
		return fail(ERROR_CONFLICT, "node_id", "a Node_ID of 0 names no node");
	if (id->icc_based && (!*id->cc || !*id->icc))
		return fail(ERROR_CONFLICT, *id->cc ? "icc" : "cc",
			    "an ICC-based identifier needs both a country code and an ICC");
	return !twin || fail(ERROR_CONFLICT, "node_id", "duplicate node %s: local id %u has it",
			     node_id_text(id).s, twin->local_id);
}

struct node *node_create(uint32_t local_id, const struct node_id *id, struct origin origin)
{
	struct node like = {.local_id = local_id, .origin = origin, .id = *id}, *node;

	if (!check(&like) || !(node = txn_alloc(sizeof *node)))
		return NULL;
	*node = like;
	node->created_in = txn_number();
	index_add(&local_ids, node);
	index_add(map_of(id), node);
	tunnels_review();
	return node;
}

static bool check_unused(struct task *task)
{
	const struct node *was = &OWNER_OF(task, struct former, check)->node;
	const struct node *now = index_find(map_of(&was->id), was);

	if (now && now->local_id == was->local_id)
		return true;
	index_for_each(tunnel, &tunnels, struct tunnel)
		if (tunnel->created_in != txn_number() && tunnel_uses_node(tunnel, was->local_id))
			return fail(ERROR_CONFLICT, NULL,
				    "local id %u cannot change or go while tunnel %s uses it",
				    was->local_id, tunnel_text(tunnel).s);
	return true;
}

bool node_destroy(struct node *node)
{
	index_remove(&local_ids, node);
	index_remove(map_of(&node->id), node);
	tunnels_review();
	txn_free(node);
	return node->created_in == txn_number() || check_later(node, check_unused);
}

bool node_change(struct node *node, const struct node_id *id)
{
	return node_destroy(node) && node_create(node->local_id, id, node->origin);
}
