/* What a whole configuration file asks for, and how each section reaches the model.
 *
 * A section goes through up to three steps, and all sections finish one before any starts the next:
 *   claim    takes the numbers that the file gives;
 *   prune    removes the file's objects that are no longer wanted, gives up whatever may move to
 *            another object, and notes in each spec's `live` the object that stays;
 *   apply    makes what is missing and changes what differs.
 * At start-up there is nothing to prune. */
#pragma once

#include "config/settings.h"
#include "config/values.h"
#include "lsr/node_id.h"
#include "net/rib.h"

struct mpls_spec {
	const config_setting_t *at;
	struct rib_config config;
};

struct own_node_spec {
	const config_setting_t *at;
	struct node_id id;
};

struct snmp_spec {
	const config_setting_t *at;
	struct snmp_settings settings;
};

struct metrics_spec {
	const config_setting_t *at;
	struct metrics_settings settings;
};

struct control_spec {
	const config_setting_t *at;
	struct control_settings settings;
};

struct file {
	const config_setting_t *at;
	struct address router_id;
	struct dataplane_config dataplane;
	struct mpls_spec mpls;
	struct snmp_spec snmp;
	struct metrics_spec metrics;
	struct control_spec control;
	struct own_node_spec node;
	struct items bgp; /* one, or none */
	struct items nodes, resources, tunnels;
	struct items ldp; /* of one, or of none */
	struct items interfaces, routes, labels, lsps, vpls, vpws, vrfs, bfd, megs, protections;
};

#define BY_FILE ORIGIN(OWNER_FILE)
#define IS_FILES(object) ((object)->origin.owner == OWNER_FILE)

/* The specs last as long as the document. */
MUST_CHECK bool file_spec_read(const struct document *document, struct file *file);
MUST_CHECK bool file_claim(const struct file *file);
MUST_CHECK bool file_prune(const struct file *file);
MUST_CHECK bool file_apply(const struct file *file);

/* Prints all but the lists: of the model where a manager can change it, and else of `file`. */
void file_print_top(struct printer *out, const struct file *file);
