/* Zeroed address space that costs memory only where it is written, for the forwarding tables.
 * Past the first two megabytes it asks for huge pages, so small routers stay small. */
#pragma once

#include <stddef.h>

void *pages_map(size_t size);
void pages_unmap(void *pages, size_t size);

extern size_t pages_mappings; /* how many there are now */

/* For the tables that exist from the start: exits with a message instead of failing. */
void *pages_map_or_exit(size_t size);
