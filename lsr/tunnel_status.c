/* A tunnel's status, from its cross-connects and its opposite, and theirs from the tunnel. */
#include "base/clock.h"
#include "lsr/tunnel.h"
#include "lsr/tunnel_hop.h"
#include "lsr/tunnel_resource.h"
#include "lsr/xc_opposite.h"

/* What is configured, whether or not it exists. NULL if nothing is. */
static const struct xc_key *reverse_key(const struct tunnel *tunnel)
{
	return xc_opposite(&tunnel->config.xc);
}

struct xc *tunnel_forward_xc(const struct tunnel *tunnel)
{
	return xc_find(&tunnel->config.xc);
}

struct xc *tunnel_reverse_xc(const struct tunnel *tunnel)
{
	return reverse_key(tunnel) ? xc_find(reverse_key(tunnel)) : NULL;
}

bool tunnel_is_bidirectional(const struct tunnel *tunnel)
{
	return tunnel->config.has_opposite || reverse_key(tunnel);
}

struct in_segment *tunnel_in_segment(const struct tunnel *tunnel)
{
	const struct xc *xc = tunnel->config.role == TUNNEL_HEAD ? tunnel_reverse_xc(tunnel)
								 : tunnel_forward_xc(tunnel);

	return xc && xc->key.out.size == 0 ? in_segment_find(&xc->key.in) : NULL;
}

/* RFC 7453, mplsXCExtOppositeDirXCPtr: a cross-connect that lacks its opposite is down. */
enum reason tunnels_objection(const struct xc_key *xc)
{
	const struct tunnel *tunnel = tunnels.count ? tunnel_of_xc(xc) : NULL;

	if (!tunnel || tunnel->config.suspended)
		return REASON_NONE;
	if (!tunnel->config.admin_up)
		return REASON_TUNNEL_DISABLED;
	if (tunnel_is_bidirectional(tunnel) && !(xc_opposite(xc) && xc_find(xc_opposite(xc))))
		return REASON_NO_OPPOSITE_XC;
	return REASON_NONE;
}

static enum reason fault_of_xcs(const struct tunnel *tunnel)
{
	const struct xc *forward = tunnel_forward_xc(tunnel), *reverse = tunnel_reverse_xc(tunnel);
	enum tunnel_role role = tunnel->config.role;

	if (!forward)
		return REASON_NO_CROSS_CONNECT;
	if (tunnel_role_of(&forward->key) != role ||
	    (reverse && tunnel_role_of(&reverse->key) != TUNNEL_HEAD + TUNNEL_TAIL - role))
		return REASON_WRONG_ROLE;
	if (!status_is_up(&forward->status))
		return forward->status.reason;
	return !reverse || status_is_up(&reverse->status) ? REASON_NONE : REASON_OPPOSITE_DOWN;
}

static enum reason fault_of(const struct tunnel *tunnel, const struct out_segment *out)
{
	const struct tunnel_config *config = &tunnel->config;
	struct tunnel_end ingress, egress;

	if (!tunnel->exists)
		return REASON_NO_TUNNEL;
	if (config->suspended)
		return REASON_NOT_IN_SERVICE;
	if (!config->admin_up)
		return REASON_ADMIN_DOWN;
	if (!tunnel_ends(tunnel, &ingress, &egress))
		return REASON_NO_NODE;
	if (config->resource && !resource_find(config->resource))
		return REASON_NO_RESOURCE;
	if (out && !hops_allow(config->hop_list, config->path_option, &out->config.via))
		return REASON_OFF_ROUTE;
	return fault_of_xcs(tunnel);
}

/* The one that it names, or else the one that names its reverse cross-connect. */
static bool follow_opposite(struct tunnel *tunnel)
{
	struct tunnel *opposite = reverse_key(tunnel) ? tunnel_of_xc(reverse_key(tunnel)) : NULL;

	if (tunnel->config.has_opposite && !(opposite = tunnel_get(&tunnel->config.opposite)))
		return false;
	watch_stop(&tunnel->on_opposite);
	tunnel_keep(&tunnel->opposite, opposite == tunnel ? NULL : opposite);
	if (tunnel->opposite)
		watch_start(&tunnel->on_opposite, &opposite->partners, &tunnel->refresh);
	if (tunnel->config.has_opposite)
		tunnel_put(opposite);
	return true;
}

