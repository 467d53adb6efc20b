/* The orders that pseudowires are found in, as pw.c keeps them up. */
#pragma once

#include "fdb/pw.h"

/* Adds it to, or removes it from, every index that goes by its configuration or its transport. */
void pw_file_by_config(struct pw *pw, void (*change)(struct index *index, void *item));

/* pws_by_tunnel or pws_by_transport. */
struct index *pw_transport_index(const struct pw *pw);

/* Whether signalling would take the two for the same pseudowire. */
bool pw_fecs_equal(const struct pw_config *a, const struct pw_config *b);
