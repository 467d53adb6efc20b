/* The `bfd` section: sessions to IP neighbours. */
#pragma once

#include "config/file.h"

extern const struct schema bfd_schema;

/* The settings of a struct bfd_timers, for every section that has one. */
extern const struct field bfd_timer_fields[];

MUST_CHECK bool bfd_sessions_claim(const struct file *file);
void bfd_sessions_prune(const struct file *file);
MUST_CHECK bool bfd_sessions_apply(const struct file *file);

item_printer bfd_session_print;
