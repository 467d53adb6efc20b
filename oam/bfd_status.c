/* A session between its carrier and its worker: the view that it publishes, and what follows from
 * the reports that come back. */
#include "net/iface_address.h"
#include "net/rib.h"
#include "oam/bfd_slot.h"

/* RFC 5881 section 6: both ends are on one subnet. None if the interface has no such address. */
static struct address local_address(const struct bfd_config *config, const struct iface *iface)
{
	const struct iface_address *subnet = iface_subnet_of(iface, &config->peer);
	struct address link_local = iface_link_local(iface);

	if (config->local.family)
		return iface_address_find(iface, &config->local) ||
				       address_order(&config->local, &link_local) == 0
			       ? config->local
			       : (struct address){0};
	if (subnet)
		return subnet->prefix.address;
	return config->peer.family == FAMILY_IPV6 && address_is_link_local(&config->peer)
		       ? link_local
		       : (struct address){0};
}

static enum reason carry_over_ip(struct bfd *bfd, struct bfd_view *view)
{
	const struct bfd_config *config = &bfd->config;
	struct iface *iface = iface_find(config->ifindex);

	iface_watch(&bfd->on_carrier, iface, &bfd->refresh);
	view->carrier = BFD_OVER_IP;
	view->ifindex = config->ifindex;
	view->peer = config->peer;
	view->source_port = bfd->source_port;
	if (!iface || !iface_is_ethernet(iface))
		return REASON_NO_INTERFACE;
	view->local = local_address(config, iface);
	if (!view->local.family || iface->bridge.view)
		return REASON_NO_ADDRESS;
	if (!status_is_up(&iface->status))
		return REASON_INTERFACE_DOWN;
	view->can_send = true;
	view->exit.link = way_out_of(iface, 0);
	view->exit.link.neighbor = config->peer;
	return REASON_NONE;
}

static bool follow_path(struct bfd *bfd)
{
	struct path *old = bfd->path;

	if (!old && !bfd->config.multihop)
		return true;
	TXN_SET(bfd->path, bfd->config.multihop
				   ? path_get(&global_rib, &(struct path_key){bfd->config.peer})
				   : NULL);
	if (old)
		path_put(old);
	return bfd->path || !bfd->config.multihop;
}

static enum reason carry_by_routes(struct bfd *bfd, struct bfd_view *view)
{
	watch_start(&bfd->on_carrier, &bfd->path->watchers, &bfd->refresh);
	view->carrier = BFD_OVER_IP;
	view->local = bfd->config.local;
	view->peer = bfd->config.peer;
	view->source_port = bfd->source_port;
	view->can_send = bfd->path->health != HEALTH_DOWN;
	view->exit.ways = &bfd->path->published;
	/* A route may be gone for a moment while it moves. The detection time decides. */
	return REASON_NONE;
}

static enum reason carry_over_channel(const struct bfd *bfd, struct bfd_view *view)
{
	const struct channel *channel = bfd->channel;

	view->carrier = bfd->mep.vccv ? BFD_OVER_VCCV : BFD_OVER_CC;
	view->can_send = channel->exit.label_count > 0 && channel->reason != REASON_CHANNEL_TAKEN;
	view->exit = channel->exit;
	if (!bfd->mep.vccv) {
		view->own_mep = bfd->mep.own;
		view->peer_mep = bfd->mep.peer;
	}
	return channel->reason;
}

static enum reason reason_of(const struct bfd *bfd)
{
	const struct bfd_condition *condition = &bfd->condition;

