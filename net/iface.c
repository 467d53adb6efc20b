#include "net/iface.h"

#include <stdio.h>

#include "base/clock.h"
#include "net/conduit.h"
#include "net/iface_address.h"
#include "net/ingress.h"
#include "net/neighbor.h"
#include "net/rib.h"
#include "net/traffic.h"

static int index_order_of(const void *item, const void *key)
{
	const struct iface *a = item, *b = key;

	return ORDER(a->ifindex, b->ifindex);
}

static int name_order(const void *item, const void *key)
{
	const struct iface *a = item, *b = key;

	return strcmp(a->name, b->name);
}

static int tag_order(const void *item, const void *key)
{
	const struct iface *a = item, *b = key;

	return ORDER(a->parent->ifindex, b->parent->ifindex)
		       ?: ORDER(vlan_slot(a->tpid, a->vlan), vlan_slot(b->tpid, b->vlan));
}

struct index ifaces = INDEX_OF(struct iface, by_index, index_order_of);
uint64_t ifaces_changed_ms, iface_stack_changed_ms;
struct list all_iface_watchers;

static struct index named = INDEX_OF(struct iface, by_name, name_order);
static struct index tagged = INDEX_OF(struct iface, by_tag, tag_order);
static const struct iface *port_places[PORTS_MAX];

static int ifindex_order(const void *item, const void *key)
{
	return ORDER(((const struct iface *)item)->ifindex, *(const uint32_t *)key);
}

struct iface *iface_find(uint32_t ifindex)
{
	struct iface *iface = index_seek(&ifaces, ifindex_order, &ifindex);

	return iface && iface->ifindex == ifindex ? iface : NULL;
}

struct iface *iface_find_named(const char *name)
{
	struct iface like;

	snprintf(like.name, sizeof like.name, "%s", name);
	return index_find(&named, &like);
}

const struct iface *iface_port(const struct iface *iface)
{
	return iface->parent ? iface_port(iface->parent) : iface;
}

mac_t iface_mac(const struct iface *iface)
{
	return iface_port(iface)->link.mac;
}

uint32_t iface_mtu(const struct iface *iface)
{
	if (iface->conduit) {
		const struct way *way = path_first_way(iface->conduit->path);

		return way ? way->mtu : 0;
	}

	uint32_t most = iface->parent ? iface_mtu(iface->parent) : UINT32_MAX;

	return iface->config.mtu && iface->config.mtu < most ? iface->config.mtu : most;
}

struct tags iface_tags(const struct iface *iface)
{
	if (!iface->parent)
		return (struct tags){0};

	struct tags tags = iface_tags(iface->parent);

	put16(tags.bytes + tags.size, iface->tpid);
	put16(tags.bytes + tags.size + 2, iface->vlan);
	tags.size += VLAN_TAG;
	return tags;
}

static void forget_neighbors(struct iface *iface, bool static_too)
{
	index_for_each(neighbor, &iface->neighbors, struct neighbor)
		if (static_too || neighbor->state != NEIGHBOR_STATIC)
			neighbor_destroy(neighbor);
}

static enum reason reason_of(const struct iface *iface)
{
	if (!iface->config.admin_up)
		return REASON_ADMIN_DOWN;
	if (iface->parent)
		return reason_of(iface->parent) == REASON_NONE ? REASON_NONE : REASON_PARENT_DOWN;
	return iface->link.up ? REASON_NONE : REASON_NO_LINK;
}

static bool refresh(struct task *task)
{
	struct iface *iface = OWNER_OF(task, struct iface, refresh);

	status_set(&iface->status, reason_of(iface), EVENT_IFACE_STATUS, iface);
	if (!status_is_up(&iface->status))
		forget_neighbors(iface, false);
	index_for_each(child, &iface->children, struct iface)
		task_schedule(&child->refresh);
	task_schedule(&iface->rib->resolve);
	watchers_notify(&iface->watchers);
	watchers_notify(&all_iface_watchers);
	return ingress_publish(iface);
}

static struct list awaiting_ifaces;

void iface_watch(struct watch *watch, struct iface *iface, struct task *task)
{
	watch_start(watch, iface ? &iface->watchers : &awaiting_ifaces, task);
}

static void note_table_change(void)
{
	TXN_SET(ifaces_changed_ms, clock_ms());
	TXN_SET(iface_stack_changed_ms, ifaces_changed_ms);
}

struct iface *iface_row_create(uint32_t ifindex, enum iface_kind kind)
{
	const struct iface *twin = iface_find(ifindex);

