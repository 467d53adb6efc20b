#include "oam/bfd.h"

#include "base/clock.h"
#include "oam/bfd_slot.h"

/* RFC 5881 section 4. */
enum { SOURCE_PORT_MIN = 49152 };

enum bfd_admin bfd_global_admin = BFD_ENABLED;

static int index_order_of(const void *item, const void *key)
{
	const struct bfd *a = item, *b = key;

	return ORDER(a->index, b->index);
}

static int discriminator_order(const void *item, const void *key)
{
	const struct bfd *a = item, *b = key;

	return ORDER(a->discriminator, b->discriminator);
}

static int peer_order(const void *item, const void *key)
{
	const struct bfd *a = item, *b = key;

	return ORDER(a->config.ifindex, b->config.ifindex)
		       ?: address_order(&a->config.peer, &b->config.peer);
}

static int addresses_order(const void *item, const void *key)
{
	const struct bfd *a = item, *b = key;

	return ORDER(a->config.ifindex, b->config.ifindex)
		       ?: address_order(&a->config.local, &b->config.local) ?: peer_order(a, b);
}

struct index bfds = INDEX_OF(struct bfd, by_index, index_order_of);
struct index bfds_by_discriminator = INDEX_OF(struct bfd, by_discriminator, discriminator_order);
struct index bfds_by_peer = INDEX_OF(struct bfd, by_peer, peer_order);
struct index bfds_by_addresses = INDEX_OF(struct bfd, by_addresses, addresses_order);

struct bfd_config bfd_defaults(void)
{
	return (struct bfd_config){.admin = BFD_ENABLED, .timers = {1000000, 1000000, 3}};
}

struct bfd *bfd_find(uint32_t index)
{
	return index_find(&bfds, &(struct bfd){.index = index});
}

struct bfd *bfd_find_by_peer(uint32_t ifindex, const struct address *peer)
{
	return index_find(&bfds_by_peer,
			  &(struct bfd){.config = {.ifindex = ifindex, .peer = *peer}});
}

static struct bfd *find_by_discriminator(uint32_t discriminator)
{
	return index_find(&bfds_by_discriminator, &(struct bfd){.discriminator = discriminator});
}

struct text bfd_name(const struct bfd *bfd)
{
	return bfd->channel ? text_of("%s", bfd->name) : address_text(&bfd->config.peer);
}

enum bfd_admin bfd_admin_of(const struct bfd *bfd)
{
	if (bfd->config.suspended)
		return BFD_DISABLED;
	return bfd_global_admin == BFD_ENABLED ? bfd->config.admin : bfd_global_admin;
}

void bfd_set_global_admin(enum bfd_admin admin)
{
	TXN_SET(bfd_global_admin, admin);
	index_for_each(bfd, &bfds, struct bfd)
		task_schedule(&bfd->refresh);
}

static bool check_interval(uint32_t us, const char *field)
{
	return (us >= BFD_INTERVAL_MIN_US && us <= BFD_INTERVAL_MAX_US) ||
	       fail(ERROR_INVALID, field, "a BFD interval must be from 3.3 ms to 60 s");
}

bool bfd_timers_check(const struct bfd_timers *timers)
{
	if (timers->multiplier < 1 || timers->multiplier > UINT8_MAX)
		return fail(ERROR_INVALID, "multiplier", "the multiplier must be from 1 to 255");
	return check_interval(timers->tx_us, "interval_us") &&
	       check_interval(timers->rx_us, "receive_interval_us");
}

static bool check_source_port(uint16_t port)
{
	return !port || port >= SOURCE_PORT_MIN ||
	       fail(ERROR_INVALID, NULL, "the source port must be at least %d", SOURCE_PORT_MIN);
}

static bool check_ip(const struct bfd *bfd, const struct bfd_config *config)
{
	const struct bfd *twin = bfd_find_by_peer(config->ifindex, &config->peer);

	if (!config->ifindex && !config->multihop)
		return fail(ERROR_CONFLICT, "interface", "a BFD session needs an interface");
	if (!config->peer.family)
		return fail(ERROR_CONFLICT, "peer", "a BFD session needs its peer's address");
	if (!address_check_unicast(&config->peer, "peer") ||
	    (config->local.family && !address_check_unicast(&config->local, "local")))
		return false;
	if (config->local.family && config->local.family != config->peer.family)
		return fail(ERROR_CONFLICT, "local", "%s and %s are of different families",
			    address_text(&config->local).s, address_text(&config->peer).s);
	if (!check_source_port(config->source_port))
		return false;
	return !twin || twin == bfd ||
	       fail(ERROR_CONFLICT, "peer", "duplicate BFD session to %s on this interface",
		    address_text(&config->peer).s);
}

static bool check_channel(const struct bfd_config *config)
{
	return !(config->ifindex || config->peer.family || config->local.family ||
		 config->source_port) ||
	       fail(ERROR_CONFLICT, "peer", "an end point's BFD session does not run over IP");
}

static bool check(const struct bfd *bfd, const struct bfd_config *config)
{
	const struct bfd *twin = find_by_discriminator(config->discriminator);

	if (twin && twin != bfd)
		return fail(ERROR_CONFLICT, "discriminator", "duplicate discriminator %u",
			    config->discriminator);
	return bfd_timers_check(&config->timers) &&
	       (bfd->channel ? check_channel(config) : check_ip(bfd, config));
}

