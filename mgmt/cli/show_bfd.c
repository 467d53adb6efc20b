/* show bfd */
#include "mgmt/cli/show.h"
#include "oam/bfd_slot.h"

static const char *const states[] = {"admin-down", "down", "init", "up"};

static struct bfd *next_session(struct query *query)
{
	if (query->number > UINT32_MAX)
		return NULL;

	struct bfd *bfd = index_from(&bfds, &(struct bfd){.index = query->number});

	while (bfd && !query_wants(query, bfd_name(bfd).s))
		bfd = index_next(&bfds, bfd);
	return bfd;
}

static void put_carrier(struct row *row, const struct bfd *bfd)
{
	static const char *const carriers[] = {
		[CHANNEL_LSP] = "lsp",
		[CHANNEL_PSEUDOWIRE] = "pseudowire",
		[CHANNEL_SECTION] = "section",
	};
	const struct channel *channel = bfd->channel;
	const struct bfd_view *view = bfd->view;

	put_text(row, "over",
		 channel                ? carriers[channel->ends.kind]
		 : bfd->config.multihop ? "multihop"
					: "ip");
	put_iface(row, "interface", iface_find(channel ? channel->ends.ifindex : view->ifindex));
	put_address(row, "local", &view->local);
	put_address(row, "peer", &view->peer);
	put_text(row, "local_mep", view->own_mep.size ? mep_id_text(&view->own_mep).s : NULL);
	put_text(row, "peer_mep", view->peer_mep.size ? mep_id_text(&view->peer_mep).s : NULL);
}

static void put_condition(struct row *row, const struct bfd_condition *condition)
{
	static const char *const defects[] = {"loss", "misconnection", "link-down", "remote"};

	put_text(row, "local_state", states[condition->state]);
	put_text(row, "remote_state", states[condition->remote_state]);
	put_number(row, "diagnostic", condition->diagnostic);
	put_number(row, "remote_diagnostic", condition->remote_diagnostic);
	put_bool(row, "failed", condition->failed);
	put_list(row, "defects");
	for (unsigned bit = 0; bit < ARRAY_SIZE(defects); bit++)
		if (condition->defects >> bit & 1)
			append(row, "defects", text_value(defects[bit]));
}

static void put_figures(struct row *row, struct bfd *bfd)
{
	const struct bfd_figures *figures = bfd_figures(bfd);

	put_nonzero(row, "remote_discriminator", LOAD(figures->remote_discriminator));
	put_number(row, "interval_us", LOAD(figures->interval_us));
	put_number(row, "detection_us", LOAD(figures->detection_us));
	put_count(row, "ups", LOAD(figures->ups), &bfd->marks.ups);
	put_count(row, "rx_packets", LOAD(figures->received), &bfd->marks.received);
	put_count(row, "tx_packets", LOAD(figures->sent), &bfd->marks.sent);
	put_count(row, "dropped", LOAD(figures->dropped), &bfd->marks.dropped);
}

bool show_bfd(struct query *query, struct row *row)
{
	struct bfd *bfd = next_session(query);

	if (!bfd)
		return false;
	query->number = bfd->index + 1ULL;
	put_text(row, "name", bfd_name(bfd).s);
	put_number(row, "index", bfd->index);
	put_carrier(row, bfd);
	put_state(row, bfd->status.reason);
	put_condition(row, &bfd->condition);
	put_number(row, "discriminator", bfd->discriminator);
	put_figures(row, bfd);
	return true;
}
