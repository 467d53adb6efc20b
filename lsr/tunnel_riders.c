/* Where a tunnel's riders go, and how it looks to them: its conduit, interface and counters. */
#include "base/clock.h"
#include "lsr/tunnel.h"
#include "lsr/tunnel_resource.h"
#include "net/rib.h"

static int lower_order(const void *item, const void *key)
{
	return ORDER(((const struct tunnel *)item)->lower_ifindex, *(const uint32_t *)key);
}

static int stack_order(const void *item, const void *key)
{
	const struct tunnel *a = item, *b = key;

	return lower_order(a, &b->lower_ifindex) ?: tunnel_key_order(&a->key, &b->key);
}

static struct index by_lower = INDEX_OF(struct tunnel, by_lower, stack_order);

static struct tunnel *protection_of(const struct tunnel *tunnel)
{
	return tunnel->protection ?: tunnel->opposite ? tunnel->opposite->protection : NULL;
}

/* One that is out of service keeps the riders that protection carries for it. */
static struct tunnel *best_of(const struct tunnel_key *key, enum tunnel_role role)
{
	struct tunnel *best = NULL;

	for (struct tunnel *tunnel = NULL; (tunnel = tunnel_next_instance(key, tunnel));)
		if (tunnel->config.role == role &&
		    (!tunnel->config.suspended || protection_of(tunnel)) &&
		    (!best || tunnel->config.priority > best->config.priority))
			best = tunnel;
	return best;
}

/* Status plays no part in the choice: to move traffic off a failed LSP is protection's job. */
struct tunnel *tunnel_instance(const struct tunnel *tunnel)
{
	const struct tunnel_key *key = &tunnel->key;

	if (!tunnel->stands_in)
		return tunnel->exists ? (struct tunnel *)tunnel : NULL;

	/* At the tail of a co-routed tunnel, a manager may give its ends in either order. */
	struct tunnel_key swapped = {key->index, 0, key->egress, key->ingress};

	return best_of(key, TUNNEL_HEAD) ?: best_of(&swapped, TUNNEL_TAIL) ?: best_of(key, TUNNEL_TAIL);
}

const struct tunnel *tunnel_primary(const struct tunnel *tunnel)
{
	return best_of(&tunnel->key, tunnel->config.role) ?: tunnel;
}

void tunnel_steer(struct tunnel *working, struct tunnel *protection)
{
	if (protection == working->protection)
		return;
	tunnel_keep(&working->protection, protection == working ? NULL : protection);
	task_schedule(&working->refresh);
	watchers_notify(&working->partners);
}

/* Of two associated tunnels, the one that starts here. */
static struct tunnel *sender_of(struct tunnel *tunnel)
{
	return tunnel->config.role == TUNNEL_TAIL && tunnel->opposite ? tunnel->opposite : tunnel;
}

static struct meter *meter_of(const struct tunnel *tunnel)
{
	const struct resource *resource = resource_find(tunnel->config.resource);

	return resource ? resource->meter : NULL;
}

static enum reason fault_for_riders(const struct tunnel *carrier)
{
	if (!status_is_up(&carrier->status))
		return carrier->exists ? REASON_TUNNEL_DOWN : REASON_NO_TUNNEL;
	if (!carrier->lsp)
		return REASON_NOT_HEAD;
	return carrier->lsp->path ? REASON_NONE : REASON_MULTIPOINT;
}

/* A direction is counted where it enters the router, or else where it leaves. */
static counter_t counter_of(const struct xc *xc)
{
	const struct in_segment *in = xc ? in_segment_find(&xc->key.in) : NULL;
	const struct out_segment *out = xc ? out_segment_find(&xc->key.out) : NULL;

	return in ? in->counter : out ? out->counter : 0;
}

static void follow_counters(struct tunnel *tunnel)
{
	counter_t forward = counter_of(tunnel_forward_xc(tunnel));
	counter_t reverse = counter_of(tunnel_reverse_xc(tunnel));
	counter_t own_reverse = tunnel->opposite ? 0 : reverse;
	bool is_head = tunnel->config.role == TUNNEL_HEAD;

	odometer_move(&tunnel->forward, forward);
	odometer_move(&tunnel->reverse, reverse);
	odometer_move(&tunnel->conduit.sent, is_head ? forward : own_reverse);
	odometer_move(&tunnel->conduit.received, is_head ? own_reverse : forward);
}

