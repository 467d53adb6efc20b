#include "vrf/vrf.h"

#include <stdio.h>

#include "base/clock.h"
#include "lsr/label.h"
#include "net/iface_address.h"
#include "vrf/limits.h"
#include "vrf/room.h"

static int name_order(const void *item, const void *key)
{
	const char *a = ((const struct vrf *)item)->name, *b = key;

	return ORDER(strlen(a), strlen(b)) ?: strcmp(a, b);
}

static int vrf_order(const void *item, const void *key)
{
	return name_order(item, ((const struct vrf *)key)->name);
}

static int member_ifindex_order(const void *item, const void *key)
{
	return ORDER(((const struct vrf_interface *)item)->iface->ifindex, *(const uint32_t *)key);
}

static int member_order(const void *item, const void *key)
{
	return member_ifindex_order(item, &((const struct vrf_interface *)key)->iface->ifindex);
}

struct index vrfs = INDEX_OF(struct vrf, node, vrf_order);

static struct vrf_listener *listeners;

void vrf_listen(struct vrf_listener *listener)
{
	listener->next = listeners;
	listeners = listener;
}

static bool tell(struct task *task)
{
	for (const struct vrf_listener *listener = listeners; listener; listener = listener->next)
		if (!listener->changed(OWNER_OF(task, struct vrf, tell)))
			return false;
	return true;
}

void vrf_targets_changed(struct vrf *vrf)
{
	task_schedule(&vrf->tell);
}

struct vrf_config vrf_defaults(void)
{
	return (struct vrf_config){
		.admin_up = true, .ttl_mode = TTL_PIPE, .traffic_class = CLASS_FROM_PACKET};
}

struct vrf *vrf_find(const char *name)
{
	struct vrf *vrf = index_seek(&vrfs, name_order, name);

	return vrf && name_order(vrf, name) == 0 ? vrf : NULL;
}

struct vrf *vrf_of_rib(const struct rib *rib)
{
	return rib && rib != &global_rib ? OWNER_OF(rib, struct vrf, rib) : NULL;
}

static void announce(void *subject, uintptr_t detail UNUSED)
{
	struct vrf *vrf = subject;
	bool up = vrf->reason == REASON_NONE;

	if (vrf->announced_up != up) {
		vrf->announced_up = up;
		event_raise(EVENT_VRF_STATUS, vrf, vrf->last_cause);
	}
	if (vrf->refresh.state != TASK_CANCELLED)
		vrf_check_thresholds(vrf);
}

static uint32_t count_interfaces_up(struct vrf *vrf)
{
	uint32_t count = 0;

	index_for_each(member, &vrf->interfaces, struct vrf_interface) {
		bool up = status_is_up(&member->iface->status);

		if (count == 0 && (up || member->was_up))
			TXN_SET(vrf->last_cause, member->iface->ifindex);
		if (up != member->was_up)
			TXN_SET(member->was_up, up);
		count += up;
	}
	return count;
}

static enum reason reason_of(const struct vrf *vrf)
{
	if (vrf->config.suspended)
		return REASON_NOT_IN_SERVICE;
	if (!vrf->config.admin_up)
		return REASON_ADMIN_DOWN;
	return vrf->interfaces_up ? REASON_NONE : REASON_NO_INTERFACE_UP;
}

static bool is_as_dated(const struct vrf *vrf)
{
	const struct vrf_config *a = &vrf->config, *b = &vrf->dated;

	return a->suspended == b->suspended && a->admin_up == b->admin_up &&
	       a->mid_threshold == b->mid_threshold && a->high_threshold == b->high_threshold &&
	       a->max_routes == b->max_routes && strcmp(a->description, b->description) == 0 &&
	       memcmp(&a->rd, &b->rd, sizeof a->rd) == 0 &&
	       memcmp(&a->vpn_id, &b->vpn_id, sizeof a->vpn_id) == 0 &&
	       vrf->origin.stored == vrf->dated_stored;
}

/* Only how a transaction leaves it counts: a reload passes through the file's settings on its way
 * back to a manager's. */
static void date_change(void *subject, uintptr_t detail UNUSED)
{
	struct vrf *vrf = subject;

	if (is_as_dated(vrf))
		return;
	vrf->dated = vrf->config;
	vrf->dated_stored = vrf->origin.stored;
	vrf->changed_ms = clock_ms();
}

static bool refresh(struct task *task)
{
	struct vrf *vrf = OWNER_OF(task, struct vrf, refresh);

	TXN_SET(vrf->interfaces_up, count_interfaces_up(vrf));
	TXN_SET(vrf->reason, reason_of(vrf));
	txn_at(TXN_ANNOUNCE, announce, vrf, 0);
	return vrf_settle_room(vrf);
}

static void note_change(struct vrf *vrf)
{
	TXN_SET(vrf->changed_ms, clock_ms());
	task_schedule(&vrf->refresh);
}

