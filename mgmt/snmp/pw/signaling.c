/* The columns of pwTable (RFC 5601) that say how a pseudowire is signalled. */
#include "mgmt/snmp/pw/pseudowires.h"

enum {
	STATUS_TLV = 1 << pwLocalCapabAdvert_pwStatusIndication,
	VCCV = 1 << pwLocalCapabAdvert_pwVCCV
};

static const int owners[] = {
	[PW_MANUAL] = pwOwner_manual,
	[PW_FEC_128] = pwOwner_pwIdFecSignaling,
	[PW_FEC_129] = pwOwner_genFecSignaling,
	[PW_BY_BGP] = pwOwner_other,
};

static const struct identifier {
	enum mib_id type, octets;
	size_t offset;
} identifiers[] = {
	{pwGenAGIType, pwGroupAttachmentID, offsetof(struct pw_config, ends.group)},
	{pwGenLocalAIIType, pwLocalAttachmentID, offsetof(struct pw_config, ends.local)},
	{pwGenRemoteAIIType, pwRemoteAttachmentID, offsetof(struct pw_config, ends.remote)},
};

bool pw_get_signaling(const struct pw_config *config, enum mib_id column, struct mib_value *value)
{
	uint32_t offered = config->status_tlv * STATUS_TLV | config->vccv * VCCV;

	if (column == pwOwner)
		return mib_number(value, owners[config->signaling]);
	if (column == pwLocalCapabAdvert)
		return mib_bits(value, pw_is_ldps(config) ? offered : 0);
	for (size_t i = 0; i < ARRAY_SIZE(identifiers); i++) {
		const struct attachment_id *id =
			(const void *)((const char *)config + identifiers[i].offset);

		if (column == identifiers[i].type)
			return mib_number(value, id->type);
		if (column == identifiers[i].octets)
			return mib_octets(value, id->bytes, id->size);
	}
	return false;
}

static bool take_identifier(const struct mib_edit *edit, const struct identifier *columns,
			    struct pw_config *config)
{
	struct attachment_id *id = (void *)((char *)config + columns->offset);
	struct mib_value octets = mib_final(edit, columns->octets);

	*id = (struct attachment_id){mib_final(edit, columns->type).number, octets.size};
	memcpy(id->bytes, octets.bytes, octets.size);
	return config->signaling == PW_FEC_129 || (!id->type && !id->size) ||
	       mib_refuse(id->size ? columns->octets : columns->type, MIB_INCONSISTENT_VALUE,
			  "it needs the owner genFecSignaling");
}

/* What a pseudowire offered goes when it becomes manual, and must not come back with a restart. */
static bool take_capabilities(const struct mib_edit *edit, bool was_ldps, struct pw_config *config)
{
	const struct mib_value *given = mib_given(edit, pwLocalCapabAdvert);
	uint32_t bits = given ? mib_bits_of(given) : 0;
	bool ceases = was_ldps && !pw_is_ldps(config);

	if (bits && !pw_is_ldps(config))
		return mib_refuse(pwLocalCapabAdvert, MIB_INCONSISTENT_VALUE,
				  "a manual pseudowire signals nothing");
	if (given || ceases) {
		config->status_tlv = bits & STATUS_TLV;
		config->vccv = bits & VCCV;
	}
	return !ceases || mib_remember(edit, pwLocalCapabAdvert, &(struct mib_value){0});
}

bool pw_take_signaling(const struct mib_edit *edit, struct pw_config *config)
{
	int64_t owner = mib_final(edit, pwOwner).number;
	bool was_ldps = pw_is_ldps(config);

	config->signaling = owner == pwOwner_pwIdFecSignaling  ? PW_FEC_128
			    : owner == pwOwner_genFecSignaling ? PW_FEC_129
							       : PW_MANUAL;
	for (size_t i = 0; i < ARRAY_SIZE(identifiers); i++)
		if (!take_identifier(edit, &identifiers[i], config))
			return false;
	if (!pw_is_ldps(config) && (config->group_id || config->sends_alias))
		return mib_refuse(config->group_id ? pwLocalGroupID : pwLocalIfString,
				  MIB_INCONSISTENT_VALUE, "a manual pseudowire signals nothing");
	return take_capabilities(edit, was_ldps, config);
}
