#include "config/addressing.h"

#include <sys/param.h>

#include "config/vrfs.h"
#include "net/iface_address.h"
#include "net/neighbor.h"

struct address_spec {
	const config_setting_t *at;
	struct prefix prefix;
};

struct neighbor_spec {
	const config_setting_t *at;
	struct address address;
	mac_t mac;
};

static int address_spec_order(const void *a, const void *b)
{
	return address_order(&((const struct address_spec *)a)->prefix.address,
			     &((const struct address_spec *)b)->prefix.address);
}

static int neighbor_spec_order(const void *a, const void *b)
{
	return address_order(&((const struct neighbor_spec *)a)->address,
			     &((const struct neighbor_spec *)b)->address);
}

static const struct field address_fields[] = {{"", IN(struct address_spec, prefix), PREFIX}, {0}};

const struct schema address_schema = {
	address_fields,
	sizeof(struct address_spec),
	.order = address_spec_order,
	.same = "address",
};

static const struct field neighbor_fields[] = {
	{"address", IN(struct neighbor_spec, address), ADDRESS, REQUIRED},
	{"mac", IN(struct neighbor_spec, mac), MAC, REQUIRED},
	{0},
};

const struct schema neighbor_schema = {
	neighbor_fields,
	sizeof(struct neighbor_spec),
	.order = neighbor_spec_order,
	.key = "address",
	.same = "address",
};

static const struct iface_spec unrouted;

static void prune_addresses(struct iface *iface, const struct items *wanted)
{
	index_for_each(address, &iface->addresses, struct iface_address) {
		const struct address_spec *spec =
			items_find(wanted, &(struct address_spec){.prefix = address->prefix});

		if (IS_FILES(address) && (!spec || spec->prefix.length != address->prefix.length))
			iface_address_remove(address);
	}
}

static void prune_neighbors(struct iface *iface, const struct items *wanted)
{
	index_for_each(neighbor, &iface->neighbors, struct neighbor)
		if (neighbor->state == NEIGHBOR_STATIC && IS_FILES(neighbor) &&
		    !items_find(wanted, &(struct neighbor_spec){.address = neighbor->address}))
			neighbor_destroy(neighbor);
}

/* Addresses do not move with an interface to another table, where they may still be taken. */
static bool prune(struct iface *iface, const struct iface_spec *spec)
{
	const struct vrf *vrf = vrf_of_rib(iface->rib);
	struct vrf_interface *member = vrf ? vrf_interface_find(vrf, iface->ifindex) : NULL;
	bool leaves = member && IS_FILES(member) && strcmp(vrf->name, spec->vrf ?: "") != 0;
	bool joins = !member && spec->vrf;

	prune_neighbors(iface, &spec->neighbors);
	prune_addresses(iface, leaves || joins ? &unrouted.addresses : &spec->addresses);
	return !leaves || vrf_interface_destroy(member);
}

bool addressing_remove(struct iface *iface)
{
	return prune(iface, &unrouted);
}

bool addressing_prune(const struct file *file)
{
	items_for_each(spec, &file->interfaces, struct iface_spec) {
		struct iface *iface = iface_find_named(spec->name);

		if (iface && IS_FILES(iface) && !prune(iface, spec))
			return fail_in(spec->at);
	}
	return true;
}

static bool join_vrf(const struct file *file, const struct iface_spec *spec)
{
	struct vrf *vrf = vrf_named_in(file, spec->vrf);

	if (!vrf)
		return false;
	return spec->live->rib == &vrf->rib || vrf_interface_create(vrf, spec->live, BY_FILE) ||
	       fail_at("vrf");
}

static bool apply_address(struct iface *iface, const struct address_spec *spec)
{
	const struct iface_address *live = iface_address_find(iface, &spec->prefix.address);

	return (live && IS_FILES(live)) || iface_address_add(iface, &spec->prefix, BY_FILE) ||
	       fail_at(NULL);
}

static bool apply_neighbor(struct iface *iface, const struct neighbor_spec *spec)
{
	const struct neighbor *live = neighbor_find(iface, &spec->address);

	return (live && live->state == NEIGHBOR_STATIC && live->mac == spec->mac) ||
	       neighbor_set_static(iface, &spec->address, spec->mac, BY_FILE);
}

static bool apply(const struct file *file, const struct iface_spec *spec)
{
	if (spec->vrf && !join_vrf(file, spec))
		return false;
	items_for_each(address, &spec->addresses, struct address_spec)
		if (!apply_address(spec->live, address))
			return fail_in(address->at);
	items_for_each(neighbor, &spec->neighbors, struct neighbor_spec)
		if (!apply_neighbor(spec->live, neighbor))
			return fail_in(neighbor->at);
	return true;
}

bool addressing_apply(const struct file *file)
{
	items_for_each(spec, &file->interfaces, struct iface_spec)
		if (!apply(file, spec))
			return fail_in(spec->at);
	return true;
}

static struct iface_spec spec_of(const struct iface *iface)
{
	const struct vrf *vrf = vrf_of_rib(iface->rib);
	struct iface_spec spec = {.name = iface->name,
				  .ifindex = iface->ifindex,
				  .config = iface->config,
				  .vlan = iface->vlan,
				  .tpid = iface->parent ? iface->tpid : TYPE_DOT1Q,
				  .vrf = vrf ? vrf->name : NULL};

	if (iface->parent) {
		spec.parent = iface->parent->name;
		spec.config.mtu = MIN(spec.config.mtu, iface_mtu(iface));
	} else {
		spec.device = *iface->device;
		spec.config.mtu = spec.config.mtu == IFACE_MTU_DEFAULT ? 0 : spec.config.mtu;
	}
	return spec;
}

void iface_print(struct printer *out, const void *item)
{
	const struct iface *iface = item;

	if (!iface_is_ethernet(iface))
		return;

	struct iface_spec spec = spec_of(iface);

	print_item(out, &iface_schema, &spec, NULL);
	print_words(out, "addresses");
	index_for_each(address, &iface->addresses, struct iface_address)
		print_word(out, prefix_text(&address->prefix).s);
	print_words_end(out);
	print_list(out, "neighbors", "address");
	index_for_each(neighbor, &iface->neighbors, struct neighbor)
		if (neighbor->state == NEIGHBOR_STATIC)
			print_leaf(out, &neighbor_schema,
				   &(struct neighbor_spec){NULL, neighbor->address,
							   neighbor->staged_mac},
				   NULL);
	print_list_end(out);
	print_item_end(out);
}