bool tunnels_lie_on(const struct iface *iface)
{
	const struct tunnel *tunnel = index_seek(&by_lower, lower_order, &iface->ifindex);

	return tunnel && tunnel->lower_ifindex == iface->ifindex;
}

static void set_lower(struct tunnel *tunnel, uint32_t ifindex)
{
	if (ifindex == tunnel->lower_ifindex)
		return;
	if (tunnel->lower_ifindex)
		index_remove(&by_lower, tunnel);
	if (TXN_SET(tunnel->lower_ifindex, ifindex))
		index_add(&by_lower, tunnel);
	TXN_SET(iface_stack_changed_ms, clock_ms());
}

/* The interface that it leaves by, or else the one that it arrives on. While no route leads to its
 * next hop, the last one stays. */
static uint32_t lower_of(struct tunnel *tunnel)
{
	const struct path *path =
		tunnel->lsp && sender_of(tunnel) == tunnel ? tunnel->lsp->path : NULL;
	const struct in_segment *in = tunnel_in_segment(tunnel);

	if (!path)
		return in ? in->config.ifindex : 0;
	if (path->key.ifindex)
		return path->key.ifindex == tunnel->iface->ifindex ? 0 : path->key.ifindex;
	return path_first_way(path) ? path_first_way(path)->iface->ifindex : tunnel->lower_ifindex;
}

static void update_iface(struct tunnel *tunnel, const struct tunnel *carrier)
{
	const struct tunnel_config *config = &tunnel->config;
	bool is_steered = carrier != tunnel && carrier != tunnel->opposite;

	iface_row_update(tunnel->iface,
			 *config->name ? config->name : text_of("tunnel%u", tunnel->key.index).s,
			 config->admin_up, 0,
			 (is_steered && config->admin_up ? carrier : tunnel)->status.reason);
	set_lower(tunnel, lower_of(tunnel));
	watchers_notify(&tunnel->iface->watchers);
}

bool tunnel_aim(struct task *task)
{
	struct tunnel *tunnel = OWNER_OF(task, struct tunnel, aim);
	struct tunnel *instance = tunnel_instance(tunnel) ?: tunnel;
	struct tunnel *sender = sender_of(instance), *steered = protection_of(sender) ?: sender;
	struct tunnel *carrier = steered == sender ? sender : sender_of(steered);
	struct tunnel *choices[ARRAY_SIZE(tunnel->on_choices)] = {instance, sender, steered,
								  carrier};

	for (unsigned i = 0; i < ARRAY_SIZE(choices); i++)
		watch_start(&tunnel->on_choices[i], &choices[i]->watchers, task);
	if (tunnel->instance_in_use != carrier->key.instance) {
		TXN_SET(tunnel->instance_in_use, carrier->key.instance);
		watchers_notify(&tunnel->riders);
	}
	follow_counters(tunnel);
	if (tunnel->iface)
		update_iface(tunnel, carrier);
	return conduit_aim(&tunnel->conduit, carrier->lsp, meter_of(carrier) ?: meter_of(sender),
			   fault_for_riders(sender->exists ? carrier : sender));
}

bool tunnel_set_iface(struct tunnel *tunnel, uint32_t ifindex)
{
	if (ifindex == (tunnel->iface ? tunnel->iface->ifindex : 0))
		return true;
	if (tunnel->iface)
		iface_row_destroy(tunnel->iface);
	set_lower(tunnel, 0);
	task_schedule(&global_rib.resolve);
	if (!TXN_SET(tunnel->iface, ifindex ? iface_row_create(ifindex, IFACE_TUNNEL) : NULL))
		return ifindex == 0;
	TXN_SET(tunnel->conduit.sent, (struct odometer){0});
	TXN_SET(tunnel->conduit.received, (struct odometer){0});
	tunnel->iface->conduit = &tunnel->conduit;
	tunnel->iface->rib = &global_rib;
	tunnel->iface->config.link_traps = true;
	return true;
}
