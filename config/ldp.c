#include "config/ldp.h"

#include <stdlib.h>

#include "config/interfaces.h"
#include "signaling/ldp/ldp.h"

enum { SECONDS_MAX = UINT16_MAX - 1 }; /* the next stands for ever */

struct neighbor_spec {
	const config_setting_t *at;
	struct ldp_neighbor neighbor;
};

struct ldp_spec {
	const config_setting_t *at;
	struct ldp_config config;
	struct items interfaces, neighbors;
};

static const struct field interface_fields[] = {{"", IN(struct named, name), IFACE_NAME}, {0}};

static const struct schema interface_schema = {interface_fields, sizeof(struct named),
					       .order = named_order, .same = "interface"};

static const struct field neighbor_fields[] = {
	{"address", IN(struct neighbor_spec, neighbor.address), NEXT_HOP, REQUIRED},
	{"targeted", IN(struct neighbor_spec, neighbor.is_targeted), FLAG},
	{"password", IN(struct neighbor_spec, neighbor.password), PASSWORD},
	{"gtsm", IN(struct neighbor_spec, neighbor.gtsm), FLAG},
	{0},
};

static void preset_neighbor(void *spec)
{
	((struct neighbor_spec *)spec)->neighbor.gtsm = true;
}

static bool check_neighbor(void *subject)
{
	const struct address *address = &((struct neighbor_spec *)subject)->neighbor.address;

	if (address->family != FAMILY_IPV4)
		return fail(ERROR_INVALID, "address", "LDP needs an IPv4 address, not %s",
			    address_text(address).s);
	return address_check_unicast(address, "address");
}

static int neighbor_order(const void *first, const void *second)
{
	const struct neighbor_spec *a = first, *b = second;

	return address_order(&a->neighbor.address, &b->neighbor.address);
}

static const struct schema neighbor_schema = {
	neighbor_fields, sizeof(struct neighbor_spec),
	preset_neighbor, check_neighbor,
	neighbor_order,  "address",
	"address",
};

static bool read_network(const struct field *field, const config_setting_t *value,
			 struct prefix *prefix)
{
	if (!read_prefix(field, value, prefix))
		return false;

	struct prefix network = prefix_network(&prefix->address, prefix->length);

	if (prefix->address.family != FAMILY_IPV4)
		return fail(ERROR_INVALID, NULL, "LDP labels only IPv4 prefixes, not %s",
			    prefix_text(prefix).s);
	return address_order(&network.address, &prefix->address) == 0 ||
	       fail(ERROR_INVALID, NULL, "%s has host bits set; its network is %s",
		    prefix_text(prefix).s, prefix_text(&network).s);
}

static bool read_networks(const struct field *field, const config_setting_t *value, void *place)
{
	struct ldp_prefixes *list = place;

	if (!list_check(field, value))
		return false;
	list->count = config_setting_length(value);
	for (unsigned i = 0; i < list->count; i++)
		if (!read_network(field, config_setting_get_elem(value, i), &list->at[i]))
			return false;
	return true;
}

static bool write_networks(const struct field *field UNUSED, const void *place, struct printer *out)
{
	const struct ldp_prefixes *list = place;

	for (unsigned i = 0; i < list->count; i++)
		print_raw(out, "%s\"%s\"", i ? ", " : "[ ", prefix_text(&list->at[i]).s);
	return list->count && print_raw(out, " ]");
}

static const struct choice scopes[] = {
	{"hosts", LDP_HOSTS}, {"all", LDP_ALL}, {"none", LDP_NOTHING}, {0}};
static const struct choice nulls[] = {
	{"implicit", LABEL_IMPLICIT_NULL}, {"explicit", LABEL_IPV4_NULL}, {0}};

#define NETWORKS read_networks, write_networks, .max = LDP_FILTER_MAX

static const struct field config_fields[] = {
	{"hello_interval", IN(struct ldp_config, hello_interval), NUMBER(1, SECONDS_MAX)},
	{"hello_hold_time", IN(struct ldp_config, hello_hold_time), NUMBER(1, SECONDS_MAX)},
	{"targeted_interval", IN(struct ldp_config, targeted_interval), NUMBER(1, SECONDS_MAX)},
	{"targeted_hold_time", IN(struct ldp_config, targeted_hold_time), NUMBER(1, SECONDS_MAX)},
	{"keepalive_time", IN(struct ldp_config, keepalive_time), NUMBER(1, UINT16_MAX)},
	{"accept_targeted", IN(struct ldp_config, accept_targeted), FLAG},
	{"password", IN(struct ldp_config, password), PASSWORD},
	{"gtsm", IN(struct ldp_config, gtsm), FLAG},
	{"null_label", IN(struct ldp_config, policy.null_label), CHOICE(nulls)},
	{"advertise", IN(struct ldp_config, policy.scope), CHOICE(scopes)},
	{"advertise_within", IN(struct ldp_config, policy.within), NETWORKS},
	{"advertise_except", IN(struct ldp_config, policy.except), NETWORKS},
	{"max_peers", IN(struct ldp_config, max_peers), NUMBER(1, LDP_PEERS_MAX)},
	{"max_addresses", IN(struct ldp_config, max_addresses), NUMBER(1, LDP_MAPPINGS_MAX)},
	{"max_mappings", IN(struct ldp_config, max_mappings), NUMBER(1, LDP_MAPPINGS_MAX)},
	{0},
};

