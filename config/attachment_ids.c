#include "config/attachment_ids.h"

#include "config/printer.h"
#include "fdb/pw_ends.h"

static bool expected(const char *forms, const config_setting_t *value)
{
	return fail(ERROR_INVALID, NULL,
		    "expected %s, or a type and up to %d octets such as \"7/0a0b\", not %s", forms,
		    ATTACHMENT_ID_MAX, value_text(value).s);
}

bool read_agi(const struct field *field UNUSED, const config_setting_t *value, void *place)
{
	return agi_parse(config_setting_get_string(value) ?: "", place) ||
	       expected("a VPLS id such as \"65000:1\"", value);
}

bool read_aii(const struct field *field UNUSED, const config_setting_t *value, void *place)
{
	return aii_parse(config_setting_get_string(value) ?: "", place) ||
	       expected("\"192.0.2.1\", \"65000:192.0.2.1:7\"", value);
}

bool write_agi(const struct field *field UNUSED, const void *place, struct printer *out)
{
	return print_quoted(out, agi_text(place).s);
}

bool write_aii(const struct field *field UNUSED, const void *place, struct printer *out)
{
	return print_quoted(out, aii_text(place).s);
}
