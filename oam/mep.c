#include "oam/mep.h"

#include <stdio.h>

struct mep {
	struct index_node node;
	struct me_path path;
	struct list mes;
	struct channel *channel;
	struct bfd *session;
	struct bfd_timers
		timers; /* as the MEG last had them; a manager may have tuned them since */
	char name[MEG_NAME_SIZE];
	struct watch on_node_id;
	struct task refresh;
};

static int path_key_order(const struct me_path *a, const struct me_path *b)
{
	return ORDER(a->kind, b->kind) ?: ORDER(a->number, b->number) ?: tunnel_key_order(&a->tunnel, &b->tunnel);
}

static int order(const void *item, const void *key)
{
	return path_key_order(&((const struct mep *)item)->path, &((const struct mep *)key)->path);
}

static struct index meps = INDEX_OF(struct mep, node, order);

struct channel *me_channel(const struct me *me)
{
	return me->mep ? me->mep->channel : NULL;
}

struct bfd *me_session(const struct me *me)
{
	return me->mep ? me->mep->session : NULL;
}

struct me *me_next_on(const struct channel *channel, const struct me *after)
{
	const struct mep *mep = channel->owner;

	return list_item(after ? after->on_mep.next : mep->mes.first, offsetof(struct me, on_mep));
}

/* One session watches both tunnels of an associated LSP: RFC 6428's coordinated mode. It is filed
 * under the one that starts here. */
static struct tunnel *sending_tunnel(const struct me *me)
{
	struct tunnel *tunnel = me->tunnel;

	return tunnel && tunnel->opposite && tunnel->config.role == TUNNEL_TAIL ? tunnel->opposite
										: tunnel;
}

static struct channel_ends ends_of(const struct me *me)
{
	const struct tunnel *tunnel = sending_tunnel(me);
	uint32_t number = me->config.path.number;

	if (me->config.path.kind == ON_PSEUDOWIRE)
		return (struct channel_ends){CHANNEL_PSEUDOWIRE, .pw = number};
	if (me->config.path.kind == ON_LINK)
		return (struct channel_ends){CHANNEL_SECTION, .ifindex = number};

	const struct in_segment *in = tunnel_in_segment(tunnel);

	return (struct channel_ends){CHANNEL_LSP, tunnel->lsp,
				     in ? in->index : (struct mpls_index){0}};
}

/* The two ends of a path. A far end's node or number is 0 where nothing here tells it. */
struct names {
	struct mep_name own, peer;
	uint32_t own_lsp, peer_lsp;
};

static struct mep_name name_of_end(const struct tunnel_end *end)
{
	return (struct mep_name){end->node.global_id, end->node.node_id, end->tunnel_number};
}

static struct names names_on_tunnel(const struct tunnel *tunnel, bool as_section)
{
	struct tunnel_end ends[2];
	bool is_tail = tunnel->config.role == TUNNEL_TAIL;

	if (!tunnel_ends(tunnel, &ends[is_tail], &ends[!is_tail]))
		return (struct names){0};

	struct names names = {name_of_end(&ends[0]), name_of_end(&ends[1]), ends[0].lsp_number,
			      ends[1].lsp_number};

	if (as_section) {
		names.own.number = tunnel->config.ifindex ?: names.own.number;
		names.peer.number = 0;
	}
	return names;
}

/* A pseudowire's id serves as the AC_ID of both its ends. Its peer's address is no Node_ID: that
 * may be any of the peer's addresses, or none of them. */
static struct names names_of(const struct me *me)
{
	const struct me_path *path = &me->config.path;
	struct names names = {{own_node_id.global_id, own_node_id.node_id, path->number}};

	if (path->kind == ON_TUNNEL)
		return names_on_tunnel(sending_tunnel(me), me->meg->config.service == MEG_SECTION);
	if (path->kind == ON_PSEUDOWIRE) {
		const struct pw *pw = pw_find(path->number);

		names.own.number = names.peer.number = pw ? pw->config.id : 0;
	}
	return names;
}

/* RFC 6370 section 7.2. */
static struct mep_id identifier(enum meg_service service, const struct mep_name *name, uint32_t lsp)
{
	if (service == MEG_SECTION)
		return mep_id_of_section(name->global_id, name->node_id, name->number);
	if (service == MEG_PSEUDOWIRE)
		return mep_id_of_pseudowire(name->global_id, name->node_id, name->number, 0, "", 0);
	return mep_id_of_lsp(name->global_id, name->node_id, name->number, lsp);
}

