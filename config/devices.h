/* The settings that say what a port is made of. */
#pragma once

#include "config/values.h"
#include "net/iface.h"

extern const struct field device_fields[]; /* of a struct device_config */

/* For a port that is about to be made: no device may serve twice. */
MUST_CHECK bool devices_check_unused(const struct device_config *config);

/* A list of texts, no longer than the field allows. */
MUST_CHECK bool read_texts(const struct field *field, const config_setting_t *value,
			   char (*texts)[TEXT_SIZE], unsigned *count);
