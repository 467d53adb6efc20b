/* A MEG's list `mes`, or the one ME that the MEG's own group describes. */
#pragma once

#include "config/file.h"
#include "oam/meg.h"

struct me_spec {
	const config_setting_t *at;
	uint32_t index, point;
	struct me_config config; /* its path and interface are found when it is applied */
	const char *tunnel, *link, *interface;
	struct pw_choice {
		const config_setting_t *at;
		struct address peer;
		uint32_t id;
	} pseudowire;
};

extern const struct schema me_schema;

/* All settings of an ME but its name and numbers. */
extern const struct field point_fields[];

/* Removes the file's MEs that `list` lacks. */
void mes_prune(const struct items *list, struct meg *meg);
MUST_CHECK bool mes_apply(const struct file *file, const struct items *list, struct meg *meg);

void mes_print(struct printer *out, const struct meg *meg);
