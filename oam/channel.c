#include "oam/channel.h"

/* RFC 5586 section 4.2.1.1 asks for at least 1. */
enum { GAL_TTL = 1 };

/* RFC 6391 section 1.3: its traffic class is 0, whatever the other labels have. */
enum { FLOW_ENTRY = LABEL_MIN << LABEL_SHIFT | LABEL_BOTTOM | 1 };

void (*channel_transmit)(const struct channel_exit *exit, enum channel_type type, const void *bytes,
			 unsigned size);

static struct channel_listener *listeners;

/* Labels are added from the bottom of the stack up. */
static void add_label(struct channel_exit *exit, uint32_t label, uint8_t ttl)
{
	uint32_t bottom = exit->label_count == 0 ? LABEL_BOTTOM : 0;

	exit->labels[exit->label_count++] =
		htobe32(label << LABEL_SHIFT | CHANNEL_CLASS | bottom | ttl);
}

static enum reason nexthop_fault(const struct nexthop *nexthop)
{
	if (!nexthop)
		return REASON_NO_ROUTE;
	if (nexthop->health != HEALTH_DOWN)
		return nexthop->path ? REASON_NONE : REASON_MULTIPOINT;
	return nexthop->reason == REASON_NONE ? REASON_NEW : nexthop->reason;
}

/* `ttl` is for the outermost of the next hop's labels. */
static void take_nexthop(struct channel_exit *exit, const struct nexthop *nexthop, uint8_t ttl)
{
	for (unsigned i = nexthop->labels.count; i-- > 0;)
		add_label(exit, nexthop->labels.values[i], i == 0 ? ttl : CHANNEL_TTL);
	exit->ways = &nexthop->path->published;
	exit->segment = nexthop->segment;
}

static enum reason exit_by_lsp(struct channel_exit *exit, const struct nexthop *out, uint8_t ttl)
{
	if (nexthop_fault(out) != REASON_NONE)
		return nexthop_fault(out);
	add_label(exit, LABEL_GAL, GAL_TTL);
	take_nexthop(exit, out, ttl);
	return REASON_NONE;
}

static enum reason exit_by_pseudowire(struct channel_exit *exit, const struct pw *pw, uint8_t ttl)
{
	if (!pw)
		return REASON_NO_PSEUDOWIRE;
	if (pw->terms.remote_label == PW_NO_LABEL)
		return REASON_NO_LABELS;
	if (!pw->terms.vccv)
		return REASON_PW_NO_VCCV;
	if (nexthop_fault(pw->nexthop) != REASON_NONE)
		return nexthop_fault(pw->nexthop);
	/* RFC 7708 section 4: a GAL takes the flow label's place. */
	if (!pw->terms.control_word)
		add_label(exit, LABEL_GAL, GAL_TTL);
	else if (pw->terms.sends_flow_label)
		exit->labels[exit->label_count++] = htobe32(FLOW_ENTRY);
	if (pw_names_xc(&pw->config)) {
		add_label(exit, pw->terms.remote_label, ttl);
		ttl = CHANNEL_TTL;
	}
	take_nexthop(exit, pw->nexthop, ttl);
	return REASON_NONE;
}

static enum reason exit_by_section(struct channel_exit *exit, const struct iface *iface)
{
	if (!iface || !iface_is_ethernet(iface))
		return REASON_NO_INTERFACE;
	if (!iface->config.mpls)
		return REASON_NO_MPLS;
	if (!status_is_up(&iface->status))
		return REASON_INTERFACE_DOWN;
	add_label(exit, LABEL_GAL, GAL_TTL);
	exit->link = way_out_of(iface, MAC_MPLS_PEER);
	return REASON_NONE;
}

enum reason channel_find_exit(const struct channel_ends *ends, uint8_t ttl,
			      struct channel_exit *exit)
{
	*exit = (struct channel_exit){0};
	switch (ends->kind) {
	case CHANNEL_LSP:
		return exit_by_lsp(exit, ends->out, ttl);
	case CHANNEL_PSEUDOWIRE:
		return exit_by_pseudowire(exit, pw_find(ends->pw), ttl);
	case CHANNEL_SECTION:
		return exit_by_section(exit, iface_find(ends->ifindex));
	default:
		return REASON_NO_ROUTE;
	}
}

enum reason channel_send(const struct channel_ends *ends, uint8_t ttl, enum channel_type type,
			 const void *bytes, unsigned size)
{
	struct channel_exit exit;
	enum reason reason = channel_transmit ? channel_find_exit(ends, ttl, &exit) : REASON_NEW;

	if (reason == REASON_NONE)
		channel_transmit(&exit, type, bytes, size);
	return reason;
}

