/* Columns that are members of a structure: see MIB_FIELD(). */
#pragma once

#include "mgmt/snmp/table.h"

bool field_get(const struct mib_field *field, const void *config, struct mib_value *value);
bool field_can_hold(const struct mib_field *field, const struct mib_value *value);
void field_set(const struct mib_field *field, void *config, const struct mib_value *value);
