/* An ME's faults: of its own place, of its path, and of its session. */
#include "oam/mep.h"

static enum reason tunnel_fault(const struct tunnel *tunnel, bool both_ways)
{
	if (!tunnel->exists)
		return REASON_NO_TUNNEL;
	if (!status_is_up(&tunnel->status))
		return REASON_TUNNEL_DOWN;
	return !both_ways || tunnel_is_bidirectional(tunnel) ? REASON_NONE : REASON_ONE_WAY;
}

static enum reason pseudowire_fault(const struct pw *pw)
{
	if (!pw)
		return REASON_NO_PSEUDOWIRE;
	return status_is_up(&pw->status) ? REASON_NONE : REASON_PSEUDOWIRE_DOWN;
}

static enum reason link_fault(const struct iface *iface)
{
	if (!iface)
		return REASON_NO_INTERFACE;
	if (!iface_is_ethernet(iface) || !iface->config.mpls)
		return REASON_NO_MPLS;
	return status_is_up(&iface->status) ? REASON_NONE : REASON_OWN_INTERFACE_DOWN;
}

enum reason me_path_fault(const struct me *me)
{
	const struct me_config *config = &me->config;
	const struct iface *iface =
		config->direction == MEP_UP ? NULL : iface_find(config->ifindex);

	if (iface && !status_is_up(&iface->status))
		return REASON_OWN_INTERFACE_DOWN;
	if (config->path.kind == ON_PSEUDOWIRE)
		return pseudowire_fault(pw_find(config->path.number));
	if (config->path.kind == ON_LINK)
		return link_fault(iface_find(config->path.number));
	/* A MIP of an associated LSP may be on just one of its directions. */
	return tunnel_fault(me->tunnel,
			    config->type == ME_MEP && meg_is_bidirectional(&me->meg->config));
}

/* A label of the platform's space arrives by any interface that takes labels. */
static bool xc_passes(const struct xc *xc, const struct iface *iface)
{
	const struct in_segment *in = xc ? in_segment_find(&xc->key.in) : NULL;
	const struct out_segment *out = xc ? out_segment_find(&xc->key.out) : NULL;
	const struct ways *ways = out ? out->path->ways : NULL;

	if (in && (in->iface ? in->iface == iface : iface->config.mpls))
		return true;
	for (unsigned i = 0; ways && i < ways->count; i++)
		if (ways->at[i].iface == iface)
			return true;
	return false;
}

/* Only for a path that is up. */
static bool path_passes(const struct me *me, const struct iface *iface)
{
	const struct me_path *path = &me->config.path;

	if (path->kind == ON_LINK)
		return iface->ifindex == path->number;
	if (path->kind == ON_PSEUDOWIRE)
		return iface->config.mpls || iface == pw_find(path->number)->iface;
	return iface == me->tunnel->iface || xc_passes(tunnel_forward_xc(me->tunnel), iface) ||
	       xc_passes(tunnel_reverse_xc(me->tunnel), iface);
}

/* What keeps it from working at all. RFC 7697 has MEPs only at the ends of a path. */
static enum reason misfit(const struct me *me)
{
	if (!me_check(&me->config, &me->meg->config))
		return REASON_MISFIT;
	if (me->config.type == ME_MEP && me->tunnel && me->tunnel->config.role == TUNNEL_TRANSIT)
		return REASON_NOT_AN_END;
	return REASON_NONE;
}

/* RFC 6371 section 3.3: an up MEP is on the clients' side of the forwarding engine, and a down MEP
 * on the side of the path's link. */
static enum reason place_fault(const struct me *me, bool path_is_up)
{
	const struct iface *iface = iface_find(me->config.ifindex);

	if (!me->config.ifindex)
		return REASON_NONE;
	if (!iface)
		return REASON_NO_INTERFACE;
	if (me->config.direction == MEP_UP)
		return status_is_up(&iface->status) ? REASON_NONE : REASON_OWN_INTERFACE_DOWN;
	return !path_is_up || path_passes(me, iface) ? REASON_NONE : REASON_OFF_PATH;
}

static void watch_all(struct me *me)
{
	const struct me_path *path = &me->config.path;
	const struct pw *pw = path->kind == ON_PSEUDOWIRE ? pw_find(path->number) : NULL;

	watch_stop(&me->on_opposite);
	watch_stop(&me->on_iface);
	if (me->tunnel)
		watch_start(&me->on_path, &me->tunnel->watchers, &me->refresh);
	else if (path->kind == ON_LINK)
		iface_watch(&me->on_path, iface_find(path->number), &me->refresh);
	else
		iface_watch(&me->on_path, pw ? pw->iface : NULL, &me->refresh);
	if (me->tunnel && me->tunnel->opposite)
		watch_start(&me->on_opposite, &me->tunnel->opposite->watchers, &me->refresh);
	if (me->config.ifindex)
		iface_watch(&me->on_iface, iface_find(me->config.ifindex), &me->refresh);
}

static void note_fault(struct me *me, enum meg_fault fault, enum reason reason)
{
	if (reason == REASON_NONE)
		return;
	if (!me->faults)
		me->reason = reason;
	me->faults |= fault;
}

static void find_faults(struct me *me, enum reason unfit)
{
	const struct bfd *session = me_session(me);
	enum reason path = me_path_fault(me);

	TXN_SET(me->faults, 0);
	TXN_SET(me->reason, me_is_active(me) ? REASON_NONE : REASON_NOT_IN_SERVICE);
	TXN_SET(me->signal_failed,
		path != REASON_NONE || (session && session->condition.defects & BFD_SIGNAL_FAIL));
	if (!me_is_active(me))
		return;
	note_fault(me, FAULT_ME,
		   unfit == REASON_NONE ? place_fault(me, path == REASON_NONE) : unfit);
	note_fault(me, FAULT_PATH, path);
	note_fault(me, FAULT_BFD, session ? session->status.reason : REASON_NONE);
}

bool me_refresh(struct task *task)
{
	struct me *me = OWNER_OF(task, struct me, refresh);
	enum reason unfit = misfit(me);
	bool runs_bfd = me_is_active(me) && unfit == REASON_NONE && me->config.type == ME_MEP &&
			meg_is_bidirectional(&me->meg->config);

	watch_all(me);
	if (!runs_bfd)
		mep_leave(me);
	else if (!mep_join(me))
		return false;
	find_faults(me, unfit);
	task_schedule(&me->meg->refresh);
	watchers_notify(&me->watchers);
	return true;
}
