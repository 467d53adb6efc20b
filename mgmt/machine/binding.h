/* `pewterd --bind` and `--unbind`: moving NICs between their kernel drivers and vfio-pci. */
#pragma once

#include "base/error.h"

enum binding { BIND_TO_VFIO, BIND_TO_LINUX };

/* Each name is a PCI address or a kernel interface. If one is refused, none is moved. */
MUST_CHECK bool binding_move(enum binding to, const char *const *names, unsigned count);

/* The same for the model's PCI ports. */
MUST_CHECK bool binding_move_ports(enum binding to);

/* Whether vfio-pci has been told to do without an IOMMU. */
bool binding_is_unguarded(void);
