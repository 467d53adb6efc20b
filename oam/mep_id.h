/* The identifiers of maintenance end points (RFC 6370 section 7.2), kept as the Source MEP-ID TLV
 * that carries them (RFC 6428 section 3.5). */
#pragma once

#include "base/util.h"

enum { MEP_AGI_MAX = 32, MEP_TLV_HEADER = 4, MEP_ID_MAX = MEP_TLV_HEADER + 14 + MEP_AGI_MAX };

/* A zeroed one is no identifier. Unused bytes are zero, so they compare with memcmp(). */
struct mep_id {
	uint8_t size;
	uint8_t tlv[MEP_ID_MAX];
};

struct mep_id mep_id_of_section(uint32_t global_id, uint32_t node_id, uint32_t if_num);
struct mep_id mep_id_of_lsp(uint32_t global_id, uint32_t node_id, uint16_t tunnel_num,
			    uint16_t lsp_num);

/* The attachment group identifier has at most MEP_AGI_MAX bytes, and may have none. */
struct mep_id mep_id_of_pseudowire(uint32_t global_id, uint32_t node_id, uint32_t ac_id,
				   uint8_t agi_type, const void *agi, uint8_t agi_size);

/* False unless the bytes start with a whole TLV. One that is too long to be ours is cut. */
bool mep_id_read(struct mep_id *id, const uint8_t *bytes, unsigned size);

/* Whether `source` is the one expected. RFC 6370 reserves a Node_ID, an IF_Num and an AC_ID of 0,
 * so in `expected` the first stands for any node, and the others for any number. */
bool mep_id_accepts(const struct mep_id *expected, const struct mep_id *source);

/* As RFC 6370 writes it, such as 65000::192.0.2.1::7::1, with * for any. */
struct text mep_id_text(const struct mep_id *id);
