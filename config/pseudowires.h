/* The pseudowires of one service. Each is known by its peer, its id and its type;
 * one with no id, by its attachment identifiers too. */
#pragma once

#include "config/file.h"
#include "fdb/pw.h"

struct pw_spec {
	const config_setting_t *at;
	uint32_t index, ifindex;
	struct pw_config config;
	struct bridge_port_config binding;
	const char *tunnel, *interface;
	bool any_instance;
	struct pw *live;
};

extern const struct schema vpls_pw_schema, vpws_pw_schema;

/* In a service that is signalled, those with no labels become LDP's. In any other they need both.
 */
MUST_CHECK bool pseudowires_check(const struct items *list, enum signaling signaling);

MUST_CHECK bool pseudowires_claim(const struct items *list);
MUST_CHECK bool pseudowires_prune(const struct items *list, struct bridge *bridge);
MUST_CHECK bool pseudowires_apply(const struct file *file, const struct items *list,
				  struct bridge *bridge);

/* The one with this peer and id, raw before tagged; or NULL. */
struct pw_spec *pseudowires_find(const struct items *list, const struct address *peer, uint32_t id);

/* As an item of its service's list. */
void pseudowire_print(struct printer *out, const struct pw *pw);

item_printer loose_pseudowire_print; /* a note, for one that is in no service */
