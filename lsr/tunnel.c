#include "lsr/tunnel.h"

#include "lsr/xc_opposite.h"

static int key_order(const void *item, const void *key)
{
	return tunnel_key_order(&((const struct tunnel *)item)->key, key);
}

static int order(const void *item, const void *key)
{
	return key_order(item, &((const struct tunnel *)key)->key);
}

/* Instances of one tunnel are neighbours here, after the one that stands in for them. */
static int family_order(const struct tunnel_key *a, const struct tunnel_key *b)
{
	return ORDER(a->index, b->index) ?: ORDER(a->ingress, b->ingress) ?: ORDER(a->egress, b->egress);
}

static int held_order(const void *item, const void *key)
{
	const struct tunnel *a = item, *b = key;

	return family_order(&a->key, &b->key) ?: b->stands_in - a->stands_in ?: order(a, b);
}

static int xc_key_order(const void *item, const void *key)
{
	return memcmp(&((const struct tunnel *)item)->config.xc, key, sizeof(struct xc_key));
}

static int xc_order(const void *item, const void *key)
{
	return xc_key_order(item, &((const struct tunnel *)key)->config.xc);
}

struct index tunnels = INDEX_OF(struct tunnel, by_key, order);

static struct index held = INDEX_OF(struct tunnel, as_held, held_order);
static struct index by_xc = INDEX_OF(struct tunnel, by_xc, xc_order);

struct tunnel *tunnel_find(const struct tunnel_key *key)
{
	struct tunnel *tunnel = index_seek(&tunnels, key_order, key);

	return tunnel && key_order(tunnel, key) == 0 ? tunnel : NULL;
}

struct tunnel *tunnel_find_named(const char *name)
{
	index_for_each(tunnel, &tunnels, struct tunnel)
		if (!strcmp(tunnel->config.name, name))
			return tunnel;
	return NULL;
}

struct tunnel *tunnel_next_instance(const struct tunnel_key *key, const struct tunnel *after)
{
	struct tunnel *tunnel =
		after ? index_next(&held, after)
		      : index_from(&held, &(struct tunnel){.key = {key->index, 0, key->ingress,
								   key->egress}});

	for (; tunnel && family_order(&tunnel->key, key) == 0; tunnel = index_next(&held, tunnel))
		if (tunnel->exists)
			return tunnel;
	return NULL;
}

static struct tunnel *naming(const struct xc_key *xc)
{
	struct tunnel *tunnel = index_seek(&by_xc, xc_key_order, xc);

	return tunnel && xc_key_order(tunnel, xc) == 0 ? tunnel : NULL;
}

struct tunnel *tunnel_of_xc(const struct xc_key *xc)
{
	struct tunnel *tunnel = naming(xc);
	const struct xc_key *forward = tunnel ? NULL : xc_opposed_by(xc);

	return forward ? naming(forward) : tunnel;
}

void tunnels_notify(const struct xc_key *xc)
{
	if (by_xc.count == 0)
		return;

	const struct xc_key *forward = xc_opposed_by(xc);
	struct tunnel *users[] = {naming(xc), forward ? naming(forward) : NULL};

	for (unsigned i = 0; i < ARRAY_SIZE(users); i++)
		if (users[i])
			task_schedule(&users[i]->refresh);
}

static bool refresh_all(struct task *task UNUSED)
{
	index_for_each(tunnel, &tunnels, struct tunnel)
		task_schedule(&tunnel->refresh);
	return true;
}

void tunnels_review(void)
{
	static struct task review = {refresh_all};

	task_schedule(&review);
}

static void release(struct nexthop *entrance)
{
	struct tunnel *tunnel = OWNER_OF(entrance, struct tunnel, entrance);

	watch_stop(&tunnel->on_opposite);
	watch_stop(&tunnel->on_lsp);
	watch_stop(&tunnel->on_ways);
	for (unsigned i = 0; i < ARRAY_SIZE(tunnel->on_choices); i++)
		watch_stop(&tunnel->on_choices[i]);
	/* Other tunnels watch it without a hold. */
	watchers_notify(&tunnel->watchers);
	while (tunnel->watchers.first)
		list_remove(tunnel->watchers.first);
	tunnel_keep(&tunnel->opposite, NULL);
	tunnel_keep(&tunnel->protection, NULL);
	if (tunnel->lsp)
		nexthop_put(tunnel->lsp);
	conduit_close(&tunnel->conduit);
	index_remove(&held, tunnel);
	task_cancel(&tunnel->refresh);
	task_cancel(&tunnel->aim);
	txn_free(tunnel);
}

