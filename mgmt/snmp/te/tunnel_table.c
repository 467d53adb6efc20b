/* MPLS-TE-STD-MIB's mplsTunnelTable, its scalars and its notifications (RFC 3812), and what
 * PEWTER-MIB adds to it. */
#include "base/clock.h"
#include "config/identities.h"
#include "lsr/tunnel_hop.h"
#include "mgmt/snmp/lsr/indexes.h"
#include "mgmt/snmp/te/tunnels.h"

#define FIELD(member) MIB_FIELD(struct tunnel_config, member)

static bool get_time(const struct tunnel *tunnel, enum mib_id column, struct mib_value *value)
{
	const struct tunnel_history *history = &tunnel->history;
	uint64_t total = 0, first = 0;

	for (const struct tunnel *each = NULL; (each = tunnel_next_instance(&tunnel->key, each));) {
		total += tunnel_up_ms(each);
		if (each->history.first_up_ms && (!first || each->history.first_up_ms < first))
			first = each->history.first_up_ms;
	}
	switch (column) {
	case mplsTunnelTotalUpTime:
		return mib_time(value, total);
	case mplsTunnelInstanceUpTime:
		return mib_time(value, tunnel_up_ms(tunnel));
	case mplsTunnelPrimaryUpTime:
		return mib_time(value, tunnel_up_ms(tunnel_primary(tunnel)));
	case mplsTunnelLastPathChange:
		return mib_time(value,
				history->first_up_ms ? clock_ms() - history->path_changed_ms : 0);
	case mplsTunnelCreationTime:
		return mib_time(value, first);
	default:
		return false;
	}
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct tunnel *tunnel = row->item;
	uint32_t resource = tunnel->config.resource;

	switch (column) {
	case mplsTunnelIsIf:
		return mib_truth(value, tunnel->config.ifindex);
	case mplsTunnelIfIndex:
		return mib_number(value, tunnel->iface ? tunnel->iface->ifindex : 0);
	case mplsTunnelOwner:
		return mib_mpls_owner(value, &tunnel->origin);
	case mplsTunnelXCPointer:
		return mib_xc_pointer(value, &tunnel->config.xc);
	case mplsTunnelLocalProtectInUse:
		return mib_truth(value, tunnel->protection);
	case mplsTunnelResourcePointer:
		return resource ? mib_pointer(value, mplsTunnelResourceMaxRate, &OID(resource))
				: mib_pointer(value, MIB_NONE, NULL);
	case mplsTunnelPrimaryInstance:
		return mib_number(value, tunnel_primary(tunnel)->key.instance);
	case mplsTunnelARHopTableIndex:
	case mplsTunnelCHopTableIndex:
		return mib_number(value, 0);
	case mplsTunnelPathChanges:
		return mib_number(value, tunnel->history.path_changes);
	case mplsTunnelStateTransitions:
		return mib_number(value, tunnel->history.transitions);
	case mplsTunnelOperStatus:
		return mib_truth(value, status_is_up(&tunnel->status));
	case pewterTunnelDownReason:
		return mib_text(value, status_is_up(&tunnel->status)
					       ? ""
					       : reason_text(tunnel->status.reason));
	default:
		return get_time(tunnel, column, value);
	}
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	switch (column) {
	case mplsTunnelXCPointer:
		return mib_check_pointer(column, value, mplsXCLspId);
	case mplsTunnelResourcePointer:
		return mib_check_pointer(column, value, mplsTunnelResourceMaxRate);
	default:
		return true;
	}
}

static struct text holder(const struct tunnel_key *key)
{
	return text_of("tunnel %u.%u.%u.%u", key->index, key->instance, key->ingress, key->egress);
}

static bool take_ifindex(const struct mib_edit *edit, const struct tunnel_key *key,
			 struct tunnel_config *config)
{
	if (mib_final(edit, mplsTunnelIsIf).number == MIB_FALSE)
		config->ifindex = 0;
	else if (!config->ifindex)
		return (config->ifindex =
				identity_assign(IDENTITY_IFINDEX, OWNER_SNMP, holder(key).s));
	return true;
}

static bool take_pointers(const struct mib_edit *edit, struct tunnel_config *config)
{
	const struct mib_value *xc = mib_given(edit, mplsTunnelXCPointer);
	const struct mib_value *resource = mib_given(edit, mplsTunnelResourcePointer);

	/* The last arc of zeroDotZero is 0 too. */
	if (resource)
		config->resource = resource->arcs[resource->size - 1];
	return !xc || !mib_xc_of(xc, &config->xc) || edit->origin.owner == OWNER_FILE ||
	       !mpls_index_is_own(&config->xc.index) ||
	       mib_refuse(mplsTunnelXCPointer, MIB_INCONSISTENT_VALUE,
			  "the cross-connect must be one that a manager makes");
}

