/* BFD-STD-MIB's bfdSessTable. */
#include "mgmt/snmp/bfd/sessions.h"
#include "mgmt/snmp/index_next.h"
#include "oam/meg.h"

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct bfd *)item)->index);
}

const struct mib_rows bfd_rows = {.index = &bfds, .key = key};

static bool get_status(const struct bfd *bfd, enum mib_id column, struct mib_value *value)
{
	const struct bfd_figures *figures = bfd_figures(bfd);
	enum bfd_state state = bfd->condition.state;

	switch (column) {
	case bfdSessOperStatus:
		return mib_number(value, state == BFD_UP           ? bfdSessOperStatus_up
					 : state == BFD_ADMIN_DOWN ? bfdSessOperStatus_adminDown
								   : bfdSessOperStatus_down);
	case bfdSessState:
		return mib_number(value, bfd_state_number(bfd));
	case bfdSessRemoteDiscr:
		return mib_number(value, LOAD(figures->remote_discriminator));
	case bfdSessRemoteHeardFlag:
		return mib_truth(value, LOAD(figures->heard) && state != BFD_ADMIN_DOWN);
	case bfdSessDiag:
		return mib_number(value, LOAD(figures->down_diagnostic));
	case bfdSessNegotiatedInterval:
		return mib_number(value, LOAD(figures->interval_us));
	case bfdSessNegotiatedDetectMult:
		return mib_number(value, LOAD(figures->remote_multiplier)
						 ?: bfd->config.timers.multiplier);
	case bfdSessNegotiatedEchoInterval:
		return mib_number(value, 0);
	default:
		return false;
	}
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct bfd *bfd = row->item;

	switch (column) {
	case bfdSessType:
		return mib_number(value, bfd->config.multihop
						 ? bfdSessType_multiHopTotallyArbitraryPaths
						 : bfdSessType_singleHop);
	case bfdSessGTSM:
		return mib_truth(value, !bfd->config.multihop);
	case bfdSessGTSMTTL:
		return mib_number(value, bfd->config.multihop ? 0 : UINT8_MAX);
	case bfdSessOperMode:
		return mib_number(value, bfdSessOperMode_asynchModeWOEchoFunction);
	case bfdSessDiscriminator:
		return mib_number(value, bfd->discriminator);
	case bfdSessDestinationUdpPort:
		return mib_number(value, bfd->channel           ? 0
					 : bfd->config.multihop ? BFD_MULTIHOP_UDP_PORT
								: BFD_UDP_PORT);
	case bfdSessSourceUdpPort:
		return mib_number(value, bfd->source_port);
	case bfdSessSrcAddrType:
		return mib_number(value, bfd->config.local.family);
	case bfdSessSrcAddr:
		return mib_address(value, &bfd->config.local);
	case bfdSessDstAddrType:
		return mib_number(value, bfd->config.peer.family);
	case bfdSessDstAddr:
		return mib_address(value, &bfd->config.peer);
	default:
		return get_status(bfd, column, value);
	}
}

/* An end point's session outlives its last ME until the change settles. Its row must not. */
static bool shows(const struct mib_row *row)
{
	const struct bfd *bfd = row->item;

	return !bfd->channel || me_next_on(bfd->channel, NULL);
}

static struct origin *origin(const struct mib_row *row)
{
	struct bfd *bfd = row->item;

	return bfd->channel ? &me_next_on(bfd->channel, NULL)->origin : &bfd->origin;
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	switch (column) {
	case bfdSessSrcAddr:
	case bfdSessDstAddr:
		return mib_check_host(value);
	case bfdSessSrcAddrType:
	case bfdSessDstAddrType:
		/* Not wrongValue: the columns' descriptions name this error. */
		return value->number <= FAMILY_IPV6 ||
		       mib_refuse(column, MIB_INCONSISTENT_VALUE,
				  "it must be unknown, ipv4 or ipv6");
	default:
		return true;
	}
}

static bool admit(const struct mib_edit *edit)
{
	return edit->index[0].number < BFD_OWN_INDEXES ||
	       mib_refuse(MIB_NONE, MIB_NO_CREATION, "this index is for an end point's session");
}

static bool take_address(const struct mib_edit *edit, enum mib_id type, enum mib_id column,
			 struct address *address)
{
	struct mib_value octets = mib_final(edit, column);

	return mib_address_of(mib_final(edit, type).number, &octets, address) ||
	       mib_refuse(column, MIB_INCONSISTENT_VALUE, "the address is not of its type");
}

/* These two read as what was chosen, so they are no plain fields. */
static void take_choices(const struct mib_edit *edit, struct bfd_config *config)
{
	const struct mib_value *discriminator = mib_given(edit, bfdSessDiscriminator);
	const struct mib_value *port = mib_given(edit, bfdSessSourceUdpPort);

	if (discriminator)
		config->discriminator = discriminator->number;
	if (port)
		config->source_port = port->number;
}

static bool take_columns(const struct mib_edit *edit, struct bfd_config *config)
{
	mib_take_fields(edit, config);
	take_choices(edit, config);
	config->suspended = edit->suspended;
	return take_address(edit, bfdSessSrcAddrType, bfdSessSrcAddr, &config->local) &&
	       take_address(edit, bfdSessDstAddrType, bfdSessDstAddr, &config->peer);
}