	if (condition->state == BFD_UP)
		return REASON_NONE;
	if (condition->state == BFD_ADMIN_DOWN)
		return bfd->config.suspended ? REASON_NOT_IN_SERVICE : REASON_ADMIN_DOWN;
	if (condition->defects & BFD_MISCONNECTION)
		return REASON_MISCONNECTED;
	if (condition->defects & BFD_LINK_DOWN)
		return bfd->carrier_fault == REASON_NONE ? REASON_HELD_DOWN : bfd->carrier_fault;
	if (condition->defects & BFD_LOSS)
		return REASON_LOSS_OF_CONTINUITY;
	if (condition->defects & BFD_REMOTE_DEFECT)
		return REASON_REMOTE_DEFECT;
	if (condition->remote_state == BFD_ADMIN_DOWN)
		return REASON_PEER_SHUT_DOWN;
	/* Its cause has passed, as when the report of it was read late. */
	if (condition->diagnostic == BFD_TIME_EXPIRED)
		return REASON_LOSS_OF_CONTINUITY;
	return condition->diagnostic == BFD_NEIGHBOR_DOWN ? REASON_PEER_DOWN : REASON_HANDSHAKE;
}

static void follow_condition(struct bfd *bfd)
{
	status_set(&bfd->status, reason_of(bfd), EVENT_BFD_STATUS, bfd);
	if (bfd->channel)
		channel_block(bfd->channel, bfd->condition.defects & BFD_MISCONNECTION);
	else if (bfd->condition.failed && !bfd->config.multihop)
		neighbor_ban(&bfd->ban, bfd->config.ifindex, &bfd->config.peer);
	else
		neighbor_unban(&bfd->ban);
	watchers_notify(&bfd->watchers);
}

bool bfd_refresh(struct task *task)
{
	struct bfd *bfd = OWNER_OF(task, struct bfd, refresh);
	struct bfd_view view = {bfd->condition.generation};

	if (!follow_path(bfd))
		return false;
	TXN_SET(bfd->carrier_fault, bfd->channel ? carry_over_channel(bfd, &view)
				    : bfd->path  ? carry_by_routes(bfd, &view)
						 : carry_over_ip(bfd, &view));
	view.orders = (struct bfd_orders){
		.discriminator = bfd->discriminator,
		.timers = bfd->config.timers,
		.admin = bfd_admin_of(bfd),
		.path_down = bfd->carrier_fault != REASON_NONE || bfd->mep.path_down,
		.independent = bfd->config.independent,
		.verifies = view.own_mep.size > 0,
	};
	follow_condition(bfd);
	return bfd_slot_publish(bfd, &view);
}

static void mark_again(void *subject UNUSED, uintptr_t slot)
{
	bfd_mark(&bfd_new_reports, slot);
}

static void announce_misconnection(void *bfd, uintptr_t present)
{
	event_raise(EVENT_BFD_MISCONNECTION, bfd, present);
}

static void take_report(uint32_t number, void *context UNUSED)
{
	struct bfd *bfd = bfd_slots[number].session;
	uint64_t word = LOAD(bfd_slots[number].report);
	struct bfd_condition report;

	memcpy(&report, &word, sizeof report);
	if (!bfd || report.generation != bfd->condition.generation)
		return;
	/* It went down and came back while this thread was busy. That is told, in two steps. */
	if (bfd->condition.state == BFD_UP && report.state == BFD_UP &&
	    report.ups != bfd->condition.ups) {
		report.state = BFD_DOWN;
		report.diagnostic = LOAD(bfd_slots[number].figures.down_diagnostic);
		txn_at(TXN_ANNOUNCE, mark_again, NULL, number);
	}
	if ((report.defects ^ bfd->condition.defects) & BFD_MISCONNECTION)
		txn_at(TXN_ANNOUNCE, announce_misconnection, bfd,
		       report.defects & BFD_MISCONNECTION);
	txn_at(TXN_ABORT, mark_again, NULL, number);
	TXN_SET(bfd->condition, report);
	follow_condition(bfd);
}

void bfd_collect(void)
{
	static uint64_t seen;
	uint64_t count = LOAD(bfd_new_reports.count);

	if (count == seen)
		return;
	seen = count;
	txn_begin();
	bfd_marks_take(&bfd_new_reports, 0, 1, take_report, NULL);
	txn_end(true);
}
