/* MPLS-OAM-ID-STD-MIB's mplsOamIdMegTable and its notification (RFC 7697), and what PEWTER-MIB adds
 * to the table. */
#include "mgmt/snmp/index_next.h"
#include "mgmt/snmp/oam/megs.h"

static void key(const void *item, struct oid *index)
{
	oid_add(index, ((const struct meg *)item)->index);
}

const struct mib_rows meg_rows = {.index = &megs, .key = key};

struct origin *meg_origin(const struct mib_row *row)
{
	return &((struct meg *)row->item)->origin;
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct meg *meg = row->item;

	switch (column) {
	case mplsOamIdMegOperStatus:
		return mib_truth(value, status_is_up(&meg->status));
	case mplsOamIdMegSubOperStatus:
		return mib_bits(value, meg->faults);
	case pewterMegDownReason:
		return mib_text(value,
				status_is_up(&meg->status) ? "" : reason_text(meg->status.reason));
	default:
		return false;
	}
}

static bool check(enum mib_id column, const struct mib_value *value)
{
	switch (column) {
	case mplsOamIdMegIdCc:
		return cc_check(value->text);
	case mplsOamIdMegIdIcc:
		return icc_check(value->text);
	case mplsOamIdMegIdUmc:
		return umc_check(value->text);
	default:
		return true;
	}
}

static bool complete(const struct mib_edit *edit)
{
	int64_t type = mib_final(edit, mplsOamIdMegOperatorType).number;

	return type != mplsOamIdMegOperatorType_iccBased ||
	       (mib_final(edit, mplsOamIdMegIdCc).size && mib_final(edit, mplsOamIdMegIdIcc).size &&
		mib_final(edit, mplsOamIdMegIdUmc).size);
}

static struct text holder(uint32_t index)
{
	return text_of("meg %u", index);
}

static bool write_row(const struct mib_edit *edit)
{
	struct meg *meg = edit->row.item;
	struct meg_config config = meg ? meg->config : meg_defaults();
	uint32_t index = edit->index[0].number;

	mib_take_fields(edit, &config);
	config.suspended = edit->suspended;
	if (meg)
		return meg_configure(meg, &config);
	return meg_create(index, &config, edit->origin) &&
	       identity_reserve(IDENTITY_MEG, OWNER_SNMP, holder(index).s, index);
}

static bool destroy(const struct mib_row *row)
{
	struct meg *meg = row->item;

	identity_forget(IDENTITY_MEG, OWNER_SNMP, holder(meg->index).s);
	meg_destroy(meg);
	return true;
}

static bool suspended(const struct mib_row *row)
{
	return ((const struct meg *)row->item)->config.suspended;
}

static void hear(const struct event *event)
{
	if (event->kind != EVENT_MEG_STATUS)
		return;

	const struct meg *meg = event->subject;
	const struct me_key *me = &meg->cause.key;
	struct mib_value name;

	mib_text(&name, meg->cause.name);
	mib_notify(&(struct mib_notice){.type = mplsOamIdDefectCondition,
					.index = &OID(meg->index),
					.objects[1] = {&OID(me->meg, me->me, me->point), &name}});
}

#define FIELD(member) MIB_FIELD(struct meg_config, member)

MIB_TABLE(meg_table) = {
	.entry = mplsOamIdMegEntry,
	.columns = MIB_COLUMNS({mplsOamIdMegName, MIB_FROZEN, FIELD(name)},
			       {mplsOamIdMegOperatorType, MIB_FROZEN, FIELD(ip_based)},
			       {mplsOamIdMegIdCc, MIB_FROZEN, FIELD(cc)},
			       {mplsOamIdMegIdIcc, MIB_FROZEN, FIELD(icc)},
			       {mplsOamIdMegIdUmc, MIB_FROZEN, FIELD(umc)},
			       {mplsOamIdMegServicePointerType, MIB_FROZEN, FIELD(service)},
			       {mplsOamIdMegMpLocation, MIB_FROZEN, FIELD(per_node)},
			       {mplsOamIdMegPathFlow, MIB_FROZEN, FIELD(flow)},
			       {mplsOamIdMegStorageType, MIB_FROZEN}),
	.rows = &meg_rows,
	.get = get,
	.config_at = offsetof(struct meg, config),
	.origin = meg_origin,
	.check = check,
	.complete = complete,
	.write = write_row,
	.destroy = destroy,
	.suspended = suspended,
	.hear = hear,
};

static bool write_extension(const struct mib_edit *edit)
{
	struct meg *meg = edit->row.item;
	struct meg_config config = meg->config;

	mib_take_fields(edit, &config);
	return meg_configure(meg, &config);
}

MIB_TABLE(pewter_meg_table) = {
	.entry = pewterMegEntry,
	.columns = MIB_COLUMNS({pewterMegVccv, FIELD(vccv)}),
	.rows = &meg_rows,
	.get = get,
	.config_at = offsetof(struct meg, config),
	.origin = meg_origin,
	.write = write_extension,
};

static bool is_taken(uint32_t index)
{
	return meg_find(index);
}

static bool get_next(const struct mib_row *row UNUSED, enum mib_id id UNUSED,
		     struct mib_value *value)
{
	static struct index_offer offer = {IDENTITY_MEG, mplsOamIdMegEntry, UINT32_MAX, is_taken};

	return mib_number(value, index_offer_next(&offer));
}

MIB_TABLE(meg_index_next) = {.columns = MIB_COLUMNS({mplsOamIdMegIndexNext}), .get = get_next};
