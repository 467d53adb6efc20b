#include "fdb/pw.h"

#include "base/clock.h"
#include "fdb/pw_history.h"
#include "fdb/pw_index.h"
#include "lsr/label.h"
#include "lsr/label_space.h"
#include "net/rib.h"

const struct pw_signaller *pw_signaller;

struct pw_config pw_defaults(void)
{
	return (struct pw_config){
		.admin_up = true,
		.redundancy = PW_ALONE,
		.control_word = true,
		.status_tlv = true,
		.vccv = true,
		.vlan = PW_KEEP_VLAN,
		.ttl = UINT8_MAX,
		.traffic_class = CLASS_FROM_PACKET,
	};
}

static const char label_kind[] = "pseudowire";

/* The name that its label goes by is that of its row. */
struct pw *pw_of_label(const struct in_segment *segment)
{
	return segment && segment->service_kind == label_kind
		       ? OWNER_OF(segment->service_name, struct iface, name)->pw
		       : NULL;
}

static void announce_change(void *subject, uintptr_t detail UNUSED)
{
	const struct pw *pw = subject;

	if (pw->refresh.state != TASK_CANCELLED)
		event_raise(EVENT_PW_CHANGED, pw, 0);
}

/* Its attachment's state and MTU are signalled, and its own state may decide a takeover. */
static void follow_service(struct pw *pw)
{
	struct iface *attachment = pw_is_signalled(&pw->config) ? pw_attachment(pw) : NULL;

	if (attachment)
		watch_start(&pw->on_attachment, &attachment->watchers, &pw->refresh);
	else
		watch_stop(&pw->on_attachment);
	if (pw->port && (pw->config.redundancy != PW_ALONE || pw->port->bridge->has_chosen))
		task_schedule(&pw->port->bridge->choose);
}

static bool refresh(struct task *task)
{
	struct pw *pw = OWNER_OF(task, struct pw, refresh);
	const struct pw_config *config = &pw->config;
	enum reason reason = pw_reason(pw);

	follow_service(pw);
	status_set(&pw->status, reason, EVENT_PW_STATUS, pw);
	iface_row_update(pw->iface, *config->name ? config->name : text_of("pw%u", pw->index).s,
			 config->admin_up, pw_mtu(pw), reason);
	if (pw->in && reason == REASON_NONE)
		label_serve(pw->in,
			    &(struct action){ACTION_PSEUDOWIRE, .bridge = pw->iface->bridge});
	else if (pw->in)
		label_serve(pw->in, &(struct action){ACTION_DROP, .drop = DROP_PSEUDOWIRE_DOWN});
	watchers_notify(&pw->iface->watchers);
	txn_at(TXN_ANNOUNCE, announce_change, pw, 0);
	return true;
}

static bool check_signaling(const struct pw *pw, const struct pw_config *config)
{
	const struct pw *twin = pw_find_by_ends(&config->peer, &config->ends);

	if (pw_is_signalled(config) && (config->local_label || config->remote_label))
		return fail(ERROR_CONFLICT, config->local_label ? "local_label" : "remote_label",
			    "only a manual pseudowire is given labels");
	if (config->signaling == PW_FEC_129 && pw_ends_are_given(&config->ends) && twin &&
	    twin != pw)
		return fail(ERROR_CONFLICT, "taii",
			    "duplicate pseudowire: %s has these attachment identifiers to %s",
			    twin->iface->name, address_text(&config->peer).s);
	return true;
}

