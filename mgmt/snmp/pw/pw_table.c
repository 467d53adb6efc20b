/* PW-STD-MIB's pwTable (RFC 5601): the settings. signaling.c and status.c have its other columns.
 */
#include "mgmt/snmp/index_next.h"
#include "mgmt/snmp/pw/line.h"
#include "mgmt/snmp/pw/pseudowires.h"

#define LABEL_UNKNOWN UINT32_MAX

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct pw *)item)->index);
}

const struct mib_rows pw_rows = {.index = &pws, .key = key};

struct origin *pw_origin(const struct mib_row *row)
{
	return &((struct pw *)row->item)->origin;
}

void pw_redirect_storage(struct mib_binding *binding)
{
	bool is_only_instance = binding->index.size == 2 && binding->index.arcs[1] == 1;

	if (binding->column == pwEnetStorageType && is_only_instance)
		binding->index.size = 1;
	else if (binding->column != pwMplsStorageType)
		return;
	binding->column = pwStorageType;
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct pw *pw = row->item;
	const struct pw_config *config = &pw->config;

	switch (column) {
	case pwType:
		return mib_number(value, pw_type(pw));
	case pwPsnType:
		return mib_number(value, pwPsnType_mpls);
	case pwPeerAddrType:
		return mib_number(value, config->peer.family);
	case pwPeerAddr:
		return mib_address(value, &config->peer);
	case pwIfIndex:
		return mib_number(value, pw->iface->ifindex);
	case pwOutboundLabel:
		return mib_number(value, pw->terms.remote_label ?: LABEL_UNKNOWN);
	case pwInboundLabel:
		return mib_number(value, pw->terms.local_label ?: LABEL_UNKNOWN);
	default:
		return pw_get_signaling(config, column, value) || pw_get_status(pw, column, value);
	}
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	if (column == pwGroupAttachmentID || column == pwLocalAttachmentID ||
	    column == pwRemoteAttachmentID)
		return value->size <= ATTACHMENT_ID_MAX ||
		       mib_refuse(column, MIB_WRONG_VALUE, "it may have at most %d octets",
				  ATTACHMENT_ID_MAX);
	return column != pwPeerAddr || mib_check_host(value);
}

/* RFC 5601 lets these change while it is administratively down, too. */
static bool thaws(const struct mib_edit *edit, enum mib_id column)
{
	const struct pw *pw = edit->row.item;
	bool is_off =
		!pw->config.admin_up || mib_final(edit, pwAdminStatus).number != pwAdminStatus_up;

	return is_off && (column == pwCwPreference || column == pwLocalIfMtu ||
			  column == pwOutboundLabel || column == pwInboundLabel ||
			  column == pwLocalIfString || column == pwLocalCapabAdvert);
}

static bool complete(const struct mib_edit *edit)
{
	return mib_final(edit, pwPeerAddrType).number == FAMILY_NONE || mib_given(edit, pwPeerAddr);
}

/* The RFC has all zeros for a peer that does not apply. */
static bool take_peer(const struct mib_edit *edit, struct address *peer)
{
	static const struct mib_value zeros;
	int64_t type = mib_final(edit, pwPeerAddrType).number;
	struct mib_value octets = mib_final(edit, pwPeerAddr);

	if (type == FAMILY_NONE && memcmp(octets.bytes, zeros.bytes, octets.size) == 0)
		octets.size = 0;
	return mib_address_of(type, &octets, peer) ||
	       mib_refuse(pwPeerAddr, MIB_INCONSISTENT_VALUE, "the address is not of its type");
}

static bool take_label(const struct mib_edit *edit, enum mib_id column, bool signalled,
		       uint32_t *label)
{
	const struct mib_value *given = mib_given(edit, column);

	if (given)
		*label = given->number == LABEL_UNKNOWN ? PW_NO_LABEL : given->number;
	return !signalled || *label == PW_NO_LABEL ||
	       mib_refuse(column, MIB_INCONSISTENT_VALUE,
			  "only a manual pseudowire is given labels");
}

static bool take_columns(const struct mib_edit *edit, struct pw_config *config)
{
	mib_take_fields(edit, config);
	config->suspended = edit->suspended;
	config->tagged = mib_final(edit, pwType).number == pwType_ethernetTagged;
	return pw_take_signaling(edit, config) && take_peer(edit, &config->peer) &&
	       take_label(edit, pwOutboundLabel, pw_is_signalled(config), &config->remote_label) &&
	       take_label(edit, pwInboundLabel, pw_is_signalled(config), &config->local_label);
}

static struct text holder(uint32_t index)
{
	return text_of("pseudowire %u", index);
}