static struct tap_place place_of(const struct channel_ends *ends, const struct pw *pw)
{
	if (ends->kind == CHANNEL_LSP)
		return (struct tap_place){ends->in};
	if (ends->kind == CHANNEL_SECTION)
		return (struct tap_place){.ifindex = ends->ifindex};
	return pw && pw->in ? (struct tap_place){pw->in->index} : (struct tap_place){0};
}

static enum reason receiving_fault(const struct channel *channel)
{
	const struct tap *oldest = tap_at(&channel->tap.place);

	if (!oldest)
		return channel->ends.kind == CHANNEL_LSP ? REASON_NO_SEGMENT : REASON_NO_LABELS;
	return oldest == &channel->tap ? REASON_NONE : REASON_CHANNEL_TAKEN;
}

static void watch_ends(struct channel *channel, struct pw *pw)
{
	const struct channel_ends *ends = &channel->ends;

	if (ends->kind == CHANNEL_SECTION)
		iface_watch(&channel->on_ends, iface_find(ends->ifindex), &channel->refresh);
	else if (ends->kind == CHANNEL_PSEUDOWIRE)
		iface_watch(&channel->on_ends, pw ? pw->iface : NULL, &channel->refresh);
	else if (ends->out)
		watch_start(&channel->on_ends, &ends->out->watchers, &channel->refresh);
	else
		watch_stop(&channel->on_ends);
}

static bool refresh(struct task *task)
{
	struct channel *channel = OWNER_OF(task, struct channel, refresh);
	const struct channel_ends *ends = &channel->ends;
	struct pw *pw = ends->kind == CHANNEL_PSEUDOWIRE ? pw_find(ends->pw) : NULL;
	struct tap_place place = place_of(ends, pw);

	watch_ends(channel, pw);
	tap_set(&channel->tap, &place, channel->blocked);
	txn_publish32(&channel->view.control_word, pw && pw->terms.control_word);
	txn_publish32(&channel->view.flow_label, pw && pw->terms.expects_flow_label);
	txn_save(&channel->exit, sizeof channel->exit);

	enum reason fault = channel_find_exit(ends, CHANNEL_TTL, &channel->exit);

	if (fault == REASON_NONE && pw && !(pw->terms.vccv & VCCV_BFD))
		fault = REASON_PW_NO_VCCV;
	TXN_SET(channel->reason, fault == REASON_NONE ? receiving_fault(channel) : fault);
	watchers_notify(&channel->watchers);
	return true;
}

struct channel *channel_open(void *owner)
{
	struct channel *channel = txn_alloc(sizeof *channel);

	if (channel)
		*channel = (struct channel){.reason = REASON_NO_ROUTE,
					    .owner = owner,
					    .tap.heir = &channel->refresh,
					    .refresh = {refresh}};
	return channel;
}

static bool ends_equal(const struct channel_ends *a, const struct channel_ends *b)
{
	return a->kind == b->kind && a->out == b->out && mpls_index_order(&a->in, &b->in) == 0 &&
	       a->pw == b->pw && a->ifindex == b->ifindex;
}

void channel_aim(struct channel *channel, const struct channel_ends *ends)
{
	if (ends_equal(&channel->ends, ends))
		return;
	watch_stop(&channel->on_ends);
	if (ends->out)
		nexthop_hold(ends->out);
	if (channel->ends.out)
		nexthop_put(channel->ends.out);
	TXN_SET(channel->ends, *ends);
	task_schedule(&channel->refresh);
}

void channel_close(struct channel *channel)
{
	channel_aim(channel, &(struct channel_ends){0});
	tap_set(&channel->tap, &(struct tap_place){0}, false);
	task_cancel(&channel->refresh);
	txn_free(channel);
}

void channel_block(struct channel *channel, bool blocked)
{
	if (channel->blocked == blocked)
		return;
	TXN_SET(channel->blocked, blocked);
	task_schedule(&channel->refresh);
}

void channel_set_bfd(struct channel *channel, uint32_t slot)
{
	txn_publish32(&channel->view.bfd, slot);
}

void channel_listen(struct channel_listener *listener)
{
	listener->next = listeners;
	listeners = listener;
}

static struct channel *channel_of_message(const struct channel_message *message)
{
	struct tap *tap = NULL;

	if (message->in && !message->expired)
		tap = tap_at(&(struct tap_place){message->in->index});
	else if (!message->in && message->stack_size == LABEL_SIZE)
		tap = tap_at(&(struct tap_place){.ifindex = message->iface->ifindex});
	return tap ? OWNER_OF(tap, struct channel, tap) : NULL;
}

enum drop channel_deliver(struct channel_message *message)
{
	const struct channel_listener *listener = listeners;

	while (listener && listener->type != message->type)
		listener = listener->next;
	message->channel = channel_of_message(message);
	return listener ? listener->hear(message) : DROP_UNKNOWN_CHANNEL;
}