static bool check(const struct pw *pw, const struct pw_config *config)
{
	const struct pw *twin = pw_find_by_id(&config->peer, config->id, config->tagged);

	if (config->peer.family != FAMILY_NONE && !address_check_unicast(&config->peer, "peer"))
		return false;
	if (twin && twin != pw)
		return fail(ERROR_CONFLICT, "id", "duplicate pseudowire: id %u to %s is in use",
			    config->id, address_text(&config->peer).s);
	if (config->remote_label != PW_NO_LABEL &&
	    !label_check_incoming(config->remote_label, "remote_label"))
		return false;
	if (config->vlan > PW_KEEP_VLAN)
		return fail(ERROR_INVALID, "vlan", "a VLAN id must be from 0 to 4094");
	if (config->redundancy == PW_ALONE && pw->port && pw->port->bridge->kind == BRIDGE_VPWS &&
	    pw->port->bridge->pseudowires.count > 1)
		return fail(ERROR_CONFLICT, "redundancy",
			    "each of a VPWS's two pseudowires must be primary or standby");
	if (config->ttl == 0)
		return fail(ERROR_INVALID, "ttl", "the TTL must be from 1 to 255");
	if (config->mtu > BRIDGE_MTU_MAX - SIGNALLED_MTU_OVERHEAD)
		return fail(ERROR_INVALID, "mtu", "the MTU must be at most %d",
			    BRIDGE_MTU_MAX - SIGNALLED_MTU_OVERHEAD);
	return traffic_class_check(config->traffic_class) && check_signaling(pw, config);
}

static enum owner owner_of_labels(const struct pw_config *config)
{
	return pw_is_ldps(config) ? OWNER_LDP : pw_is_signalled(config) ? OWNER_BGP : OWNER_SELF;
}

static bool set_local_label(struct pw *pw, uint32_t label)
{
	enum owner owner = owner_of_labels(&pw->config);

	if (pw->in && (pw->in->config.label != label || pw->in->origin.owner != owner)) {
		label_destroy(pw->in);
		TXN_SET(pw->in, NULL);
	}
	return pw->in || label == PW_NO_LABEL ||
	       TXN_SET(pw->in, label_create_signalled(label, label_kind, pw->iface->name, owner)) ||
	       fail_at("local_label");
}

static bool refile(struct task *task)
{
	struct pw *pw = OWNER_OF(task, struct pw, refile);
	const struct tunnel *tunnel = pw->nexthop ? tunnel_ridden_by(pw->nexthop) : NULL;

	if (!pw_names_tunnel(&pw->config))
		return true;
	index_remove(&pws_by_tunnel, pw);
	TXN_SET(pw->tunnel_instance, tunnel ? tunnel->instance_in_use : 0);
	index_add(&pws_by_tunnel, pw);
	return true;
}

static void set_nexthop(struct pw *pw, struct nexthop *nexthop)
{
	struct tunnel *tunnel = nexthop ? tunnel_ridden_by(nexthop) : NULL;

	watch_stop(&pw->on_tunnel);
	if (tunnel)
		watch_start(&pw->on_tunnel, &tunnel->riders, &pw->refile);
	task_schedule(&pw->refile);
	watch_stop(&pw->on_nexthop);
	if (pw->nexthop)
		nexthop_put(pw->nexthop);
	if (TXN_SET(pw->nexthop, nexthop))
		watch_start(&pw->on_nexthop, &nexthop->watchers, &pw->refresh);
}

static bool aim(struct pw *pw)
{
	const struct pw_config *config = &pw->config;
	struct out_segment_config out = {.via = config->peer,
					 .ifindex = config->direct ? config->direct_ifindex : 0,
					 .push = {1, {pw->terms.remote_label}}};
	bool has_peer = config->peer.family != FAMILY_NONE && (!config->direct || out.ifindex);
	bool leads = pw->terms.remote_label != PW_NO_LABEL &&
		     (pw_names_tunnel(config) || pw_names_xc(config) || has_peer);

	set_nexthop(pw, !leads                    ? NULL
			: pw_names_tunnel(config) ? tunnel_ride(&config->tunnel, &out.push)
			: pw_names_xc(config)     ? lsp_get(&config->xc)
					      : lsp_get_signalled(&out, owner_of_labels(config)));
	return pw->nexthop || !leads || fail_at("peer");
}

static struct pw_terms manual_terms(const struct pw_config *config)
{
	return (struct pw_terms){
		.local_label = config->local_label,
		.remote_label = config->remote_label,
		.control_word = config->control_word,
		.sends_flow_label = config->flow_label,
		.expects_flow_label = config->flow_label,
		.vccv = VCCV_CHECKS,
	};
}

