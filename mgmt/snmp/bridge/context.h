/* BRIDGE-MIB describes one bridge, so each VPLS instance has an SNMP context: its ifName. */
#pragma once

#include "mgmt/snmp/oid.h"

/* Finds the vplsConfigIndex that a context's name stands for. */
bool bridge_context(const char *name, uint32_t *number);

/* Whether this row of ifTable is the instance's own, or that of one of its ports. */
bool bridge_context_has_iface(const char *name, struct span index);
