#include "fdb/pw.h"

#include "base/clock.h"
#include "fdb/pw_history.h"
#include "lsr/label.h"
#include "lsr/label_space.h"
#include "net/rib.h"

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

static struct index *transport_index(const struct pw *pw)
{
	return pw_names_tunnel(&pw->config) ? &pws_by_tunnel : &pws_by_transport;
}

static void file_by_config(struct pw *pw, void (*change)(struct index *index, void *item))
{
	if (pw->config.id)
		change(&pws_by_id, pw);
	if (pw->config.signaling == PW_FEC_129)
		change(&pws_by_ends, pw);
	change(&pws_by_peer, pw);
	change(transport_index(pw), pw);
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

static bool has_same_fec(const struct pw_config *a, const struct pw_config *b)
{
	return a->signaling == b->signaling && type_and_id_order(a, b) == 0 &&
	       address_order(&a->peer, &b->peer) == 0 && pw_ends_order(&a->ends, &b->ends) == 0;
}

bool pw_configure(struct pw *pw, const struct pw_config *config)
{
	if (!check(pw, config))
		return false;
	file_by_config(pw, index_remove);
	if (!has_same_fec(&pw->config, config))
		TXN_SET(pw->signal, (struct pw_signal){.fault = REASON_NO_LABELS});
	TXN_SET(pw->config, *config);
	TXN_SET(pw->terms, pw_is_signalled(config) ? pw->signal.terms : manual_terms(config));
	if (!set_local_label(pw, pw->terms.local_label) || !aim(pw))
		return false;
	file_by_config(pw, index_add);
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
		index_remove(transport_index(pw), pw);
		if (!aim(pw))
			return false;
		index_add(transport_index(pw), pw);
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
	file_by_config(pw, index_add);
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
	file_by_config(pw, index_remove);
	set_nexthop(pw, NULL);
	index_remove(&pws, pw);
	status_finish(&pw->status);
	iface_row_destroy(pw->iface);
	txn_at(TXN_ANNOUNCE, announce_deleted, pw, 0);
	txn_free(pw->history);
	txn_free(pw);
}
