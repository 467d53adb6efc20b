#include "mgmt/snmp/vpn_id.h"

#include "base/error.h"

enum { RD_WIRE_SIZE = 8 };

bool mib_rd_of(const struct mib_value *value, bool target, struct rd *rd)
{
	/* Text of that size starts with a digit, the wire's form with a small type. */
	if (value->size == RD_WIRE_SIZE && value->bytes[0] < ' ')
		return rd_from_wire(value->bytes, target, rd);
	if (strlen(value->text) != value->size)
		return fail(ERROR_INVALID, NULL, "a distinguisher must be text or eight octets");
	return rd_parse(value->text, rd);
}

struct vpn_id mib_vpn_id_of(const struct mib_value *value)
{
	struct vpn_id id = {value->size};

	memcpy(id.bytes, value->bytes, id.size);
	return id;
}