/* RFC 6428 can carry no ICC-based identifier, so those MEPs check continuity alone. */
static struct bfd_mep brief_of(const struct me *me)
{
	const struct meg_config *meg = &me->meg->config;
	const struct mep_name *given = &me->config.peer;
	struct bfd_mep brief = {.vccv = meg->vccv, .path_down = me_path_fault(me) != REASON_NONE};
	struct names names = names_of(me);

	if (!meg->ip_based || meg->vccv)
		return brief;
	if (given->node_id)
		names.peer = (struct mep_name){given->global_id, given->node_id, names.peer.number};
	names.peer.number = given->number ?: names.peer.number;
	if (names.own.node_id)
		brief.own = identifier(meg->service, &names.own, names.own_lsp);
	brief.peer = identifier(meg->service, &names.peer, names.peer_lsp);
	return brief;
}

static bool set_timers(struct mep *mep, const struct bfd_timers *timers)
{
	struct bfd_config config = mep->session->config;

	if (memcmp(&mep->timers, timers, sizeof *timers) == 0)
		return true;
	config.timers = TXN_SET(mep->timers, *timers);
	return bfd_configure(mep->session, &config);
}

static void set_name(struct mep *mep, const struct meg *meg)
{
	txn_save(mep->name, sizeof mep->name);
	snprintf(mep->name, sizeof mep->name, "%s", meg_name(meg).s);
}

/* Follows the ME with the lowest key. */
static bool update(struct mep *mep)
{
	const struct me *lead = me_next_on(mep->channel, NULL);

	list_for_each(me, &mep->mes, struct me, on_mep)
		if (me_key_order(&me->key, &lead->key) < 0)
			lead = me;

	struct channel_ends ends = ends_of(lead);
	struct bfd_mep brief = brief_of(lead);

	set_name(mep, lead->meg);
	channel_aim(mep->channel, &ends);
	bfd_set_mep(mep->session, &brief);
	return set_timers(mep, &lead->meg->config.timers);
}

static void destroy(struct mep *mep)
{
	watch_stop(&mep->on_node_id);
	bfd_destroy(mep->session);
	channel_close(mep->channel);
	index_remove(&meps, mep);
	task_cancel(&mep->refresh);
	txn_free(mep);
}

static bool refresh(struct task *task)
{
	struct mep *mep = OWNER_OF(task, struct mep, refresh);

	if (mep->mes.first)
		return update(mep);
	destroy(mep);
	return true;
}

/* It follows from the path alone, so the session's index does too. */
static uint64_t identity_of(const struct me_path *path)
{
	const struct tunnel_key *key = &path->tunnel;
	const uint32_t words[] = {path->kind,    path->number, key->index,
				  key->instance, key->ingress, key->egress};
	uint64_t hash = HASH_ODD;

	for (unsigned i = 0; i < ARRAY_SIZE(words); i++)
		hash = hash_mix(hash ^ words[i], HASH_ODD);
	return hash;
}

static struct mep *create(const struct me_path *path)
{
	struct mep *mep = txn_alloc(sizeof *mep);

	if (!mep)
		return NULL;
	*mep = (struct mep){.path = *path, .timers = bfd_defaults().timers, .refresh = {refresh}};
	if (!(mep->channel = channel_open(mep)) ||
	    !(mep->session = bfd_open(mep->channel, identity_of(path), mep->name)))
		return NULL;
	watch_start(&mep->on_node_id, &own_node_id_watchers, &mep->refresh);
	index_add(&meps, mep);
	return mep;
}

bool mep_join(struct me *me)
{
	struct mep like = {.path = me->config.path};

	if (me->tunnel)
		like.path.tunnel = sending_tunnel(me)->key;

	struct mep *mep = index_find(&meps, &like) ?: create(&like.path);

	if (!mep)
		return false;
	if (mep != me->mep) {
		mep_leave(me);
		TXN_SET(me->mep, mep);
		list_add(&mep->mes, &me->on_mep);
		watch_start(&me->on_session, &mep->session->watchers, &me->refresh);
	}
	return update(mep);
}

void mep_leave(struct me *me)
{
	if (!me->mep)
		return;
	task_schedule(&me->mep->refresh);
	watch_stop(&me->on_session);
	list_remove(&me->on_mep);
	TXN_SET(me->mep, NULL);
}