static struct text holder(uint32_t index)
{
	return text_of("bfd %u", index);
}

static bool write_row(const struct mib_edit *edit)
{
	struct bfd *bfd = edit->row.item;
	struct bfd_config config = edit->creating ? bfd_defaults() : bfd->config;
	uint32_t index = edit->index[0].number;

	if (!take_columns(edit, &config))
		return false;
	if (edit->creating)
		return bfd_create(index, &config, edit->origin) &&
		       identity_reserve(IDENTITY_BFD, OWNER_SNMP, holder(index).s, index);
	if (bfd->channel && mib_final(edit, bfdSessDestinationUdpPort).number)
		return mib_refuse(bfdSessDestinationUdpPort, MIB_INCONSISTENT_VALUE,
				  "an end point's session does not run over UDP");
	if (bfd->origin.owner == OWNER_FILE && (config.ifindex != bfd->config.ifindex ||
						address_order(&config.peer, &bfd->config.peer)))
		return fail(ERROR_CONFLICT, NULL, "its interface and peer are the file's");
	return bfd_configure(bfd, &config);
}

static bool destroy(const struct mib_row *row)
{
	struct bfd *bfd = row->item;

	if (bfd->channel)
		return fail(ERROR_CONFLICT, NULL, "the session goes only with its end point");
	identity_forget(IDENTITY_BFD, OWNER_SNMP, holder(bfd->index).s);
	bfd_destroy(bfd);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct bfd *)row->item)->config.suspended;
}

#define FIELD(member) MIB_FIELD(struct bfd_config, member)

/* RFC 7331 freezes every column of an active row, but BFD is made to be tuned while it runs. */
MIB_TABLE(session_table) = {
	.entry = bfdSessEntry,
	.columns = MIB_COLUMNS(
		{bfdSessInterface, MIB_REQUIRED | MIB_FROZEN, "interface", FIELD(ifindex)},
		{bfdSessDstAddrType, MIB_REQUIRED | MIB_FROZEN},
		{bfdSessDstAddr, MIB_REQUIRED | MIB_FROZEN, "peer"},
		{bfdSessSrcAddrType, MIB_FROZEN}, {bfdSessSrcAddr, MIB_FROZEN, "local"},
		{bfdSessDiscriminator, MIB_FROZEN | MIB_NOT_IN_FILE, "discriminator"},
		{bfdSessSourceUdpPort, MIB_FROZEN | MIB_NOT_IN_FILE},
		{bfdSessAdminStatus, FIELD(admin)},
		{bfdSessControlPlaneIndepFlag, MIB_NOT_IN_FILE, FIELD(independent)},
		{bfdSessDesiredMinTxInterval, FIELD(timers.tx_us)},
		{bfdSessReqMinRxInterval, FIELD(timers.rx_us)},
		{bfdSessDetectMult, FIELD(timers.multiplier)}, {bfdSessVersionNumber, MIB_CONSTANT},
		{bfdSessEchoSourceUdpPort, MIB_CONSTANT},
		{bfdSessDemandModeDesiredFlag, MIB_CONSTANT}, {bfdSessMultipointFlag, MIB_CONSTANT},
		{bfdSessGTSM, MIB_CONSTANT}, {bfdSessGTSMTTL, MIB_CONSTANT},
		{bfdSessReqMinEchoRxInterval, MIB_CONSTANT}, {bfdSessAuthPresFlag, MIB_CONSTANT},
		{bfdSessAuthenticationType, MIB_CONSTANT},
		{bfdSessAuthenticationKeyID, MIB_CONSTANT},
		{bfdSessAuthenticationKey, MIB_CONSTANT}),
	.rows = &bfd_rows,
	.shows = shows,
	.get = get,
	.config_at = offsetof(struct bfd, config),
	.parents = MIB_IDS(mplsOamIdMegEntry, mplsOamIdMeEntry),
	.origin = origin,
	.check = check,
	.admit = admit,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
};

static bool is_taken(uint32_t index)
{
	return bfd_find(index);
}

static bool get_scalar(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	static struct index_offer offer = {IDENTITY_BFD, bfdSessEntry, BFD_OWN_INDEXES - 1,
					   is_taken};

	if (id == bfdSessIndexNext)
		return mib_number(value, index_offer_next(&offer));
	if (id == bfdAdminStatus)
		return mib_number(value, bfd_global_admin);
	return mib_number(value, bfd_global_admin == BFD_ENABLED     ? bfdOperStatus_up
				 : bfd_global_admin == BFD_HELD_DOWN ? bfdOperStatus_down
								     : bfdOperStatus_adminDown);
}

static bool write_scalars(const struct mib_edit *edit)
{
	bfd_set_global_admin(mib_final(edit, bfdAdminStatus).number);
	return true;
}

MIB_TABLE(scalars) = {
	.columns = MIB_COLUMNS({bfdAdminStatus, MIB_NOT_IN_FILE}, {bfdOperStatus},
			       {bfdSessIndexNext}),
	.get = get_scalar,
	.write = write_scalars,
};