/* Random over IP (RFC 5880 section 6.8.1). An end point keeps its own across a restart: its peer
 * still sends the old one, and an unknown one would be a misconnection. */
static uint32_t choose_discriminator(const struct bfd *bfd)
{
	uint32_t discriminator = bfd->channel ? bfd->index : random_seed();

	while (discriminator == 0 || find_by_discriminator(discriminator))
		discriminator++;
	return discriminator;
}

static void file_by_config(struct bfd *bfd, void (*change)(struct index *index, void *item))
{
	change(&bfds_by_discriminator, bfd);
	if (bfd->channel)
		return;
	change(&bfds_by_peer, bfd);
	change(&bfds_by_addresses, bfd);
	bfd_directory_change();
}

static void settle_in(struct bfd *bfd)
{
	TXN_SET(bfd->discriminator, bfd->config.discriminator ?: choose_discriminator(bfd));
	if (!bfd->channel)
		TXN_SET(bfd->source_port, bfd->config.source_port ?: SOURCE_PORT_MIN + bfd->slot);
	file_by_config(bfd, index_add);
}

/* What the peer knows a session by may not change while it lasts. */
static bool is_another_session(const struct bfd *bfd, const struct bfd_config *config)
{
	const struct bfd_config *old = &bfd->config;

	return config->ifindex != old->ifindex || address_order(&config->peer, &old->peer) ||
	       address_order(&config->local, &old->local) ||
	       (config->source_port && config->source_port != bfd->source_port) ||
	       (config->discriminator && config->discriminator != bfd->discriminator);
}

bool bfd_configure(struct bfd *bfd, const struct bfd_config *config)
{
	bool restarts = is_another_session(bfd, config);

	if (!check(bfd, config))
		return false;
	if (restarts)
		file_by_config(bfd, index_remove);
	TXN_SET(bfd->config, *config);
	if (restarts) {
		neighbor_unban(&bfd->ban);
		bfd_slot_restart(bfd);
		settle_in(bfd);
	}
	task_schedule(&bfd->refresh);
	return true;
}

static struct bfd *create(const struct bfd *like)
{
	struct bfd *bfd = txn_alloc(sizeof *bfd);

	if (!bfd)
		return NULL;
	*bfd = *like;
	if (!check(bfd, &bfd->config) || !bfd_slot_take(bfd))
		return NULL;
	bfd->created_ms = clock_ms();
	bfd->refresh.run = bfd_refresh;
	index_add(&bfds, bfd);
	settle_in(bfd);
	task_schedule(&bfd->refresh);
	return bfd;
}

struct bfd *bfd_create(uint32_t index, const struct bfd_config *config, struct origin origin)
{
	if (index == 0 || index >= BFD_OWN_INDEXES)
		return fail_null(ERROR_INVALID, "index",
				 "a BFD session's index must be from 1 to %u", BFD_OWN_INDEXES - 1);
	if (bfd_find(index))
		return fail_null(ERROR_CONFLICT, "index", "duplicate BFD session index %u", index);
	return create(&(struct bfd){.index = index, .origin = origin, .config = *config});
}

static uint32_t own_index(uint64_t identity)
{
	uint32_t number = hash_mix(identity + 1, HASH_ODD);

	while (bfd_find(BFD_OWN_INDEXES + number % BFD_OWN_INDEXES))
		number++;
	return BFD_OWN_INDEXES + number % BFD_OWN_INDEXES;
}

struct bfd *bfd_open_over_ip(const struct bfd_config *config, enum owner owner)
{
	uint64_t identity = get64(config->peer.bytes) ^ get64(config->peer.bytes + 8);

	return create(&(struct bfd){
		.index = own_index(identity), .origin = ORIGIN(owner), .config = *config});
}

struct bfd *bfd_open(struct channel *channel, uint64_t identity, const char *name)
{
	struct bfd *bfd = create(&(struct bfd){.index = own_index(identity),
					       .origin = ORIGIN(OWNER_SELF),
					       .config = bfd_defaults(),
					       .channel = channel,
					       .name = name});

	if (bfd) {
		channel_set_bfd(channel, bfd->slot);
		watch_start(&bfd->on_carrier, &channel->watchers, &bfd->refresh);
	}
	return bfd;
}

void bfd_set_mep(struct bfd *bfd, const struct bfd_mep *mep)
{
	if (memcmp(&bfd->mep, mep, sizeof *mep) == 0)
		return;
	TXN_SET(bfd->mep, *mep);
	task_schedule(&bfd->refresh);
}

void bfd_destroy(struct bfd *bfd)
{
	if (bfd->channel) {
		channel_set_bfd(bfd->channel, 0);
		channel_block(bfd->channel, false);
	}
	neighbor_unban(&bfd->ban);
	file_by_config(bfd, index_remove);
	index_remove(&bfds, bfd);
	bfd_slot_release(bfd);
	watch_stop(&bfd->on_carrier);
	if (bfd->path)
		path_put(bfd->path);
	status_finish(&bfd->status);
	task_cancel(&bfd->refresh);
	txn_free(bfd);
}