static bool write_row(const struct mib_edit *edit)
{
	const struct mib_value *part = edit->index;
	struct tunnel_key key = {part[0].number, part[1].number, part[2].number, part[3].number};
	struct tunnel *tunnel = edit->row.item;
	struct tunnel_config config =
		tunnel ? tunnel->config : (struct tunnel_config){.admin_up = true};

	mib_take_fields(edit, &config);
	config.suspended = edit->suspended;
	if (!take_pointers(edit, &config) || !take_ifindex(edit, &key, &config))
		return false;
	return tunnel ? tunnel_configure(tunnel, &config)
		      : tunnel_create(&key, &config, edit->origin) != NULL;
}

static bool destroy(const struct mib_row *row)
{
	struct tunnel *tunnel = row->item;

	identity_forget(IDENTITY_IFINDEX, OWNER_SNMP, holder(&tunnel->key).s);
	tunnel_destroy(tunnel);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct tunnel *)row->item)->config.suspended;
}

/* What comes up at start-up has not changed; coldStart speaks for it. */
static void hear(const struct event *event)
{
	const struct tunnel *tunnel = event->subject;
	struct oid index = {0};

	if ((event->kind != EVENT_TUNNEL_STATUS && event->kind != EVENT_TUNNEL_REROUTED) ||
	    !mib_started_ms)
		return;
	tunnel_rows.key(tunnel, &index);
	mib_notify(&(struct mib_notice){
		.type = event->kind == EVENT_TUNNEL_REROUTED ? mplsTunnelRerouted
			: status_is_up(&tunnel->status)      ? mplsTunnelUp
							     : mplsTunnelDown,
		.gate = mplsTunnelNotificationEnable,
		.rate = mplsTunnelNotificationMaxRate,
		.index = &index,
	});
}

static const struct mib_column columns[] = {
	{mplsTunnelName, MIB_FROZEN, FIELD(name)},
	{mplsTunnelDescr, MIB_FROZEN, FIELD(description)},
	{mplsTunnelIsIf, MIB_FROZEN, "ifindex"},
	{mplsTunnelRole, MIB_FROZEN, FIELD(role)},
	{mplsTunnelXCPointer, MIB_FROZEN, "xc"},
	{mplsTunnelSignallingProto, MIB_CONSTANT},
	{mplsTunnelSetupPrio, MIB_CONSTANT},
	{mplsTunnelHoldingPrio, MIB_CONSTANT},
	{mplsTunnelSessionAttributes, MIB_CONSTANT},
	{mplsTunnelLocalProtectInUse, MIB_DERIVED},
	{mplsTunnelResourcePointer, MIB_FROZEN},
	{mplsTunnelInstancePriority, MIB_FROZEN, FIELD(priority)},
	{mplsTunnelHopTableIndex, MIB_FROZEN, FIELD(hop_list)},
	{mplsTunnelPathInUse, MIB_FROZEN, FIELD(path_option)},
	{mplsTunnelIncludeAnyAffinity, MIB_CONSTANT},
	{mplsTunnelIncludeAllAffinity, MIB_CONSTANT},
	{mplsTunnelExcludeAnyAffinity, MIB_CONSTANT},
	{mplsTunnelAdminStatus, FIELD(admin_up)},
	{MIB_NONE},
};

MIB_TABLE(tunnel_table) = {
	.entry = mplsTunnelEntry,
	.columns = columns,
	.rows = &tunnel_rows,
	.get = get,
	.config_at = offsetof(struct tunnel, config),
	.origin = tunnel_origin,
	.check = check,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
	.hear = hear,
};

MIB_TABLE(pewter_table) = {.entry = pewterTunnelEntry, .rows = &tunnel_rows, .get = get};

static uint32_t count_tunnels(bool only_up)
{
	uint32_t count = 0;

	index_for_each(tunnel, &tunnels, struct tunnel)
		count += only_up ? status_is_up(&tunnel->status) : !tunnel->config.suspended;
	return count;
}

static bool get_scalar(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	static uint32_t passed;

	switch (id) {
	case mplsTunnelConfigured:
	case mplsTunnelActive:
		return mib_number(value, count_tunnels(id == mplsTunnelActive));
	case mplsTunnelTEDistProto:
		return mib_bits(value, 0);
	case mplsTunnelMaxHops:
		return mib_number(value, HOPS_MAX);
	case mplsTunnelIndexNext:
		return mib_number(value,
				  mib_first_free(&passed, TUNNEL_INDEX_MAX, mplsTunnelEntry));
	default:
		return false;
	}
}

MIB_TABLE(scalars) = {
	.columns = MIB_COLUMNS({mplsTunnelConfigured}, {mplsTunnelActive}, {mplsTunnelTEDistProto},
			       {mplsTunnelMaxHops}, {mplsTunnelIndexNext},
			       {mplsTunnelNotificationMaxRate, MIB_KEPT},
			       {mplsTunnelNotificationEnable, MIB_SWITCH}),
	.get = get_scalar,
};
