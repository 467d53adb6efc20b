#include "config/bfd_sessions.h"

#include <stdio.h>

#include "config/interfaces.h"
#include "config/numbers.h"
#include "config/obstacles.h"
#include "oam/bfd.h"

struct bfd_spec {
	const config_setting_t *at;
	const char *interface;
	uint32_t index;
	bool enabled;
	struct bfd_config config;
	struct bfd *live;
};

/* It serves both directions, unless the other is given. */
static bool read_interval(const struct field *field, const config_setting_t *value, void *place)
{
	struct bfd_timers *timers = OWNER_OF(place, struct bfd_timers, tx_us);

	if (!read_number(field, value, place))
		return false;
	if (!is_given(config_setting_parent(value), "receive_interval_us"))
		timers->rx_us = timers->tx_us;
	return true;
}

static bool write_receive_interval(const struct field *field, const void *place,
				   struct printer *out)
{
	const struct bfd_timers *timers = OWNER_OF(place, struct bfd_timers, rx_us);

	return timers->rx_us != timers->tx_us && write_number(field, place, out);
}

#define INTERVALS .min = BFD_INTERVAL_MIN_US, .max = BFD_INTERVAL_MAX_US

const struct field bfd_timer_fields[] = {
	{"interval_us", IN(struct bfd_timers, tx_us), read_interval, write_number, INTERVALS},
	{"receive_interval_us", IN(struct bfd_timers, rx_us), read_number, write_receive_interval,
	 .is_derived = true, INTERVALS},
	{"multiplier", IN(struct bfd_timers, multiplier), NUMBER(1, UINT8_MAX)},
	{0},
};

static const struct field config_fields[] = {
	{"peer", IN(struct bfd_config, peer), NEXT_HOP, REQUIRED},
	{"local", IN(struct bfd_config, local), NEXT_HOP},
	{"", IN(struct bfd_config, timers), PART(bfd_timer_fields)},
	{0},
};

static const struct field bfd_fields[] = {
	{"interface", IN(struct bfd_spec, interface), IFACE_NAME, REQUIRED},
	{"", IN(struct bfd_spec, config), PART(config_fields)},
	{"enabled", IN(struct bfd_spec, enabled), FLAG},
	{"index", IN(struct bfd_spec, index), NUMBER(1, BFD_OWN_INDEXES - 1)},
	{0},
};

static void preset(void *subject)
{
	struct bfd_spec *spec = subject;

	spec->config = bfd_defaults();
	spec->enabled = true;
}

static int order(const void *first, const void *second)
{
	const struct bfd_spec *a = first, *b = second;

	return strcmp(a->interface, b->interface)
		       ?: address_order(&a->config.peer, &b->config.peer);
}

const struct schema bfd_schema = {
	bfd_fields, sizeof(struct bfd_spec), preset, NULL, order, "peer", "peer and interface",
};

static struct holder holder(const struct bfd_spec *spec)
{
	char name[TEXT_SIZE];

	snprintf(name, sizeof name, "%s,%s", address_text(&spec->config.peer).s, spec->interface);
	return holder_named("bfd", name);
}

bool bfd_sessions_claim(const struct file *file)
{
	items_for_each(spec, &file->bfd, struct bfd_spec)
		if (!number_claim(IDENTITY_BFD, holder(spec), spec->index))
			return false;
	return true;
}

static struct bfd_spec *spec_of(const struct file *file, const struct bfd *bfd)
{
	const struct iface *iface = iface_find(bfd->config.ifindex);
	struct bfd_spec like = {.interface = iface ? iface->name : "", .config = bfd->config};

	return items_find(&file->bfd, &like);
}

void bfd_sessions_prune(const struct file *file)
{
	index_for_each(bfd, &bfds_by_peer, struct bfd) {
		if (!IS_FILES(bfd))
			continue;

		struct bfd_spec *spec = spec_of(file, bfd);

		if (spec && number_stays(IDENTITY_BFD, holder(spec), spec->index, bfd->index))
			spec->live = bfd;
		else
			bfd_destroy(bfd);
	}
}

static bool apply(const struct file *file, const struct bfd_spec *spec)
{
	struct bfd_config config = spec->live ? spec->live->config : spec->config;

	fields_update(config_fields, &config, &spec->config);
	config.admin = spec->enabled ? BFD_ENABLED : BFD_DISABLED;
	if (!ifindex_named_in(file, spec->interface, &config.ifindex))
		return false;
	if (spec->live)
		return bfd_configure(spec->live, &config);

	uint32_t index = number_take(IDENTITY_BFD, holder(spec), spec->index);

	return index && bfd_create(index, &config, BY_FILE);
}

bool bfd_sessions_apply(const struct file *file)
{
	items_for_each(spec, &file->bfd, struct bfd_spec)
		if (!apply(file, spec))
			return fail_in(spec->at);
	return true;
}

void bfd_session_print(struct printer *out, const void *item)
{
	const struct bfd *bfd = item;
	struct bfd_spec spec = {.interface = iface_name_of(bfd->config.ifindex),
				.index = bfd->index,
				.enabled =
					bfd->config.admin == BFD_ENABLED && !bfd->config.suspended,
				.config = bfd->config};

	if (bfd->origin.owner != OWNER_BGP)
		print_leaf(out, &bfd_schema, &spec, iface_obstacle(bfd->config.ifindex));
}