bool pw_configure(struct pw *pw, const struct pw_config *config)
{
	if (!check(pw, config))
		return false;
	pw_file_by_config(pw, index_remove);
	if (!pw_fecs_equal(&pw->config, config))
		TXN_SET(pw->signal, (struct pw_signal){.fault = REASON_NO_LABELS});
	TXN_SET(pw->config, *config);
	TXN_SET(pw->terms, pw_is_signalled(config) ? pw->signal.terms : manual_terms(config));
	if (!set_local_label(pw, pw->terms.local_label) || !aim(pw))
		return false;
	pw_file_by_config(pw, index_add);
	if (pw_is_ldps(config) && pw_signaller && !pw->claim && !pw_signaller->adopt(pw))
		return false;
	task_schedule(&pw->refresh);
	/* Names its row at once, for messages about its label. */
	return refresh(&pw->refresh);
}

bool pw_signal(struct pw *pw, const struct pw_signal *signal)
{
	uint32_t label = signal->terms.remote_label;
	bool moves = label != pw->terms.remote_label;

	if (pw_signals_equal(signal, &pw->signal))
		return true;
	if (label != PW_NO_LABEL && !label_check_incoming(label, "remote_label"))
		return false;
	TXN_SET(pw->signal, *signal);
	TXN_SET(pw->terms, signal->terms);
	task_schedule(&pw->refresh);
	if (moves) {
		index_remove(pw_transport_index(pw), pw);
		if (!aim(pw))
			return false;
		index_add(pw_transport_index(pw), pw);
	}
	return set_local_label(pw, pw->terms.local_label);
}

struct pw *pw_create(uint32_t index, uint32_t ifindex, const struct pw_config *config,
		     struct origin origin)
{
	if (index == 0)
		return fail_null(ERROR_INVALID, "index", "a pseudowire's index must be at least 1");
	if (pw_find(index))
		return fail_null(ERROR_CONFLICT, "index", "duplicate pseudowire index %u", index);

	struct pw *pw = txn_alloc(sizeof *pw);

	if (!pw || !(pw->iface = iface_row_create(ifindex, IFACE_PSEUDOWIRE)) ||
	    !(pw->history = pw_history_create(clock_ms())))
		return NULL;
	pw->index = index;
	pw->iface->pw = pw;
	pw->origin = pw->iface->origin = origin;
	pw->refresh.run = refresh;
	pw->refile.run = refile;
	index_add(&pws, pw);
	pw_file_by_config(pw, index_add);
	return pw_configure(pw, config) ? pw : NULL;
}

struct pw *pw_create_learned(struct bridge *bridge, const struct pw_config *config, uint64_t key,
			     enum owner owner)
{
	enum { FIRST = 1000000000, COUNT = 1000000000 };
	uint64_t place = (uint64_t)bridge->index << 32 | get32(config->peer.bytes);
	uint32_t number = FIRST + hash_mix(hash_mix(place, HASH_ODD) + key, HASH_ODD) % COUNT;

	while (pw_find(number) || iface_find(number))
		number++;

	struct pw *pw = pw_create(number, number, config, ORIGIN(owner));

	return pw && bridge_bind(bridge, pw, ORIGIN(owner)) ? pw : NULL;
}

static void announce_deleted(void *pw, uintptr_t detail UNUSED)
{
	event_raise(EVENT_PW_DELETED, pw, 0);
}

void pw_destroy(struct pw *pw)
{
	task_cancel(&pw->refresh);
	task_cancel(&pw->refile);
	if (pw->claim)
		pw_signaller->disown(pw);
	if (pw->port)
		bridge_port_destroy(pw->port);
	watch_stop(&pw->on_attachment);
	set_local_label(pw, PW_NO_LABEL);
	pw_file_by_config(pw, index_remove);
	set_nexthop(pw, NULL);
	index_remove(&pws, pw);
	status_finish(&pw->status);
	iface_row_destroy(pw->iface);
	txn_at(TXN_ANNOUNCE, announce_deleted, pw, 0);
	txn_free(pw->history);
	txn_free(pw);
}