	if (ifindex == 0 || ifindex > IFINDEX_MAX)
		return fail_null(ERROR_INVALID, "ifindex", "an ifIndex must be from 1 to %d",
				 IFINDEX_MAX);
	if (twin)
		return fail_null(ERROR_CONFLICT, "ifindex", "duplicate ifIndex %u: \"%s\" has it",
				 ifindex, twin->name);

	struct iface *iface = txn_alloc(sizeof *iface);

	if (!iface)
		return NULL;
	*iface = (struct iface){
		.ifindex = ifindex,
		.kind = kind,
		.config.admin_up = true,
		.created_ms = clock_ms(),
		.children = INDEX_OF(struct iface, as_child, index_order_of),
		.addresses = INDEX_OF(struct iface_address, node, iface_address_order),
		.neighbors = INDEX_OF(struct neighbor, node, neighbor_order),
		.counters = counter_block_create(),
	};
	index_add(&ifaces, iface);
	watchers_notify(&awaiting_ifaces);
	note_table_change();
	return iface->counters ? iface : NULL;
}

void iface_row_update(struct iface *iface, const char *name, bool admin_up, uint32_t mtu,
		      enum reason reason)
{
	if (strcmp(iface->name, name) != 0) {
		txn_save(iface->name, sizeof iface->name);
		snprintf(iface->name, sizeof iface->name, "%s", name);
	}
	TXN_SET(iface->config.admin_up, admin_up);
	TXN_SET(iface->config.mtu, mtu);
	status_set(&iface->status, reason, EVENT_IFACE_STATUS, iface);
}

void iface_row_destroy(struct iface *iface)
{
	status_finish(&iface->status);
	counter_destroy(iface->counters);
	index_remove(&ifaces, iface);
	watchers_notify(&iface->watchers);
	note_table_change();
	txn_free(iface);
}

static struct iface *create_ethernet(uint32_t ifindex, enum iface_kind kind, const char *name,
				     struct origin origin)
{
	if (!*name || strlen(name) >= IFACE_NAME_SIZE)
		return fail_null(ERROR_INVALID, "name",
				 "an interface's name must have 1 to %d bytes",
				 IFACE_NAME_SIZE - 1);
	if (iface_find_named(name))
		return fail_null(ERROR_CONFLICT, "name", "duplicate interface name \"%s\"", name);

	struct iface *iface = iface_row_create(ifindex, kind);

	if (!iface)
		return NULL;
	snprintf(iface->name, sizeof iface->name, "%s", name);
	iface->origin = origin;
	iface->rib = &global_rib;
	iface->refresh.run = refresh;
	index_add(&named, iface);
	task_schedule(&iface->refresh);
	return iface;
}

struct iface *port_create(uint32_t ifindex, const char *name, const struct device_config *device,
			  struct origin origin)
{
	unsigned place = 0;

	while (place < PORTS_MAX && port_places[place])
		place++;
	if (place == PORTS_MAX)
		return fail_null(ERROR_LIMIT, "device", "there may be at most %d ports", PORTS_MAX);
	if (device->mac && !mac_check_station(device->mac))
		return NULL;

	struct iface *iface = create_ethernet(ifindex, IFACE_PORT, name, origin);

	if (!iface || !(iface->device = txn_alloc(sizeof *device)))
		return NULL;
	*iface->device = *device;
	iface->port = place;
	iface->config.mtu = IFACE_MTU_DEFAULT;
	iface->config.link_traps = true;
	TXN_SET(port_places[place], iface);
	return iface;
}

static bool check_tag(struct iface *parent, unsigned vlan, unsigned tpid)
{
	if (vlan < 1 || vlan >= VLAN_ID_MASK)
		return fail(ERROR_INVALID, "vlan", "a VLAN id must be from 1 to 4094");
	if (!type_is_tag(tpid))
		return fail(ERROR_INVALID, "tag_type", "the tag must be 802.1Q or 802.1ad");
	if (!iface_is_ethernet(parent) || iface_tags(parent).size == VLAN_DEPTH_MAX * VLAN_TAG)
		return fail(ERROR_CONFLICT, "parent",
			    "the parent must be a port, or a VLAN directly on a port");

	const struct iface *twin =
		index_find(&tagged, &(struct iface){.parent = parent, .vlan = vlan, .tpid = tpid});

	return !twin || fail(ERROR_CONFLICT, "vlan", "duplicate VLAN %u on \"%s\": \"%s\" has it",
			     vlan, parent->name, twin->name);
}