static bool set_label(struct vrf *vrf, uint32_t label, bool enabled)
{
	if (vrf->label && vrf->label->config.label != label) {
		label_destroy(vrf->label);
		TXN_SET(vrf->label, NULL);
	}
	if (!label)
		return true;
	if (!vrf->label && !TXN_SET(vrf->label, label_create_service(label, "VRF", vrf->name)))
		return false;
	label_serve(vrf->label,
		    enabled ? &(struct action){ACTION_VRF, .fib = &vrf->rib.fib}
			    : &(struct action){ACTION_DROP, .drop = DROP_INTERFACE_DOWN});
	return true;
}

bool vrf_configure(struct vrf *vrf, const struct vrf_config *config)
{
	bool enabled = config->admin_up && !config->suspended;

	if (!vrf_check_maximum(vrf, config->max_routes) ||
	    !traffic_class_check(config->traffic_class) || !set_label(vrf, config->label, enabled))
		return false;
	if (strcmp(config->netns, vrf->config.netns) != 0 || enabled != vrf->rib.config.enabled)
		watchers_notify(&all_iface_watchers);
	TXN_SET(vrf->config, *config);
	rib_configure(&vrf->rib,
		      &(struct rib_config){enabled, config->ttl_mode, config->traffic_class});
	txn_at(TXN_PUBLISH, date_change, vrf, 0);
	task_schedule(&vrf->tell);
	task_schedule(&vrf->refresh);
	return true;
}

struct vrf *vrf_create(const char *name, const struct vrf_config *config, struct origin origin)
{
	if (!*name || strlen(name) >= VRF_NAME_SIZE)
		return fail_null(ERROR_INVALID, "name", "a VRF's name must have 1 to %d bytes",
				 VRF_NAME_SIZE - 1);
	if (vrf_find(name))
		return fail_null(ERROR_CONFLICT, "name", "duplicate VRF name \"%s\"", name);

	struct vrf *vrf = txn_alloc(sizeof *vrf);

	if (!vrf || !rib_init(&vrf->rib))
		return NULL;
	snprintf(vrf->name, sizeof vrf->name, "%s", name);
	vrf->origin = origin;
	vrf->rib.admit = vrf_admit_route;
	vrf->rib.counted = vrf_route_counted;
	vrf->interfaces = (struct index)INDEX_OF(struct vrf_interface, node, member_order);
	vrf->targets = route_targets_empty();
	vrf->created_ms = vrf->changed_ms = clock_ms();
	vrf->refresh.run = refresh;
	vrf->tell.run = tell;
	index_add(&vrfs, vrf);
	return vrf_configure(vrf, config) ? vrf : NULL;
}

bool vrf_destroy(struct vrf *vrf)
{
	index_for_each(member, &vrf->interfaces, struct vrf_interface)
		if (!vrf_interface_destroy(member))
			return false;
	for (const struct vrf_listener *listener = listeners; listener; listener = listener->next)
		listener->removed(vrf);
	task_cancel(&vrf->tell);
	if (vrf->label)
		label_destroy(vrf->label);
	while (vrf->room_watchers.first)
		list_remove(vrf->room_watchers.first);
	route_targets_clear(&vrf->targets);
	rib_finish(&vrf->rib);
	index_remove(&vrfs, vrf);
	refresh(&vrf->refresh);
	task_cancel(&vrf->refresh);
	txn_free(vrf);
	return true;
}

struct vrf_interface *vrf_interface_find(const struct vrf *vrf, uint32_t ifindex)
{
	struct vrf_interface *member = index_seek(&vrf->interfaces, member_ifindex_order, &ifindex);

	return member && member->iface->ifindex == ifindex ? member : NULL;
}

struct vrf_interface *vrf_interface_create(struct vrf *vrf, struct iface *iface,
					   struct origin origin)
{
	struct vrf_interface *member =
		iface_set_rib(iface, &vrf->rib) ? txn_alloc(sizeof *member) : NULL;

	if (!member)
		return NULL;
	*member = (struct vrf_interface){.vrf = vrf, .iface = iface, .origin = origin};
	index_add(&vrf->interfaces, member);
	watch_start(&member->on_iface, &iface->watchers, &vrf->refresh);
	note_change(vrf);
	return member;
}

bool vrf_interface_destroy(struct vrf_interface *member)
{
	struct vrf *vrf = member->vrf;

	if (member->was_up)
		TXN_SET(vrf->last_cause, member->iface->ifindex);
	watch_stop(&member->on_iface);
	index_remove(&vrf->interfaces, member);
	note_change(vrf);
	txn_free(member);
	/* The file says where its own addresses belong. A manager's were meant for the VRF. */
	index_for_each(address, &member->iface->addresses, struct iface_address)
		if (address->origin.owner == OWNER_SNMP)
			iface_address_remove(address);
	return iface_set_rib(member->iface, &global_rib);
}
