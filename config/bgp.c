#include "config/bgp.h"

#include "config/bfd_sessions.h"
#include "signaling/bgp/limits.h"
#include "signaling/bgp/liveness.h"
#include "signaling/bgp/speaker.h"

struct neighbor_spec {
	const config_setting_t *at;
	struct address address;
	struct bgp_peer_config config;
};

struct bgp_spec {
	const config_setting_t *at;
	struct bgp_config config;
	struct items neighbors;
};

static bool read_families(const struct field *field, const config_setting_t *value, void *place)
{
	struct choice choices[BGP_FAMILY_COUNT + 1] = {0};
	struct field word = {.size = sizeof(uint32_t), .choices = choices};
	uint32_t *families = place, bit;

	families_for_each(id)
		choices[id] = (struct choice){bgp_family_name(id), 1 << id};
	if (!list_check(field, value))
		return false;
	*families = 0;
	for (int i = 0; i < config_setting_length(value); i++) {
		if (!read_choice(&word, config_setting_get_elem(value, i), &bit))
			return false;
		*families |= bit;
	}
	return true;
}

static bool write_families(const struct field *field UNUSED, const void *place, struct printer *out)
{
	const char *before = "[ ";

	families_for_each(id) {
		if (!families_have(*(const uint32_t *)place, id))
			continue;
		print_raw(out, "%s\"%s\"", before, bgp_family_name(id));
		before = ", ";
	}
	return print_raw(out, " ]");
}

static const struct field peer_fields[] = {
	{"description", IN(struct bgp_peer_config, description), TEXT},
	{"enabled", IN(struct bgp_peer_config, enabled), FLAG},
	{"passive", IN(struct bgp_peer_config, passive), FLAG},
	{"local", IN(struct bgp_peer_config, local), NEXT_HOP},
	{"password", IN(struct bgp_peer_config, key), PASSWORD},
	{"families", IN(struct bgp_peer_config, families), read_families, write_families, .min = 1,
	 .max = BGP_FAMILY_COUNT},
	{"hold_time", IN(struct bgp_peer_config, hold_time), NUMBER(0, UINT16_MAX)},
	{"keepalive", IN(struct bgp_peer_config, keepalive), NUMBER(1, BGP_KEEPALIVE_MAX)},
	{"connect_retry", IN(struct bgp_peer_config, connect_retry), NUMBER(1, UINT16_MAX)},
	{"max_routes", IN(struct bgp_peer_config, max_routes), NUMBER(1, BGP_PATHS_MAX)},
	{"graceful_restart", IN(struct bgp_peer_config, graceful_restart), FLAG},
	{"bfd", IN(struct bgp_peer_config, bfd), FLAG},
	{"", IN(struct bgp_peer_config, bfd_timers), PART(bfd_timer_fields)},
	{0},
};

static const struct field neighbor_fields[] = {
	{"address", IN(struct neighbor_spec, address), NEXT_HOP, REQUIRED},
	{"", IN(struct neighbor_spec, config), PART(peer_fields)},
	{0},
};

static void preset_neighbor(void *spec)
{
	((struct neighbor_spec *)spec)->config = bgp_peer_defaults();
}

static bool check_neighbor(void *subject)
{
	const struct neighbor_spec *spec = subject;

	return spec->config.bfd || FORBID(spec->at, "without bfd = true", "interval_us",
					  "receive_interval_us", "multiplier");
}

static int neighbor_spec_order(const void *a, const void *b)
{
	return address_order(&((const struct neighbor_spec *)a)->address,
			     &((const struct neighbor_spec *)b)->address);
}

static const struct schema neighbor_schema = {
	neighbor_fields, sizeof(struct neighbor_spec), preset_neighbor,
	check_neighbor,  neighbor_spec_order,          "address",
	"address",
};

static const struct field bgp_fields[] = {
	{"as", IN(struct bgp_spec, config.as), NUMBER(1, UINT32_MAX), REQUIRED},
	{"multipath", IN(struct bgp_spec, config.multipath), FLAG},
	{"neighbors", IN(struct bgp_spec, neighbors),
	 SHORT_LIST(neighbor_schema, 0, BGP_PEERS_MAX)},
	{0},
};

static void preset(void *spec)
{
	((struct bgp_spec *)spec)->config.multipath = true;
}

const struct schema bgp_schema = {bgp_fields, sizeof(struct bgp_spec), preset};

static const struct bgp_spec *spec_of(const struct file *file)
{
	static const struct bgp_spec none = {.config.multipath = true};

	return file->bgp.count ? file->bgp.specs : &none;
}

/* A BFD session that goes may be the `bfd` section's next. */
void bgp_prune(const struct file *file)
{
	index_for_each(peer, &bgp_peers, struct bgp_peer) {
		const struct neighbor_spec *spec =
			items_find(&spec_of(file)->neighbors,
				   &(struct neighbor_spec){.address = peer->address});

		if (!spec)
			bgp_peer_destroy(peer);
		else if (!spec->config.bfd)
			bgp_liveness_close(peer);
	}
}

static bool apply_neighbor(const struct file *file, const struct neighbor_spec *spec)
{
	struct bgp_peer *peer = bgp_peer_find(&spec->address);

	if (address_order(&spec->address, &file->router_id) == 0)
		return fail(ERROR_CONFLICT, "address", "%s is this router's own id",
			    address_text(&spec->address).s);
	return peer ? bgp_peer_configure(peer, &spec->config)
		    : bgp_peer_create(&spec->address, &spec->config, BY_FILE) != NULL;
}

bool bgp_apply(const struct file *file)
{
	const struct bgp_spec *spec = spec_of(file);

	if (!bgp_configure(&spec->config))
		return fail_in(spec->at);
	items_for_each(neighbor, &spec->neighbors, struct neighbor_spec)
		if (!apply_neighbor(file, neighbor))
			return fail_in(neighbor->at);
	return true;
}

static void print_neighbor(struct printer *out, const struct bgp_peer *peer)
{
	bool has_key = *peer->config.key;

	if (has_key && !out->is_flat)
		print_note(out, "The password of this neighbor is not shown:");
	print_item(out, &neighbor_schema,
		   &(struct neighbor_spec){.address = peer->address, .config = peer->config}, NULL);
	if (has_key && out->is_flat)
		print_name(out, "password", "(not shown)");
	print_item_end(out);
}

void bgp_print(struct printer *out)
{
	if (!bgp_config.as)
		return;
	print_single(out, "bgp");
	print_item(out, &bgp_schema, &(struct bgp_spec){.config = bgp_config}, NULL);
	print_list(out, "neighbors", "address");
	index_for_each(peer, &bgp_peers, struct bgp_peer)
		print_neighbor(out, peer);
	print_list_end(out);
	print_item_end(out);
	print_list_end(out);
}