struct tunnel *tunnel_ridden_by(const struct nexthop *nexthop)
{
	const struct out_segment *own = lsp_of(nexthop) ? lsp_own_segment(lsp_of(nexthop)) : NULL;

	if (nexthop->unused == release)
		return OWNER_OF(nexthop, struct tunnel, entrance);
	return own ? own->config.tunnel : NULL;
}

static struct tunnel *get(const struct tunnel_key *key, bool stands_in)
{
	struct tunnel like = {.key = *key,
			      .stands_in = stands_in,
			      .fault = REASON_NO_TUNNEL,
			      .status.reason = REASON_NO_TUNNEL,
			      .refresh = {tunnel_refresh},
			      .aim = {tunnel_aim}};
	struct tunnel *tunnel = index_find(&held, &like);

	if (!tunnel) {
		tunnel = txn_alloc(sizeof *tunnel);
		if (!tunnel)
			return NULL;
		*tunnel = like;
		if (!conduit_open(&tunnel->conduit))
			return NULL;
		nexthop_init(&tunnel->entrance, release);
		nexthop_aim(&tunnel->entrance, tunnel->conduit.path, &(struct labels){0}, 0);
		index_add(&held, tunnel);
		task_schedule(&tunnel->refresh);
	}
	tunnel_hold(tunnel);
	return tunnel;
}

struct tunnel *tunnel_get(const struct tunnel_key *key)
{
	return get(key, false);
}

struct nexthop *tunnel_ride(const struct tunnel_choice *choice, const struct labels *labels)
{
	struct tunnel_key key = choice->key;

	if (choice->how == BEST_INSTANCE)
		key.instance = 0;

	struct tunnel *tunnel = get(&key, choice->how == BEST_INSTANCE);

	if (!tunnel || labels->count == 0)
		return tunnel ? &tunnel->entrance : NULL;

	struct nexthop *nexthop =
		lsp_get_own(&(struct out_segment_config){.push = *labels, .tunnel = tunnel});

	tunnel_put(tunnel);
	return nexthop;
}

void tunnel_hold(struct tunnel *tunnel)
{
	nexthop_hold(&tunnel->entrance);
}

void tunnel_put(struct tunnel *tunnel)
{
	nexthop_put(&tunnel->entrance);
}

void tunnel_keep(struct tunnel **place, struct tunnel *tunnel)
{
	if (tunnel)
		tunnel_hold(tunnel);
	if (*place)
		tunnel_put(*place);
	TXN_SET(*place, tunnel);
}

static void notify_stand_in(uint32_t index, uint32_t near, uint32_t far)
{
	struct tunnel *stand_in = index_find(
		&held, &(struct tunnel){.key = {index, 0, near, far}, .stands_in = true});

	if (stand_in)
		task_schedule(&stand_in->refresh);
}

void tunnel_notify_stand_ins(const struct tunnel_key *key)
{
	notify_stand_in(key->index, key->ingress, key->egress);
	notify_stand_in(key->index, key->egress, key->ingress);
}

/* Tells all that depends on the configuration as it stands: before a change, and after. */
static void notify(struct tunnel *tunnel)
{
	const struct xc_key *reverse = xc_opposite(&tunnel->config.xc);

	xc_notify(&tunnel->config.xc);
	tunnels_notify(&tunnel->config.xc); /* which need not exist */
	if (reverse)
		xc_notify(reverse);
	tunnel_notify_stand_ins(&tunnel->key);
	watchers_notify(&tunnel->partners);
	task_schedule(&tunnel->refresh);
}

static bool replace_config(struct tunnel *tunnel, const struct tunnel_config *config)
{
	notify(tunnel);
	if (tunnel->config.xc.index.size)
		index_remove(&by_xc, tunnel);
	TXN_SET(tunnel->config, *config);
	if (config->xc.index.size)
		index_add(&by_xc, tunnel);
	notify(tunnel);
	return tunnel_set_iface(tunnel, config->role == TUNNEL_TRANSIT ? 0 : config->ifindex);
}