static bool follow_lsp(struct tunnel *tunnel)
{
	const struct xc_key *xc =
		tunnel->config.role == TUNNEL_TAIL ? reverse_key(tunnel) : &tunnel->config.xc;
	struct nexthop *lsp = NULL;

	if (xc && xc->index.size && xc->in.size == 0 && !(lsp = lsp_get(&xc->index)))
		return false;
	watch_stop(&tunnel->on_lsp);
	if (tunnel->lsp)
		nexthop_put(tunnel->lsp);
	if (TXN_SET(tunnel->lsp, lsp))
		watch_start(&tunnel->on_lsp, &lsp->watchers, &tunnel->refresh);
	return true;
}

/* The segment by which its forward direction leaves, or NULL. */
static struct out_segment *way_out(const struct tunnel *tunnel)
{
	return tunnel_forward_xc(tunnel) ? out_segment_find(&tunnel->config.xc.out) : NULL;
}

static uint64_t path_digest(const struct out_segment *out)
{
	const struct way *way = out ? path_first_way(out->path) : NULL;

	if (!way)
		return 0;

	uint64_t hash = hash_mix(get64(way->neighbor.bytes) + way->iface->ifindex, HASH_ODD);

	return hash_mix(hash ^ get64(way->neighbor.bytes + 8), HASH_ODD) | 1;
}

static void note_status(struct tunnel_history *history, bool up, uint64_t now)
{
	if (up == history->up)
		return;
	history->up = up;
	history->transitions++;
	if (up)
		history->up_since_ms = now;
	else
		history->earlier_up_ms += now - history->up_since_ms;
	if (up && !history->first_up_ms)
		history->first_up_ms = history->path_changed_ms = now;
}

static void note_history(void *subject, uintptr_t detail UNUSED)
{
	struct tunnel *tunnel = subject;
	struct tunnel_history *history = &tunnel->history;
	bool was_up = history->up;

	note_status(history, status_is_up(&tunnel->status), clock_ms());
	if (!history->up)
		return;

	uint64_t former = history->path;

	history->path = path_digest(way_out(tunnel));
	if (!former || former == history->path)
		return;
	history->path_changes++;
	history->path_changed_ms = clock_ms();
	if (was_up)
		event_raise(EVENT_TUNNEL_REROUTED, tunnel, 0);
}

uint64_t tunnel_up_ms(const struct tunnel *tunnel)
{
	const struct tunnel_history *history = &tunnel->history;

	return history->earlier_up_ms + (history->up ? clock_ms() - history->up_since_ms : 0);
}

bool tunnel_refresh(struct task *task)
{
	struct tunnel *tunnel = OWNER_OF(task, struct tunnel, refresh);
	struct out_segment *out = way_out(tunnel);

	if (!follow_opposite(tunnel) || !follow_lsp(tunnel))
		return false;
	watch_stop(&tunnel->on_ways);
	if (out)
		watch_start(&tunnel->on_ways, &out->path->followers, &tunnel->refresh);

	enum reason reason = fault_of(tunnel, out);

	if (reason != tunnel->fault)
		watchers_notify(&tunnel->partners);
	TXN_SET(tunnel->fault, reason);
	if (reason == REASON_NONE && tunnel->opposite && tunnel->opposite->fault != REASON_NONE)
		reason = tunnel->opposite->exists ? REASON_OPPOSITE_DOWN : REASON_NO_OPPOSITE;
	status_set(&tunnel->status, reason, EVENT_TUNNEL_STATUS, tunnel);
	txn_at(TXN_ANNOUNCE, note_history, tunnel, 0);
	task_schedule(&tunnel->aim);
	if (tunnel->config.suspended) /* then it counts only while it is steered */
		tunnel_notify_stand_ins(&tunnel->key);
	watchers_notify(&tunnel->watchers);
	return true;
}
