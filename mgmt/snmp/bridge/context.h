/* BRIDGE-MIB describes one bridge, so each VPLS instance has an SNMP context: its ifName. */
#pragma once

#include "mgmt/snmp/vpls/instances.h"

/* Finds the vplsConfigIndex that a context's name stands for. */
bool bridge_context(const char *name, uint32_t *number);