static bool create(const struct mib_edit *edit)
{
	uint32_t index = edit->index[0].number, ifindex = mib_final(edit, pwIfIndex).number;
	struct pw_config config = pw_defaults();
	struct text name = holder(index);

	config.ttl = mib_definitions[pwMplsTtl].defval->number;
	if (ifindex && iface_find(ifindex))
		return mib_refuse(pwIfIndex, MIB_INCONSISTENT_VALUE, "ifIndex %u is in use",
				  ifindex);
	ifindex = ifindex ?: identity_assign(IDENTITY_IFINDEX, OWNER_SNMP, name.s);
	return ifindex && take_columns(edit, &config) &&
	       pw_create(index, ifindex, &config, edit->origin) &&
	       identity_reserve(IDENTITY_IFINDEX, OWNER_SNMP, name.s, ifindex) &&
	       identity_reserve(IDENTITY_PW, OWNER_SNMP, name.s, index);
}

/* The file knows its pseudowires by these. */
static bool is_same_circuit(const struct pw_config *a, const struct pw_config *b)
{
	return a->tagged == b->tagged && a->id == b->id && address_order(&a->peer, &b->peer) == 0 &&
	       pw_ends_order(&a->ends, &b->ends) == 0;
}

static bool change(const struct mib_edit *edit)
{
	struct pw *pw = edit->row.item;
	struct pw_config config = pw->config;
	int64_t ifindex = mib_final(edit, pwIfIndex).number;

	if (ifindex && ifindex != pw->iface->ifindex)
		return mib_refuse(pwIfIndex, MIB_INCONSISTENT_VALUE, "its ifIndex cannot change");
	if (!take_columns(edit, &config))
		return false;
	if (pw->origin.owner == OWNER_FILE && !is_same_circuit(&config, &pw->config))
		return fail(ERROR_CONFLICT, NULL, "its type, identifiers and peer are the file's");
	return pw_configure(pw, &config);
}

static bool write_row(const struct mib_edit *edit)
{
	return edit->creating ? create(edit) : change(edit);
}

static bool destroy(const struct mib_row *row)
{
	struct pw *pw = row->item;

	if (!line_remove(pw))
		return false;
	identity_forget(IDENTITY_IFINDEX, OWNER_SNMP, holder(pw->index).s);
	identity_forget(IDENTITY_PW, OWNER_SNMP, holder(pw->index).s);
	pw_destroy(pw);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct pw *)row->item)->config.suspended;
}

#define FIELD(member) MIB_FIELD(struct pw_config, member)

MIB_TABLE(pw_table) = {
	.entry = pwEntry,
	.columns = MIB_COLUMNS(
		{pwType, MIB_REQUIRED | MIB_FROZEN}, {pwOwner, MIB_FROZEN},
		{pwPeerAddrType, MIB_FROZEN}, {pwPeerAddr, MIB_FROZEN, "peer"},
		{pwID, MIB_FROZEN, FIELD(id)}, {pwCwPreference, MIB_FROZEN, FIELD(control_word)},
		{pwLocalIfMtu, MIB_FROZEN, FIELD(mtu)},
		{pwOutboundLabel, MIB_FROZEN, "remote_label"},
		{pwInboundLabel, MIB_FROZEN, "local_label"}, {pwName, FIELD(name)},
		{pwDescr, FIELD(description)}, {pwAdminStatus, FIELD(admin_up)},
		{pwSetUpPriority, MIB_CONSTANT}, {pwHoldingPriority, MIB_CONSTANT},
		{pwAttachedPwIndex, MIB_CONSTANT}, {pwLocalGroupID, MIB_FROZEN, FIELD(group_id)},
		{pwGroupAttachmentID, MIB_FROZEN}, {pwLocalAttachmentID, MIB_FROZEN},
		{pwRemoteAttachmentID, MIB_FROZEN, "taii"},
		{pwLocalIfString, MIB_FROZEN, FIELD(sends_alias)}, {pwLocalCapabAdvert, MIB_FROZEN},
		{pwFragmentCfgSize, MIB_CONSTANT}, {pwFcsRetentionCfg, MIB_CONSTANT},
		{pwOamEnable, MIB_CONSTANT}, {pwGenAGIType, MIB_FROZEN},
		{pwGenLocalAIIType, MIB_FROZEN}, {pwGenRemoteAIIType, MIB_FROZEN}),
	.rows = &pw_rows,
	.get = get,
	.config_at = offsetof(struct pw, config),
	.origin = pw_origin,
	.check = check,
	.complete = complete,
	.thaws = thaws,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
};

static bool is_taken(uint32_t index)
{
	return pw_find(index);
}

static bool get_next(const struct mib_row *row UNUSED, enum mib_id id UNUSED,
		     struct mib_value *value)
{
	static struct index_offer offer = {IDENTITY_PW, pwEntry, UINT32_MAX, is_taken};

	return mib_number(value, index_offer_next(&offer));
}

MIB_TABLE(pw_index_next) = {.columns = MIB_COLUMNS({pwIndexNext}), .get = get_next};