struct iface *vlan_create(uint32_t ifindex, const char *name, struct iface *parent, unsigned vlan,
			  unsigned tpid, struct origin origin)
{
	if (!check_tag(parent, vlan, tpid))
		return NULL;
	if (!parent->vlans) {
		if (!TXN_SET(parent->vlans, txn_alloc(VLAN_SLOTS * sizeof(void *))))
			return NULL;
		task_schedule(&parent->refresh);
	}

	struct iface *iface = create_ethernet(ifindex, IFACE_VLAN, name, origin);

	if (!iface)
		return NULL;
	iface->parent = parent;
	iface->port = parent->port;
	iface->vlan = vlan;
	iface->tpid = tpid;
	index_add(&tagged, iface);
	index_add(&parent->children, iface);
	traffic_include(parent, &iface->in_parent, iface);
	return iface;
}

/* What keeps an interface from a change of role, or NULL. */
static const char *role_of(const struct iface *iface)
{
	if (iface->bridge.view)
		return "is an attachment";
	if (iface->rib != &global_rib)
		return "is in a VRF";
	return iface->label_count ? "has labels of its own" : NULL;
}

bool iface_destroy(struct iface *iface)
{
	const char *role = iface->children.count ? "has VLANs" : role_of(iface);

	if (role)
		return fail(ERROR_CONFLICT, "name",
			    "interface \"%s\" cannot be removed while it %s", iface->name, role);
	index_for_each(address, &iface->addresses, struct iface_address)
		iface_address_remove(address);
	forget_neighbors(iface, true);
	ingress_withdraw(iface);
	if (iface->parent) {
		traffic_exclude(iface->parent, &iface->in_parent);
		index_remove(&iface->parent->children, iface);
		index_remove(&tagged, iface);
	} else {
		TXN_SET(port_places[iface->port], NULL);
	}
	index_remove(&named, iface);
	task_cancel(&iface->refresh);
	watchers_notify(&all_iface_watchers);
	task_schedule(&iface->rib->resolve);
	txn_free(iface->vlans);
	txn_free(iface->device);
	iface_row_destroy(iface);
	return true;
}

static bool check_ethernet(const struct iface *iface, const struct iface_config *config)
{
	uint32_t most = iface->parent ? iface_mtu(iface->parent) : IFACE_MTU_MAX;
	bool inherits = iface->parent && config->mtu == 0;
	bool changes = config->mtu != iface->config.mtu;

	if (changes && !inherits && (config->mtu < IFACE_MTU_MIN || config->mtu > most))
		return fail(iface->parent ? ERROR_CONFLICT : ERROR_INVALID, "mtu",
			    "the MTU must be from %d to %u%s", IFACE_MTU_MIN, most,
			    iface->parent ? ", which is its parent's" : "");
	if (config->mpls && (iface->bridge.view || iface->rib != &global_rib))
		return fail(ERROR_CONFLICT, "mpls", "\"%s\" %s, so it cannot accept labels",
			    iface->name, role_of(iface));
	return true;
}

bool iface_configure(struct iface *iface, const struct iface_config *config)
{
	if (iface_is_ethernet(iface)) {
		if (!check_ethernet(iface, config))
			return false;
		task_schedule(&iface->refresh);
	}
	TXN_SET(iface->config, *config);
	return true;
}

void iface_set_link(struct iface *port, const struct link_state *link)
{
	TXN_SET(port->link, *link);
	task_schedule(&port->refresh);
}

void iface_set_tap(struct iface *iface, const struct tap *tap, bool blocked)
{
	if (iface->tap == tap && iface->blocked == blocked)
		return;
	TXN_SET(iface->tap, tap);
	TXN_SET(iface->blocked, blocked);
	task_schedule(&iface->refresh);
}

/* A customer's interface takes no labels and belongs to one service. */
static bool check_free_for_customer(const struct iface *iface, const char *field)
{
	const char *role = !iface_is_ethernet(iface) ? "is not a port or a VLAN"
			   : iface->config.mpls      ? "has `mpls` on"
						     : role_of(iface);

	return !role || fail(ERROR_CONFLICT, field, "interface \"%s\" %s, so it cannot join",
			     iface->name, role);
}

bool iface_set_rib(struct iface *iface, struct rib *rib)
{
	if (rib != &global_rib && !check_free_for_customer(iface, "vrf"))
		return false;
	iface_routes_remove(iface);
	forget_neighbors(iface, false);
	task_schedule(&iface->rib->resolve);
	TXN_SET(iface->rib, rib);
	task_schedule(&iface->refresh);
	return iface_routes_add(iface);
}

bool iface_set_bridge(struct iface *iface, struct bridge_entry bridge)
{
	if (bridge.view && !check_free_for_customer(iface, "attachments"))
		return false;
	if (bridge.view && iface->addresses.count)
		return fail(ERROR_CONFLICT, "attachments",
			    "interface \"%s\" has addresses, so it cannot be an attachment",
			    iface->name);
	forget_neighbors(iface, false);
	TXN_SET(iface->bridge, bridge);
	task_schedule(&iface->refresh);
	return true;
}