static bool check(const struct tunnel *tunnel, const struct tunnel_config *config)
{
	const struct tunnel_key *key = &tunnel->key, *opposite = &config->opposite;
	const struct tunnel *twin = naming(&config->xc);

	if (twin && twin != tunnel)
		return fail(ERROR_CONFLICT, "xc", "tunnel %s has this cross-connect",
			    tunnel_text(twin).s);
	if (config->ingress_is_local && key->ingress > LOCAL_ID_MAX)
		return fail(ERROR_CONFLICT, "ingress", "the ingress is too high for a local id");
	if (config->egress_is_local && key->egress > LOCAL_ID_MAX)
		return fail(ERROR_CONFLICT, "egress", "the egress is too high for a local id");
	if (config->has_opposite &&
	    (opposite->ingress != key->egress || opposite->egress != key->ingress ||
	     !key_order(tunnel, opposite)))
		return fail(
			ERROR_CONFLICT, "opposite",
			"the opposite must be another tunnel, from this one's egress to its ingress");
	return true;
}

bool tunnel_configure(struct tunnel *tunnel, const struct tunnel_config *config)
{
	return check(tunnel, config) && replace_config(tunnel, config);
}

struct tunnel *tunnel_create(const struct tunnel_key *key, const struct tunnel_config *config,
			     struct origin origin)
{
	const struct tunnel *twin = tunnel_find(key);

	if (twin)
		return fail_null(
			ERROR_CONFLICT, "index",
			"duplicate tunnel: %s has this index, instance, ingress and egress",
			tunnel_text(twin).s);

	struct tunnel *tunnel = tunnel_get(key);

	if (!tunnel)
		return NULL;
	TXN_SET(tunnel->exists, true);
	TXN_SET(tunnel->origin, origin);
	TXN_SET(tunnel->created_in, txn_number());
	TXN_SET(tunnel->history, (struct tunnel_history){0});
	TXN_SET(tunnel->forward, (struct odometer){0});
	TXN_SET(tunnel->reverse, (struct odometer){0});
	index_add(&tunnels, tunnel);
	return tunnel_configure(tunnel, config) ? tunnel : NULL;
}

void tunnel_destroy(struct tunnel *tunnel)
{
	replace_config(tunnel, &(struct tunnel_config){0});
	index_remove(&tunnels, tunnel);
	TXN_SET(tunnel->exists, false);
	TXN_SET(tunnel->status.reason, REASON_NO_TUNNEL);
	status_finish(&tunnel->status);
	tunnel_put(tunnel);
}

static bool find_node(uint32_t id, bool is_local, struct node_id *found)
{
	const struct node *node = is_local ? node_find(id) : NULL;

	*found = node ? node->id : (struct node_id){own_node_id.global_id, is_local ? 0 : id};
	return node || !is_local;
}

bool tunnel_ends(const struct tunnel *tunnel, struct tunnel_end *ingress, struct tunnel_end *egress)
{
	const struct tunnel_key *key = &tunnel->key;
	const struct tunnel_key *back = tunnel->opposite ? &tunnel->opposite->key : key;

	*ingress = (struct tunnel_end){.tunnel_number = key->index, .lsp_number = key->instance};
	*egress = (struct tunnel_end){.tunnel_number = back->index, .lsp_number = back->instance};

	bool has_ingress = find_node(key->ingress, tunnel->config.ingress_is_local, &ingress->node);

	return find_node(key->egress, tunnel->config.egress_is_local, &egress->node) && has_ingress;
}

bool tunnel_uses_node(const struct tunnel *tunnel, uint32_t local_id)
{
	return (tunnel->config.ingress_is_local && tunnel->key.ingress == local_id) ||
	       (tunnel->config.egress_is_local && tunnel->key.egress == local_id);
}

struct text tunnel_text(const struct tunnel *tunnel)
{
	const struct tunnel_key *key = &tunnel->key;

	if (*tunnel->config.name)
		return text_of("\"%.61s\"", tunnel->config.name);
	return text_of("%u.%u.%u.%u", key->index, key->instance, key->ingress, key->egress);
}
