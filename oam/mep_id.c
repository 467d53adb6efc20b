#include "oam/mep_id.h"

#include <assert.h>

#include "net/address.h"
#include "net/wire.h"

enum mep_type { MEP_SECTION, MEP_LSP, MEP_PSEUDOWIRE };

/* Every type starts with a Global_ID, a Node_ID and four bytes that tell the node's MEPs apart. */
enum { AT_LENGTH = 2, AT_GLOBAL = 4, AT_NODE = 8, AT_LOCAL = 12, AT_AGI = 16, AT_AGI_VALUE = 18 };

static struct mep_id compose(enum mep_type type, uint32_t global_id, uint32_t node_id,
			     uint32_t local, unsigned size)
{
	struct mep_id id = {size};

	put16(id.tlv, type);
	put16(id.tlv + AT_LENGTH, size - MEP_TLV_HEADER);
	put32(id.tlv + AT_GLOBAL, global_id);
	put32(id.tlv + AT_NODE, node_id);
	put32(id.tlv + AT_LOCAL, local);
	return id;
}

struct mep_id mep_id_of_section(uint32_t global_id, uint32_t node_id, uint32_t if_num)
{
	return compose(MEP_SECTION, global_id, node_id, if_num, AT_AGI);
}

struct mep_id mep_id_of_lsp(uint32_t global_id, uint32_t node_id, uint16_t tunnel_num,
			    uint16_t lsp_num)
{
	return compose(MEP_LSP, global_id, node_id, (uint32_t)tunnel_num << 16 | lsp_num, AT_AGI);
}

struct mep_id mep_id_of_pseudowire(uint32_t global_id, uint32_t node_id, uint32_t ac_id,
				   uint8_t agi_type, const void *agi, uint8_t agi_size)
{
	struct mep_id id =
		compose(MEP_PSEUDOWIRE, global_id, node_id, ac_id, AT_AGI_VALUE + agi_size);

	assert(agi_size <= MEP_AGI_MAX);
	id.tlv[AT_AGI] = agi_type;
	id.tlv[AT_AGI + 1] = agi_size;
	if (agi_size)
		memcpy(id.tlv + AT_AGI_VALUE, agi, agi_size);
	return id;
}

bool mep_id_read(struct mep_id *id, const uint8_t *bytes, unsigned size)
{
	if (size < MEP_TLV_HEADER || get16(bytes + AT_LENGTH) > size - MEP_TLV_HEADER)
		return false;
	size = MEP_TLV_HEADER + get16(bytes + AT_LENGTH);
	*id = (struct mep_id){size < MEP_ID_MAX ? size : MEP_ID_MAX};
	memcpy(id->tlv, bytes, id->size);
	return true;
}

static bool is_any_node(const struct mep_id *id)
{
	return get32(id->tlv + AT_NODE) == 0;
}

static bool is_any_number(const struct mep_id *id)
{
	return get16(id->tlv) != MEP_LSP && get32(id->tlv + AT_LOCAL) == 0;
}

bool mep_id_accepts(const struct mep_id *expected, const struct mep_id *source)
{
	struct mep_id wanted = *expected;

	if (is_any_node(expected))
		memcpy(wanted.tlv + AT_GLOBAL, source->tlv + AT_GLOBAL, AT_LOCAL - AT_GLOBAL);
	if (is_any_number(expected))
		memcpy(wanted.tlv + AT_LOCAL, source->tlv + AT_LOCAL, AT_AGI - AT_LOCAL);
	return memcmp(&wanted, source, sizeof wanted) == 0;
}

struct text mep_id_text(const struct mep_id *id)
{
	struct address node = address_from(FAMILY_IPV4, id->tlv + AT_NODE);
	struct text start = text_of("%u::%s", get32(id->tlv + AT_GLOBAL), address_text(&node).s);
	uint32_t local = get32(id->tlv + AT_LOCAL);

	if (id->size == 0)
		return text_of("none");
	if (is_any_node(id))
		start = text_of("*::*");
	if (is_any_number(id))
		return text_of("%s::*", start.s);
	if (get16(id->tlv) == MEP_LSP)
		return text_of("%s::%u::%u", start.s, local >> 16, local & UINT16_MAX);
	return text_of("%s::%u", start.s, local);
}