static const struct field ldp_fields[] = {
	{"interfaces", IN(struct ldp_spec, interfaces),
	 SHORT_LIST(interface_schema, 0, LDP_INTERFACES_MAX)},
	{"", IN(struct ldp_spec, config), PART(config_fields)},
	{"neighbors", IN(struct ldp_spec, neighbors),
	 SHORT_LIST(neighbor_schema, 0, LDP_PEERS_MAX)},
	{0},
};

static void preset(void *spec)
{
	((struct ldp_spec *)spec)->config = ldp_defaults();
}

const struct schema ldp_schema = {ldp_fields, sizeof(struct ldp_spec), preset};

static bool find_interface(const struct file *file, const char *name, uint32_t *ifindex)
{
	const struct iface *iface = iface_named_in(file, name, NULL);

	if (!iface)
		return false;
	if (!iface->config.mpls)
		return fail(ERROR_CONFLICT, NULL, "LDP on \"%s\" needs mpls = true there", name);
	if (!*iface->config.host_tap)
		return fail(ERROR_CONFLICT, NULL, "LDP on \"%s\" needs a host_tap there", name);
	if (iface->rib != &global_rib)
		return fail(ERROR_CONFLICT, NULL, "LDP cannot run on \"%s\": it is in a VRF", name);
	*ifindex = iface->ifindex;
	return true;
}

static bool fill_lists(const struct file *file, const struct ldp_spec *spec,
		       struct ldp_config *config)
{
	items_for_each(named, &spec->interfaces, struct named)
		if (!find_interface(file, named->name,
				    &config->interfaces[config->interface_count++]))
			return fail_in(named->at);
	for (unsigned i = 0; i < spec->neighbors.count; i++) {
		const struct neighbor_spec *each = spec->neighbors.sorted[i];

		config->neighbors[config->neighbor_count++] = each->neighbor;
		if (address_order(&each->neighbor.address, &file->router_id) == 0) {
			fail(ERROR_CONFLICT, "address", "%s is this router's own id",
			     address_text(&file->router_id).s);
			return fail_in(each->at);
		}
	}
	return true;
}

bool ldp_apply(const struct file *file)
{
	const struct ldp_spec *spec = file->ldp.specs;
	struct ldp_config config = spec ? spec->config : ldp_defaults();
	uint32_t interfaces[LDP_INTERFACES_MAX];

	if (!spec)
		return ldp_configure(&config);
	config.enabled = true;
	config.interfaces = interfaces;
	config.neighbors = calloc(spec->neighbors.count + 1, sizeof *config.neighbors);
	if (!config.neighbors)
		return fail(ERROR_LIMIT, NULL, "out of memory");

	bool ok = fill_lists(file, spec, &config) && ldp_configure(&config);

	free(config.neighbors);
	return ok || fail_in(spec->at);
}

/* A listing that is compared says whether there is a password. One that is read has a comment. */
static void print_signed(struct printer *out, const struct schema *schema, const void *spec,
			 const char *password, const char *whose)
{
	if (*password && !out->is_flat)
		print_note(out, "The password %s is not shown:", whose);
	print_item(out, schema, spec, NULL);
	if (*password && out->is_flat)
		print_name(out, "password", "(not shown)");
}

void ldp_print(struct printer *out)
{
	if (!ldp_config.enabled)
		return;
	print_single(out, "ldp");
	print_signed(out, &ldp_schema, &(struct ldp_spec){.config = ldp_config},
		     ldp_config.password, "for all neighbors");
	print_words(out, "interfaces");
	for (unsigned i = 0; i < ldp_config.interface_count; i++)
		print_word(out, iface_name_of(ldp_config.interfaces[i]) ?: "");
	print_words_end(out);
	print_list(out, "neighbors", "address");
	for (unsigned i = 0; i < ldp_config.neighbor_count; i++) {
		struct neighbor_spec spec = {.neighbor = ldp_config.neighbors[i]};

		print_signed(out, &neighbor_schema, &spec, spec.neighbor.password,
			     "of this neighbor");
		print_item_end(out);
	}
	print_list_end(out);
	print_item_end(out);
	print_list_end(out);
}
