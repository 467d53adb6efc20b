/* The `lsps` section: cross-connects and segments one by one, under the indexes of their MIB. It
 * can say whatever a manager can, such as LSPs that branch or merge. */
#pragma once

#include "config/file.h"
#include "lsr/mpls_index.h"

extern const struct schema lsp_schema;

#define MPLS_INDEX read_mpls_index, write_mpls_index /* struct mpls_index */
field_reader read_mpls_index;
field_writer write_mpls_index;

void lsps_claim(const struct file *file);
void lsps_prune(const struct file *file);
MUST_CHECK bool lsps_apply(const struct file *file);

/* Once they are applied: that an optional `lsp` setting names one that starts here. */
MUST_CHECK bool lsp_check_chosen(const struct mpls_index *index);

item_printer lsp_print, in_segment_print, out_segment_print, stack_label_print;
