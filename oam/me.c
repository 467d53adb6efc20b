/* Making and checking the points of maintenance entities. */
#include "oam/mep.h"

struct list mes_watchers;

struct me *me_find(const struct me_key *key)
{
	const struct meg *meg = meg_find(key->meg);

	return meg ? index_find(&meg->mes, &(struct me){.key = *key}) : NULL;
}

/* A section is a link, or a tunnel that serves as one (RFC 5960 section 3.2). */
static bool check_path(const struct me_path *path, enum meg_service service)
{
	if (service == MEG_PSEUDOWIRE)
		return path->kind == ON_PSEUDOWIRE ||
		       fail(ERROR_CONFLICT, "path", "its MEG is for a pseudowire");
	if (service == MEG_SECTION)
		return path->kind != ON_PSEUDOWIRE ||
		       fail(ERROR_CONFLICT, "path", "its MEG is for a link or a tunnel");
	return path->kind == ON_TUNNEL || fail(ERROR_CONFLICT, "path", "its MEG is for a tunnel");
}

static bool check_place(const struct me_config *config, const struct meg_config *meg)
{
	bool is_mip = config->type == ME_MIP;

	/* Down is the default, which a MIP ignores. */
	if (config->direction == (is_mip ? MEP_UP : MEP_NO_DIRECTION))
		return fail(ERROR_CONFLICT, "direction",
			    is_mip ? "a MIP has no direction" : "a MEP faces up or down");
	if (is_mip && meg->service == MEG_SECTION)
		return fail(ERROR_CONFLICT, "type", "a section has no MIP");
	if (!meg->per_node && !config->ifindex)
		return fail(ERROR_CONFLICT, "interface",
			    "missing; the points of this MEG are per interface");
	return true;
}

static bool check_numbers(const struct me_config *config, const struct meg_config *meg)
{
	const struct mep_name *peer = &config->peer;

	if (meg->ip_based && (config->source_mep || config->sink_mep))
		return fail(ERROR_CONFLICT, config->source_mep ? "source_mep" : "sink_mep",
			    "only the MEPs of an ICC-based MEG are numbered");
	if (config->source_mep && config->source_mep == config->sink_mep)
		return fail(ERROR_CONFLICT, "sink_mep", "the two MEPs must have different numbers");
	if ((peer->node_id || peer->number) && (!meg->ip_based || meg->vccv))
		return fail(ERROR_CONFLICT, peer->node_id ? "peer_node_id" : "peer_number",
			    "this MEG checks continuity alone, and no identifiers");
	if (peer->number > TUNNEL_INDEX_MAX && meg->service < MEG_PSEUDOWIRE)
		return fail(ERROR_CONFLICT, "peer_number", "a tunnel's number is at most %d",
			    TUNNEL_INDEX_MAX);
	return true;
}

bool me_check(const struct me_config *config, const struct meg_config *meg)
{
	return check_path(&config->path, meg->service) && check_place(config, meg) &&
	       check_numbers(config, meg);
}

/* The points of one ME may share its name. */
static bool check_name(const struct me *me, const char *name)
{
	index_for_each(other, &me->meg->mes, struct me)
		if (other->key.me != me->key.me && !strcmp(other->config.name, name))
			return fail(ERROR_CONFLICT, "name", "ME %u has this name", other->key.me);
	return true;
}

bool me_configure(struct me *me, const struct me_config *config)
{
	struct tunnel *tunnel = NULL;

	if (!me_check(config, &me->meg->config) || !check_name(me, config->name) ||
	    (config->path.kind == ON_TUNNEL && !(tunnel = tunnel_get(&config->path.tunnel))))
		return false;
	watch_stop(&me->on_path);
	if (me->tunnel)
		tunnel_put(me->tunnel);
	TXN_SET(me->tunnel, tunnel);
	TXN_SET(me->config, *config);
	task_schedule(&me->refresh);
	/* At once, so that a session whose ME is only replaced is never without one. */
	return me_refresh(&me->refresh);
}

struct me *me_create(const struct me_key *key, const struct me_config *config, struct origin origin)
{
	struct meg *meg = meg_find(key->meg);

	if (me_find(key))
		return fail_null(ERROR_CONFLICT, "index", "duplicate point %u of ME %u", key->point,
				 key->me);
	if (meg->mes.count == MEG_POINTS_MAX)
		return fail_null(ERROR_LIMIT, NULL, "a MEG may have at most %d points",
				 MEG_POINTS_MAX);

	struct me *me = txn_alloc(sizeof *me);

	if (!me)
		return NULL;
	*me = (struct me){.key = *key, .meg = meg, .origin = origin, .refresh = {me_refresh}};
	index_add(&meg->mes, me);
	watchers_notify(&mes_watchers);
	return me_configure(me, config) ? me : NULL;
}

void me_destroy(struct me *me)
{
	task_cancel(&me->refresh);
	leg_release(&me->leg);
	mep_leave(me);
	watch_stop(&me->on_path);
	watch_stop(&me->on_opposite);
	watch_stop(&me->on_iface);
	tunnel_keep(&me->tunnel, NULL);
	watchers_notify(&me->watchers);
	while (me->watchers.first)
		list_remove(me->watchers.first);
	watchers_notify(&mes_watchers);
	index_remove(&me->meg->mes, me);
	task_schedule(&me->meg->refresh);
	txn_free(me);
}
