/* What the file puts into a VPLS or a VPWS: attachments, pseudowires and static MACs. */
#pragma once

#include "config/pseudowires.h"

struct ports_spec {
	struct items attachments, pseudowires, static_macs;
};

extern const struct field vpls_ports_fields[], vpws_ports_fields[];

/* That it has one pseudowire, or two that are redundant. */
MUST_CHECK bool vpws_ports_check(const struct ports_spec *spec, const config_setting_t *service);

MUST_CHECK bool service_ports_prune(const struct ports_spec *spec, struct bridge *bridge);
MUST_CHECK bool service_ports_apply(const struct file *file, const struct ports_spec *spec,
				    struct bridge *bridge);

/* The settings of a service's item that name its attachments; and then its lists of groups. */
void attachments_print(struct printer *out, const struct bridge *bridge);
void service_ports_print(struct printer *out, const struct bridge *bridge);
