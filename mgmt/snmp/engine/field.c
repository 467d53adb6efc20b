#include "mgmt/snmp/engine/field.h"

bool field_get(const struct mib_field *field, const void *config, struct mib_value *value)
{
	const void *at = (const char *)config + field->offset;

	switch (field->kind) {
	case FIELD_TRUTH:
		return mib_truth(value, *(const bool *)at);
	case FIELD_TEXT:
		return mib_text(value, at);
	case FIELD_SIGNED:
		return mib_number(value, *(const int *)at);
	default:
		return mib_number(value, field->size == 1   ? *(const uint8_t *)at
					 : field->size == 2 ? *(const uint16_t *)at
							    : *(const uint32_t *)at);
	}
}

bool field_can_hold(const struct mib_field *field, const struct mib_value *value)
{
	switch (field->kind) {
	case FIELD_TRUTH:
		return value->number == MIB_TRUE || value->number == MIB_FALSE;
	case FIELD_TEXT:
		return value->size < field->size && strlen(value->text) == value->size;
	case FIELD_SIGNED:
		return value->number <= INT32_MAX;
	case FIELD_UNSIGNED:
		return value->number >= 0 && value->number >> 8 * field->size == 0;
	default:
		return true;
	}
}

void field_set(const struct mib_field *field, void *config, const struct mib_value *value)
{
	void *at = (char *)config + field->offset;

	if (field->kind == FIELD_TRUTH)
		*(bool *)at = value->number == MIB_TRUE;
	else if (field->kind == FIELD_TEXT)
		strncpy(at, value->text, field->size);
	else if (field->size == 1)
		*(uint8_t *)at = value->number;
	else if (field->size == 2)
		*(uint16_t *)at = value->number;
	else
		*(uint32_t *)at = value->number;
}
