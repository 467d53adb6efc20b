/* Keeps a table's FIB in step with its routes. */
#pragma once

#include "net/rib.h"

/* A destination's task: selects its routes, and destroys it if it has none. */
bool destination_refresh(struct task *task);

/* Takes a destination out of its table. */
void destination_destroy(struct destination *destination);
