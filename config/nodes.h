/* The sections that tunnels refer to: `node`, `nodes` and `resources`. */
#pragma once

#include "config/file.h"

extern const struct schema own_node_schema, node_schema, resource_schema;

/* A number, or the same 32 bits as an IPv4 address. */
#define NODE_NUMBER(lowest, highest)                                                               \
	read_node_number, write_node_number, .min = (lowest), .max = (highest)
field_reader read_node_number;
field_writer write_node_number;
bool write_dotted(uint32_t number, struct printer *out);

MUST_CHECK bool nodes_prune(const struct file *file);
MUST_CHECK bool nodes_apply(const struct file *file);

/* Both fail, about `field`, unless the file has it. */
MUST_CHECK bool node_is_in(const struct file *file, uint32_t local_id, const char *field);
MUST_CHECK bool resource_is_in(const struct file *file, uint32_t index, const char *field);

item_printer node_print, resource_print;
