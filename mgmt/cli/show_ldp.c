/* show ldp neighbors, show ldp addresses, show ldp discovery and clear ldp */
#include "base/clock.h"
#include "mgmt/cli/show.h"
#include "signaling/ldp/hello_socket.h"
#include "signaling/ldp/session.h"

/* The first wanted one from the query's address on. */
static struct ldp_peer *peer_from(struct query *query)
{
	struct ldp_peer *peer = index_from(&ldp_peers, &(struct ldp_peer){.id = query->address});

	while (peer && !query_wants(query, address_text(&peer->id).s))
		peer = index_next(&ldp_peers, peer);
	return peer;
}

/* The bytes after an IPv4 address are zero, so this lies between it and the next. */
static struct address just_after(struct address address)
{
	address.bytes[sizeof address.bytes - 1] = 1;
	return address;
}

static void put_agreed(struct row *row, const struct ldp_peer *peer)
{
	static const char *const capabilities[] = {"dynamic-capability", "typed-wildcard",
						   "unrecognized-notification"};
	const struct ldp_session *session = &peer->session;
	bool is_up = ldp_peer_is_up(peer);

	put_nonzero(row, "keepalive_time", is_up ? session->keepalive_time : 0);
	put_nonzero(row, "max_pdu", is_up ? session->max_pdu : 0);
	put_bool(row, "md5", *peer->key);
	put_bool(row, "gtsm", session->has_gtsm);
	put_list(row, "capabilities");
	for (unsigned bit = 0; is_up && bit < ARRAY_SIZE(capabilities); bit++)
		if (session->proposed.capabilities >> bit & 1)
			append(row, "capabilities", text_value(capabilities[bit]));
	put_bool(row, "end_of_lib", is_up && session->has_end_of_lib);
}

static void put_figures(struct row *row, const struct ldp_peer *peer)
{
	put_number(row, "adjacencies", peer->adjacencies.count);
	put_number(row, "addresses", peer->addresses.count);
	put_number(row, "labels_received", peer->received_count);
	put_number(row, "labels_sent", peer->advertised_count);
	put_number(row, "labels_unreleased", peer->unreleased_count);
	put_number(row, "labels_refused", peer->session.refused_mappings);
	put_number(row, "addresses_refused", peer->session.refused_addresses);
	put_number(row, "ups", peer->ups);
	put_number(row, "rx_messages", peer->messages_received);
	put_number(row, "tx_messages", peer->messages_sent);
	put_number(row, "rx_notifications", peer->notices_received);
	put_number(row, "tx_notifications", peer->notices_sent);
}

bool show_ldp_neighbors(struct query *query, struct row *row)
{
	const struct ldp_peer *peer = peer_from(query);

	if (!peer)
		return false;
	query->address = just_after(peer->id);
	put_address(row, "peer", &peer->id);
	put_address(row, "transport", &peer->transport);
	put_text(row, "role", peer->is_active ? "active" : "passive");
	put_text(row, "session", ldp_state_text(peer->state));
	put_number(row, "seconds", (clock_ms() - peer->state_changed_ms) / 1000);
	put_state(row, peer->status.reason);
	put_text(row, "detail", peer->detail.s);
	put_agreed(row, peer);
	put_figures(row, peer);
	return true;
}

bool clear_ldp(struct query *query, struct row *row)
{
	struct ldp_peer *peer = peer_from(query);

	if (!peer)
		return false;
	query->address = just_after(peer->id);
	put_address(row, "peer", &peer->id);
	put_bool(row, "was_up", ldp_peer_is_up(peer));
	if (peer->stream)
		ldp_session_drop(peer, LDP_SHUTDOWN, REASON_ADMIN_DOWN, "by clear ldp");
	ldp_peer_end_backoff(peer);
	return true;
}

bool show_ldp_addresses(struct query *query, struct row *row)
{
	for (const struct ldp_peer *peer; (peer = peer_from(query));) {
		bool is_same = address_order(&peer->id, &query->address) == 0;
		struct ldp_address like = {.number = is_same ? query->number : 0};
		const struct ldp_address *known = index_from(&peer->addresses, &like);

		query->address =
			known && known->number < UINT32_MAX ? peer->id : just_after(peer->id);
		if (!known)
			continue;
		query->number = known->number + 1;
		put_address(row, "peer", &peer->id);
		put_address(row, "address", &known->address);
		return true;
	}
	return false;
}

static struct text source_name(const struct ldp_source *source)
{
	const struct iface *iface = iface_find(source->ifindex);

	return iface ? text_of("%s", iface->name) : address_text(&source->target);
}

static const struct ldp_adjacency *adjacency_after(const struct ldp_source *source, uint64_t number)
{
	const struct ldp_adjacency *next = NULL;

	list_for_each(each, &source->adjacencies, struct ldp_adjacency, on_source)
		if (each->number > number && (!next || each->number < next->number))
			next = each;
	return next;
}

static void put_adjacency(struct row *row, const struct ldp_adjacency *adjacency)
{
	static const struct address none;
	uint64_t now_ms = clock_ms();
	bool has_time = adjacency && adjacency->deadline_ms > now_ms;

	put_address(row, "peer", adjacency ? &adjacency->peer->id : &none);
	put_address(row, "from", adjacency ? &adjacency->address : &none);
	put_nonzero(row, "hold_time", adjacency ? adjacency->hold_time : 0);
	put_nonzero(row, "expires_in",
		    has_time ? (adjacency->deadline_ms - now_ms + 999) / 1000 : 0);
}

static void put_source(struct row *row, const struct ldp_source *source)
{
	const char *refusal = source->refusal == REASON_NONE ? NULL : reason_text(source->refusal);

	put_text(row, "name", source_name(source).s);
	put_text(row, "kind", source->ifindex ? "link" : source->holders ? "targeted" : "accepted");
	put_state(row, ldp_source_reason(source));
	put_text(row, "detail", source->send_error ? strerror(source->send_error) : NULL);
	put_number(row, "interval_ms", ldp_hello_interval_ms(source));
	put_number(row, "rx_hellos", source->received);
	put_number(row, "tx_hellos", source->sent);
	put_number(row, "refused", source->refused);
	put_text(row, "last_refusal", refusal);
}

/* A row for each adjacency, and one for an interface or target that has none. */
bool show_ldp_discovery(struct query *query, struct row *row)
{
	struct ldp_source like = {.ifindex = query->number, .target = query->address};

	for (const struct ldp_source *source = index_from(&ldp_sources, &like); source;
	     source = index_next(&ldp_sources, source)) {
		bool has_begun = query->inside && ldp_sources.order(source, &like) == 0;
		const struct ldp_adjacency *adjacency =
			adjacency_after(source, has_begun ? query->inner_number : 0);

		if (!query_wants(query, source_name(source).s) || (has_begun && !adjacency))
			continue;
		query->inside = true;
		query->number = source->ifindex;
		query->address = source->target;
		query->inner_number = adjacency ? adjacency->number : UINT32_MAX;
		put_source(row, source);
		put_adjacency(row, adjacency);
		return true;
	}
	return false;
}
