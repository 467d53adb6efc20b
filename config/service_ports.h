/* What the file puts into a VPLS or a VPWS: attachments, pseudowires and static MACs. */
#pragma once

#include "config/pseudowires.h"

struct ports_spec {
	struct items attachments, pseudowires, static_macs;
};

extern const struct field vpls_ports_fields[], vpws_ports_fields[];

MUST_CHECK bool service_ports_prune(const struct ports_spec *spec, struct bridge *bridge);
MUST_CHECK bool service_ports_apply(const struct file *file, const struct ports_spec *spec,
				    struct bridge *bridge);
